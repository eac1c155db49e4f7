/* The operators of the coarse multigrid levels. A node at distance d < 1 from the front or a held
 * wall, in its level's cells, gets 1 / d - 1 added to its diagonal. That is exact for a front along
 * the grid, and unlike crossings of grid lines it also sees a hole that falls between them. */
#include "stencil.h"

#define FAR_CLEARANCE R(1e9)

KERNEL coarsen_blocks(const fs_parameters p, GLOBAL const block_kind *fine_kinds,
                      GLOBAL block_kind *kinds)
{
    /* A block is mixed unless the finer level is uniform this far around it. So no stencil or
     * transfer at an occupied node reaches into a vacant block, whose values are stale. */
    const int margin = 4;
    FOR_EACH (block, blocks_across(p.x) * p.y.tiles) {
        const grid_place place = place_of(block, blocks_across(p.x));
        const int first_i = place.column * FS_BLOCK_WIDTH;
        const int first_j = place.row * FS_TILE;
        const int end_i = 2 * lesser_int(first_i + FS_BLOCK_WIDTH, p.x.nodes) + margin;
        const int end_j = 2 * lesser_int(first_j + FS_TILE, p.y.nodes) + margin;
        int kind = 0;
        for (int j = 2 * first_j - margin; j < end_j; j = next_span(p.other_y, j, FS_TILE)) {
            for (int i = 2 * first_i - margin; i < end_i;
                 i = next_span(p.other_x, i, FS_BLOCK_WIDTH)) {
                kind |= kind_at(p.other_x, fine_kinds, wrap(p.other_x, i), wrap(p.other_y, j));
            }
        }
        kinds[block] = (block_kind)kind;
    }
}

typedef struct {
    GLOBAL const block_kind *kinds;
    GLOBAL const float *clearance; /* phi, in cells of the finest level, in mixed blocks */
    real known;                    /* the finest level holds it only within the band */
} finer_level;

INLINE real finer_clearance(const fs_parameters *p, const finer_level *fine, int i, int j)
{
    const int x = wrap(p->other_x, i);
    const int y = wrap(p->other_y, j);
    const int kind = kind_at(p->other_x, fine->kinds, x, y);
    if (kind != FS_BLOCK_MIXED) {
        return kind == FS_BLOCK_VACANT ? FAR_CLEARANCE : -FAR_CLEARANCE;
    }
    const real value = fine->clearance[y * p->other_x.nodes + x];
    return value > -fine->known ? value : -FAR_CLEARANCE;
}

INLINE real clearance_at(const fs_parameters *p, const finer_level *fine, int i, int j)
{
    const real drift_x = p->drift_x * (real)i;
    const real drift_y = p->drift_y * (real)j;
    real sum = 0;
    bool known = true;
    for (int b = 0; b <= p->y.drifts; ++b) {
        for (int a = 0; a <= p->x.drifts; ++a) {
            const real value = finer_clearance(p, fine, 2 * i - a, 2 * j - b);
            sum += (a == 1 ? drift_x : 1 - drift_x) * (b == 1 ? drift_y : 1 - drift_y) * value;
            known = known && value > -FAR_CLEARANCE;
        }
    }
    if (known) {
        return sum;
    }
    /* The band is narrower than a cell of this level: go by way of a neighbour that knows. */
    real bound = -FAR_CLEARANCE;
    if (p->spacing > FS_BAND - 2) {
        for (int b = -1 - p->y.drifts; b <= 1; ++b) {
            for (int a = -1 - p->x.drifts; a <= 1; ++a) {
                const real detour = sqrt(square((real)a + drift_x) + square((real)b + drift_y));
                bound = greater(bound, finer_clearance(p, fine, 2 * i + a, 2 * j + b) -
                                           detour * p->spacing / 2);
            }
        }
    }
    return bound > -FAR_CLEARANCE / 2 ? bound : -FAR_CLEARANCE;
}

KERNEL coarsen_operator(const fs_parameters p, GLOBAL const block_kind *kinds,
                        GLOBAL const block_kind *fine_kinds, GLOBAL const float *fine_clearance,
                        GLOBAL float *wx, GLOBAL float *wy, GLOBAL float *clearance)
{
    const finer_level fine = {fine_kinds, fine_clearance,
                              p.spacing < R(2.5) ? FS_BAND : FAR_CLEARANCE};
    FOR_EACH_ROW (j, p.y.nodes) {
        FOR_EACH_RUN (run, p, kinds, j) {
            for (int i = run.first; run.kind == FS_BLOCK_MIXED && i < run.end; ++i) {
                const real signed_distance = clearance_at(&p, &fine, i, j);
                const real d = -signed_distance / p.spacing;
                real freedom = 1;
                if (d <= 0 || is_held(p.x, i) || is_held(p.y, j)) {
                    freedom = 0;
                } else if (d < 1) {
                    freedom = d / (d + (1 - d) * (p.weight_x + p.weight_y) / 2);
                }
                wx[run.row_start + i] = (float)(freedom * p.weight_x);
                wy[run.row_start + i] = (float)(freedom * p.weight_y);
                clearance[run.row_start + i] = (float)signed_distance;
            }
        }
    }
}

/* The operators of the coarse multigrid levels. A node at distance d < 1 from the front or a held
 * wall, in its level's cells, gets 1 / d - 1 added to its diagonal. That is exact for a front along
 * the grid, and unlike crossings of grid lines it also sees a hole that falls between them. */
#include "grid.h"

#define FAR_CLEARANCE 1e9F

/* A block is mixed unless the finer level is uniform this far around it. So no halo of a regular
 * block holds another kind of row, and no transfer at an occupied node reaches into a vacant block,
 * whose values are stale. */
INLINE int coarse_kind(const fs_parameters *p, GLOBAL const block_kind *fine_kinds, int first_i,
                       int first_j)
{
    const int margin = 10;
    const int end_i = 2 * lesser_int(first_i + FS_BLOCK_WIDTH, p->x.nodes) + margin;
    const int end_j = 2 * lesser_int(first_j + FS_TILE, p->y.nodes) + margin;
    int kind = 0;
    for (int j = 2 * first_j - margin; j < end_j; j = next_span(p->other_y, j, FS_TILE)) {
        /* What lies beyond a wall is a mirror image of what the walk has seen. */
        const int from =
            p->x.periodic ? 2 * first_i - margin : greater_int(2 * first_i - margin, 0);
        const int to = p->x.periodic ? end_i : lesser_int(end_i, p->other_x.nodes);
        for (int i = from; i < to; i = next_span(p->other_x, i, FS_BLOCK_WIDTH)) {
            kind |= kind_at(p->other_x, fine_kinds, wrap(p->other_x, i), wrap(p->other_y, j));
        }
    }
    return kind;
}

typedef struct {
    GLOBAL const block_kind *kinds;
    GLOBAL const float *clearance; /* phi, in cells of the finest level, in mixed blocks */
    float known;                   /* the finest level holds it only within the band */
} finer_level;

INLINE float finer_clearance(const fs_parameters *p, const finer_level *fine, int i, int j)
{
    const int x = wrap(p->other_x, i);
    const int y = wrap(p->other_y, j);
    const int kind = kind_at(p->other_x, fine->kinds, x, y);
    if (kind != FS_BLOCK_MIXED) {
        return kind == FS_BLOCK_VACANT ? FAR_CLEARANCE : -FAR_CLEARANCE;
    }
    const float value = fine->clearance[y * p->other_x.nodes + x];
    return value > -fine->known ? value : -FAR_CLEARANCE;
}

/* The band is narrower than a cell of this level: go by way of a neighbour that knows. */
INLINE float clearance_by_detour(const fs_parameters *p, const finer_level *fine, int i, int j)
{
    float bound = -FAR_CLEARANCE;
    for (int b = -1 - p->y.drifts; b <= 1; ++b) {
        for (int a = -1 - p->x.drifts; a <= 1; ++a) {
            const float known = finer_clearance(p, fine, 2 * i + a, 2 * j + b);
            if (known > -FAR_CLEARANCE / 2) {
                const float x = (float)a + p->cycle.drift_x * (float)i;
                const float y = (float)b + p->cycle.drift_y * (float)j;
                bound = greater_float(bound, known - sqrt(x * x + y * y) * p->cycle.spacing / 2);
            }
        }
    }
    return bound;
}

INLINE float clearance_at(const fs_parameters *p, const finer_level *fine, int i, int j)
{
    if (kind_at(p->other_x, fine->kinds, lesser_int(2 * i, p->other_x.nodes - 1),
                lesser_int(2 * j, p->other_y.nodes - 1)) == FS_BLOCK_REGULAR) {
        return -FAR_CLEARANCE;
    }
    float sum = finer_clearance(p, fine, 2 * i, 2 * j);
    bool known = sum > -FAR_CLEARANCE;
    if (known && p->x.drifts + p->y.drifts > 0) {
        const float drift_x = p->cycle.drift_x * (float)i;
        const float drift_y = p->cycle.drift_y * (float)j;
        sum = 0;
        for (int b = 0; b <= p->y.drifts; ++b) {
            for (int a = 0; a <= p->x.drifts; ++a) {
                const float value = finer_clearance(p, fine, 2 * i - a, 2 * j - b);
                sum += (a == 1 ? drift_x : 1 - drift_x) * (b == 1 ? drift_y : 1 - drift_y) * value;
                known = known && value > -FAR_CLEARANCE;
            }
        }
    }
    return known                            ? sum
           : p->cycle.spacing > FS_BAND - 2 ? clearance_by_detour(p, fine, i, j)
                                            : -FAR_CLEARANCE;
}

INLINE void find_clearances(const fs_parameters *p, const finer_level *fine, int first_i,
                            int first_j, GLOBAL float *clearance)
{
    const int width = lesser_int(FS_BLOCK_WIDTH / 2, p->x.nodes - first_i);
    const int height = lesser_int(FS_TILE, p->y.nodes - first_j);
    const bool is_plain = p->x.drifts + p->y.drifts == 0 && p->cycle.spacing <= FS_BAND - 2;
    for (int j = first_j; FS_WHOLE_ROWS && j < first_j + height; ++j) {
        GLOBAL float *row = clearance + j * p->x.nodes + first_i;
        const int kind =
            kind_at(p->other_x, fine->kinds, lesser_int(2 * first_i, p->other_x.nodes - 1),
                    lesser_int(2 * j, p->other_y.nodes - 1));
        if (kind == FS_BLOCK_REGULAR || (is_plain && kind == FS_BLOCK_VACANT)) {
            FOR_EACH_BETWEEN (a, 0, width) {
                row[a] = kind == FS_BLOCK_VACANT ? FAR_CLEARANCE : -FAR_CLEARANCE;
            }
        } else if (is_plain) {
            FOR_EACH_BETWEEN (a, 0, width) {
                const float value = fine->clearance[2 * j * p->other_x.nodes + 2 * (first_i + a)];
                row[a] = value > -fine->known ? value : -FAR_CLEARANCE;
            }
        } else {
            for (int a = 0; a < width; ++a) {
                row[a] = clearance_at(p, fine, first_i + a, j);
            }
        }
    }
    FOR_EACH_IN_BOX (a, b, width, FS_WHOLE_ROWS ? 0 : height) {
        clearance[(first_j + b) * p->x.nodes + first_i + a] =
            clearance_at(p, fine, first_i + a, first_j + b);
    }
}

KERNEL coarsen_operator(const fs_parameters p, GLOBAL const block_kind *fine_kinds,
                        GLOBAL const float *fine_clearance, GLOBAL block_kind *kinds,
                        GLOBAL float *wx, GLOBAL float *wy, GLOBAL float *clearance)
{
    const fs_cycle level = p.cycle;
    const finer_level fine = {fine_kinds, fine_clearance,
                              level.spacing < 2.5F ? FS_BAND : FAR_CLEARANCE};
    const int held_left = p.x.held_low ? 0 : FS_NONE;
    const int held_right = p.x.held_high ? p.x.nodes - 1 : FS_NONE;
    FOR_EACH_GROUP (block, blocks_across(p.x) * p.y.tiles) {
        const grid_place place = place_of(block, blocks_across(p.x));
        const int first_i = place.column * FS_BLOCK_WIDTH;
        const int first_j = place.row * FS_TILE;
        FOR_EACH_IN_GROUP (leader, 1) {
            kinds[block] = (block_kind)coarse_kind(&p, fine_kinds, first_i, first_j);
        }
        GROUP_BARRIER();
        /* No barrier stands under a condition, which PoCL would compile wrongly. */
        const int width =
            kinds[block] == FS_BLOCK_MIXED ? lesser_int(FS_BLOCK_WIDTH, p.x.nodes - first_i) : 0;
        /* Each half lies over one column of finer blocks. */
        for (int i = first_i; i < first_i + width; i += FS_BLOCK_WIDTH / 2) {
            find_clearances(&p, &fine, i, first_j, clearance);
        }
        GROUP_BARRIER();
        FOR_EACH_IN_BOX (a, b, width, lesser_int(FS_TILE, p.y.nodes - first_j)) {
            const int i = first_i + a;
            const int j = first_j + b;
            const float depth = -clearance[j * p.x.nodes + i] / level.spacing;
            const float d = depth < 1 ? greater_float(depth, 0) : 1;
            const float pinned = d / (d + (1 - d) * (level.weight_x + level.weight_y) / 2);
            const float freedom =
                (int)(i == held_left) | (int)(i == held_right) | (int)is_held(p.y, j) ? 0 : pinned;
            wx[j * p.x.nodes + i] = freedom * level.weight_x;
            wy[j * p.x.nodes + i] = freedom * level.weight_y;
        }
        GROUP_BARRIER();
    }
}

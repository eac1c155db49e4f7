/* The operators of the coarse multigrid levels. A node at distance d < 1 from the front or a held
 * wall, in its level's cells, gets 1 / d - 1 added to its diagonal. That is exact for a front along
 * the grid, and unlike crossings of grid lines it also sees a hole that falls between them. */
#include "walk/runs.h"

#define FAR_CLEARANCE 1e9F

/* A block is mixed unless the finer level is uniform this far around it. So no halo of a regular
 * block holds another kind of row, and no transfer at an occupied node reaches into a vacant block,
 * whose values are stale. */
INLINE int coarse_kind(const fs_cycle *level, GLOBAL const fs_block_kind *fine_kinds, int first_i,
                       int first_j)
{
    const int margin = 10; /* finer nodes: two halos, and a transfer */
    const int end_i = 2 * lesser_int(first_i + FS_BLOCK_WIDTH, level->grid.x.nodes) + margin;
    const int end_j = 2 * lesser_int(first_j + FS_TILE, level->grid.y.nodes) + margin;
    int kind = 0;
    for (int j = 2 * first_j - margin; j < end_j; j = next_span(level->other.y, j, FS_TILE)) {
        /* What lies beyond a wall is a mirror image of what the walk has seen. */
        const int from =
            level->grid.x.periodic ? 2 * first_i - margin : greater_int(2 * first_i - margin, 0);
        const int to = level->grid.x.periodic ? end_i : lesser_int(end_i, level->other.x.nodes);
        for (int i = from; i < to; i = next_span(level->other.x, i, FS_BLOCK_WIDTH)) {
            kind |= kind_at(level->other.x, fine_kinds, wrap(level->other.x, i),
                            wrap(level->other.y, j));
        }
    }
    return kind;
}

typedef struct {
    GLOBAL const fs_block_kind *kinds;
    GLOBAL const float *clearance; /* phi, in cells of the finest level, in mixed blocks */
    float known;                   /* the finest level holds it only within the band */
} finer_level;

INLINE float finer_clearance(const fs_cycle *level, const finer_level *fine, int i, int j)
{
    const int x = wrap(level->other.x, i);
    const int y = wrap(level->other.y, j);
    const int kind = kind_at(level->other.x, fine->kinds, x, y);
    if (kind != FS_BLOCK_MIXED) {
        return kind == FS_BLOCK_VACANT ? FAR_CLEARANCE : -FAR_CLEARANCE;
    }
    const float value = fine->clearance[y * level->other.x.nodes + x];
    return value > -fine->known ? value : -FAR_CLEARANCE;
}

/* The band is narrower than a cell of this level: go by way of a neighbour that knows. */
INLINE float clearance_by_detour(const fs_cycle *level, const finer_level *fine, int i, int j)
{
    float bound = -FAR_CLEARANCE;
    for (int b = -1 - level->grid.y.drifts; b <= 1; ++b) {
        for (int a = -1 - level->grid.x.drifts; a <= 1; ++a) {
            const float known = finer_clearance(level, fine, 2 * i + a, 2 * j + b);
            if (known > -FAR_CLEARANCE / 2) {
                const float x = (float)a + level->drift_x * (float)i;
                const float y = (float)b + level->drift_y * (float)j;
                bound = greater_float(bound, known - sqrt(x * x + y * y) * level->spacing / 2);
            }
        }
    }
    return bound;
}

INLINE float clearance_at(const fs_cycle *level, const finer_level *fine, int i, int j)
{
    float sum = finer_clearance(level, fine, 2 * i, 2 * j);
    bool known = sum > -FAR_CLEARANCE;
    if (known && level->grid.x.drifts + level->grid.y.drifts > 0) {
        const float drift_x = level->drift_x * (float)i;
        const float drift_y = level->drift_y * (float)j;
        sum = 0;
        for (int b = 0; b <= level->grid.y.drifts; ++b) {
            for (int a = 0; a <= level->grid.x.drifts; ++a) {
                const float value = finer_clearance(level, fine, 2 * i - a, 2 * j - b);
                sum += (a == 1 ? drift_x : 1 - drift_x) * (b == 1 ? drift_y : 1 - drift_y) * value;
                known = known && value > -FAR_CLEARANCE;
            }
        }
    }
    return known                          ? sum
           : level->spacing > FS_BAND - 2 ? clearance_by_detour(level, fine, i, j)
                                          : -FAR_CLEARANCE;
}

INLINE void find_clearances(const fs_cycle *level, const finer_level *fine, int first_i,
                            int first_j, GLOBAL float *clearance)
{
    const int width = lesser_int(FS_BLOCK_WIDTH / 2, level->grid.x.nodes - first_i);
    const int height = lesser_int(FS_TILE, level->grid.y.nodes - first_j);
    const bool is_plain =
        level->grid.x.drifts + level->grid.y.drifts == 0 && level->spacing <= FS_BAND - 2;
    FOR_EACH_STRIP (first, end, b, width, height) {
        const int j = first_j + b;
        GLOBAL float *row = clearance + j * level->grid.x.nodes + first_i;
        const int kind =
            kind_at(level->other.x, fine->kinds, lesser_int(2 * first_i, level->other.x.nodes - 1),
                    lesser_int(2 * j, level->other.y.nodes - 1));
        if (kind == FS_BLOCK_REGULAR || (is_plain && kind == FS_BLOCK_VACANT)) {
            FOR_EACH_ALONG (a, first, end) {
                row[a] = kind == FS_BLOCK_VACANT ? FAR_CLEARANCE : -FAR_CLEARANCE;
            }
        } else if (is_plain) {
            FOR_EACH_ALONG (a, first, end) {
                const float value =
                    fine->clearance[2 * j * level->other.x.nodes + 2 * (first_i + a)];
                row[a] = value > -fine->known ? value : -FAR_CLEARANCE;
            }
        } else {
            for (int a = first; a < end; ++a) {
                row[a] = clearance_at(level, fine, first_i + a, j);
            }
        }
    }
}

TEAM_KERNEL coarsen_operator(const fs_cycle level, GLOBAL const fs_block_kind *fine_kinds,
                             GLOBAL const float *fine_clearance, GLOBAL fs_block_kind *kinds,
                             GLOBAL float *wx, GLOBAL float *wy, GLOBAL float *clearance)
{
    const bool is_second = level.spacing < 2.5F; /* whose cells are about two of the finest */
    const finer_level fine = {fine_kinds, fine_clearance, is_second ? FS_BAND : FAR_CLEARANCE};
    const int held_left = level.grid.x.held_low ? 0 : FS_NONE;
    const int held_right = level.grid.x.held_high ? level.grid.x.nodes - 1 : FS_NONE;
    FOR_EACH_GROUP (block, blocks_across(level.grid.x) * level.grid.y.tiles) {
        const grid_place place = place_of(block, blocks_across(level.grid.x));
        const int first_i = place.column * FS_BLOCK_WIDTH;
        const int first_j = place.row * FS_TILE;
        FOR_EACH_IN_GROUP (leader, 1) {
            kinds[block] = (fs_block_kind)coarse_kind(&level, fine_kinds, first_i, first_j);
        }
        GROUP_BARRIER();
        /* No barrier stands under a condition, which PoCL would compile wrongly. */
        const int width = kinds[block] == FS_BLOCK_MIXED
                              ? lesser_int(FS_BLOCK_WIDTH, level.grid.x.nodes - first_i)
                              : 0;
        /* Each half lies over one column of finer blocks. */
        for (int i = first_i; i < first_i + width; i += FS_BLOCK_WIDTH / 2) {
            find_clearances(&level, &fine, i, first_j, clearance);
        }
        GROUP_BARRIER();
        FOR_EACH_IN_BOX (a, b, width, lesser_int(FS_TILE, level.grid.y.nodes - first_j)) {
            const int i = first_i + a;
            const int j = first_j + b;
            const float depth = -clearance[j * level.grid.x.nodes + i] / level.spacing;
            const float d = depth < 1 ? greater_float(depth, 0) : 1;
            const float pinned = d / (d + (1 - d) * (level.weight_x + level.weight_y) / 2);
            const float freedom =
                (int)(i == held_left) | (int)(i == held_right) | (int)is_held(level.grid.y, j)
                    ? 0
                    : pinned;
            wx[j * level.grid.x.nodes + i] = freedom * level.weight_x;
            wy[j * level.grid.x.nodes + i] = freedom * level.weight_y;
        }
        GROUP_BARRIER();
    }
}

/* The way down through the levels, and the way up to the last but one. See sweeps.h. */
#include "multigrid/sweeps.h"

INLINE void descend_patch(const fs_cycle *level, const patch *at, bool mixed, level_rows in,
                          GLOBAL float *coarse)
{
    load_patch(level, at, mixed, in);
    smooth_from_zero(level, at, mixed, at->e);
    restrict_defect(level, at, mixed, coarse);
}

/* The patches cover the coarser level, whose last node may lie past this one's. */
PATCH_KERNEL descend(const fs_cycle level, GLOBAL const fs_block_kind *kinds,
                     GLOBAL const float *wx, GLOBAL const float *wy, GLOBAL const float *r,
                     GLOBAL float *coarse)
{
    LOCAL float memory[PATCH_MEMORY] ALIGNED;
    const level_rows in = {kinds, wx, wy, r};
    const int columns = 2 * level.other.x.nodes;
    const int rows = 2 * level.other.y.nodes;
    FOR_EACH_PATCH (place, columns, rows) {
        patch at = patch_at(&level.grid, kinds, place, columns, rows, 4, memory);
        expect_next(&at, r, false);
        if (at.kind == FS_BLOCK_REGULAR) {
            descend_patch(&level, &at, false, in, coarse);
        } else if (at.kind == FS_BLOCK_MIXED) {
            descend_patch(&level, &at, true, in, coarse);
        }
    }
}

/* On the coarsest level its four sweeps are the whole solve. */
PATCH_KERNEL ascend(const fs_cycle level, GLOBAL const fs_block_kind *kinds, GLOBAL const float *wx,
                    GLOBAL const float *wy, GLOBAL const float *r, GLOBAL const float *coarse,
                    GLOBAL float *e)
{
    LOCAL float memory[PATCH_MEMORY] ALIGNED;
    const level_rows in = {kinds, wx, wy, r};
    const fs_mesh *grid = &level.grid;
    FOR_EACH_PATCH (place, grid->x.nodes, grid->y.nodes) {
        patch at = patch_at(grid, kinds, place, grid->x.nodes, grid->y.nodes, 3, memory);
        expect_next(&at, r, false);
        expect_own(&at, 2, e, sizeof(float));
        if (at.kind == FS_BLOCK_REGULAR) {
            climb(&level, &at, false, in, coarse);
        } else if (at.kind == FS_BLOCK_MIXED) {
            climb(&level, &at, true, in, coarse);
        }
        FOR_EACH_IN_BOX (a, b, at.width, at.height) {
            e[in_level(&at, a, b)] = at.e[in_patch(&at, a, b)];
        }
    }
}

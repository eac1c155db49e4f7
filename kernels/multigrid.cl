/* The way down through the levels, and the way up to the last but one. See sweeps.h. */
#include "sweeps.h"

INLINE void descend_patch(const fs_parameters *p, const patch *at, bool mixed, level_operator in,
                          GLOBAL float *coarse)
{
    load_patch(p, at, mixed, in.kinds, in.wx, in.wy, in.r);
    smooth_from_zero(p->cycle, at, mixed, at->e, rows_ahead(p, at, in.r));
    restrict_defect(p, at, mixed, coarse, rows_of(p, in.r, 0, 0, 0, 0, 0));
}

/* The patches cover the coarser level, whose last node may lie past this one's. */
KERNEL descend(const fs_parameters p, GLOBAL const block_kind *kinds, GLOBAL const float *wx,
               GLOBAL const float *wy, GLOBAL const float *r, GLOBAL float *coarse)
{
    LOCAL float memory[PATCH_MEMORY] ALIGNED;
    const level_operator in = {kinds, wx, wy, r};
    FOR_EACH_PATCH (place, 2 * p.other_x.nodes, 2 * p.other_y.nodes) {
        const patch at =
            patch_at(&p, kinds, place, 2 * p.other_x.nodes, 2 * p.other_y.nodes, 4, memory);
        if (at.kind == FS_BLOCK_REGULAR) {
            descend_patch(&p, &at, false, in, coarse);
        } else if (at.kind == FS_BLOCK_MIXED) {
            descend_patch(&p, &at, true, in, coarse);
        }
    }
}

/* On the coarsest level its four sweeps are the whole solve. */
KERNEL ascend(const fs_parameters p, GLOBAL const block_kind *kinds, GLOBAL const float *wx,
              GLOBAL const float *wy, GLOBAL const float *r, GLOBAL const float *coarse,
              GLOBAL float *e)
{
    LOCAL float memory[PATCH_MEMORY] ALIGNED;
    const level_operator in = {kinds, wx, wy, r};
    FOR_EACH_PATCH (place, p.x.nodes, p.y.nodes) {
        const patch at = patch_at(&p, kinds, place, p.x.nodes, p.y.nodes, 3, memory);
        const wanted_rows wanted[] = {rows_ahead(&p, &at, r),
                                      rows_of_patch(&p, &at, e, sizeof(float)),
                                      rows_of(&p, r, 0, 0, 0, 0, 0)};
        if (at.kind == FS_BLOCK_REGULAR) {
            climb(&p, &at, false, in, coarse, wanted);
        } else if (at.kind == FS_BLOCK_MIXED) {
            climb(&p, &at, true, in, coarse, wanted);
        }
        FOR_EACH_IN_BOX (a, b, at.width, at.height) {
            e[(at.j + b) * p.x.nodes + at.i + a] = at.e[(b + 3) * at.pitch + a + LEFT_HALO];
        }
    }
}

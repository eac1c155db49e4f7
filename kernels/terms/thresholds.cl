/* A threshold, such as c < 0.4, counts by the share of a node's cell in which it holds. With the
 * gap between its two sides, that share is  1/2 + (gap + shift) / width,  within 0 and 1. The width
 * is the gap's range over the cell. A wall or the front may leave only a part of the cell, and the
 * shift takes the gap to that part's centre. The gap is in the first plane. */
#include "formula/elementary.h"
#include "grid/blocks.h"
#include "terms/occupancy.h"
#include "walk/patches.h"

#if FS_GENERAL

enum { GAP_SIDE = FS_BLOCK + 2 };

/* A node that is not stored, or lies beyond a wall, is NaN. */
INLINE void gather_gaps(const grid_view *grid, const patch *at, GLOBAL const real *gaps,
                        LOCAL real *to)
{
    FOR_EACH_SPAN (s, grid, at) {
        const bool is_within =
            (grid->x.periodic || s.i == at->i + s.a) && (grid->y.periodic || s.j == at->j + s.b);
        if (is_stored(s.slot) && is_within) {
            copy_reals(s, 1, gaps, to);
            continue;
        }
        FOR_EACH_IN_SPAN (a, b, s) {
            to[place_in(s, a, b)] = (real)QUIET_NAN;
        }
    }
    GROUP_BARRIER();
}

/* From the neighbours that are known. */
INLINE real slope_of_gap(LOCAL const real *gap, int stride)
{
    const real below = *gap - gap[-stride];
    const real above = gap[stride] - *gap;
    const real low = is_finite(below) ? below : above;
    const real slope = (low + (is_finite(above) ? above : low)) / 2;
    return is_finite(slope) ? slope : 0;
}

/* 1 at the low wall, -1 at the high one, and else 0. */
INLINE real inward_at(fs_axis axis, int i)
{
    return (real)((int)!axis.periodic * ((int)(i == 0) - (int)(i == axis.nodes - 1)));
}

/* A gap that names a field on one `side` has a meaning only there. */
PATCH_KERNEL measure_cells(const fs_scales scales, const int side, const int shift_plane,
                           const int width_plane, const int count, GLOBAL const fs_mesh *meshes,
                           GLOBAL const int *directory, GLOBAL const fs_block *blocks,
                           GLOBAL const real *phi, GLOBAL real *planes)
{
    LOCAL real gaps[GAP_SIDE * GAP_SIDE] ALIGNED;
    FOR_EACH_PATCH (item, count) {
        const int first = (FS_FIRST_SLOT + item) * FS_BLOCK_NODES;
        const fs_block block = blocks[FS_FIRST_SLOT + item];
        const grid_view grid = view_of(meshes[block.depth], directory);
        const patch at = patch_of_block(&grid, block, 1, true);
        GLOBAL real *shifts = planes + (size_t)shift_plane * (size_t)scales.plane_nodes + first;
        GLOBAL real *widths = planes + (size_t)width_plane * (size_t)scales.plane_nodes + first;
        gather_gaps(&grid, &at, planes, gaps);
        FOR_EACH_IN_BOX (a, b, at.width, at.height) {
            LOCAL const real *gap = gaps + in_patch(&at, a, b);
            const real x = slope_of_gap(gap, 1);
            const real y = slope_of_gap(gap, at.pitch);
            const real inward_x = inward_at(grid.x, block.i + a);
            const real inward_y = inward_at(grid.y, block.j + b);
            shifts[b * FS_BLOCK + a] = (inward_x * x + inward_y * y) / 4;
            widths[b * FS_BLOCK + a] =
                fabs(x) * (1 - fabs(inward_x) / 2) + fabs(y) * (1 - fabs(inward_y) / 2);
        }
        GROUP_BARRIER();
        const bool ends =
            block.depth == 0 && side != FS_EVERYWHERE && (block.content & FS_NEAR_FRONT) != 0;
        FOR_EACH_IN_GROUP (k, ends ? FS_BLOCK * at.height : 0) {
            const int a = k & (FS_BLOCK - 1);
            if (a < at.width && fabs(phi[first + k]) < CUT_CELL_DEPTH) {
                const cut_cell cell = cell_of_node(&grid, phi, block.i + a, block.j + k / FS_BLOCK);
                LOCAL const real *gap = gaps + in_patch(&at, a, k / FS_BLOCK);
                const real x = slope_of_gap(gap, 1);
                const real y = slope_of_gap(gap, at.pitch);
                const real sizes =
                    sqrt(square(x) + square(y)) * sqrt(square(cell.slope_x) + square(cell.slope_y));
                const real cosine =
                    sizes > 0 ? -sign_of(side) * (x * cell.slope_x + y * cell.slope_y) / sizes : 0;
                const real lost = side == FS_INSIDE ? 1 - cell.occupied : cell.occupied;
                shifts[k] += cosine * lost / 2 * widths[k];
                widths[k] *= 1 - fabs(cosine) * lost;
            }
        }
        GROUP_BARRIER();
    }
}

/* A share is only of second order, so the edge of a threshold needs the finest level. */
PATCH_KERNEL mark_threshold(const int side, const int count, GLOBAL const fs_mesh *meshes,
                            GLOBAL const int *directory, GLOBAL const fs_block *blocks,
                            GLOBAL const real *phi, GLOBAL const real *planes,
                            GLOBAL fs_block_marks *marks)
{
    LOCAL real gaps[GAP_SIDE * GAP_SIDE] ALIGNED;
    LOCAL int is_near[2 * FS_BLOCK];
    const real reach = 4; /* cells, so that an edge which is about to appear counts too */
    FOR_EACH_PATCH (item, count) {
        const int first = (FS_FIRST_SLOT + item) * FS_BLOCK_NODES;
        const fs_block block = blocks[FS_FIRST_SLOT + item];
        const fs_mesh mesh = meshes[block.depth];
        const grid_view grid = view_of(mesh, directory);
        const patch at = patch_of_block(&grid, block, 1, counts_any(side, block));
        gather_gaps(&grid, &at, planes, gaps);
        FOR_EACH_IN_BOX (a, upper, FS_BLOCK, 2) {
            int found = 0;
            for (int b = upper * FS_QUADRANT;
                 a < at.width && b < lesser_int((upper + 1) * FS_QUADRANT, at.height); ++b) {
                LOCAL const real *gap = gaps + in_patch(&at, a, b);
                const real width = fabs(slope_of_gap(gap, 1)) + fabs(slope_of_gap(gap, at.pitch));
                found |=
                    (int)(fabs(*gap) < reach * width &&
                          (block.depth > 0 || is_inhabited(side, phi[first + b * FS_BLOCK + a])));
            }
            is_near[upper * FS_BLOCK + a] = found;
        }
        GROUP_BARRIER();
        FOR_EACH_IN_GROUP (leader, 1) {
            int found = marks[cell_at(&mesh, block.i, block.j)];
            for (int k = 0; k < 2 * FS_BLOCK; ++k) {
                found |= is_near[k] * (FS_MARK_KEEP | FS_MARK_SPLIT) << k / FS_QUADRANT;
            }
            marks[cell_at(&mesh, block.i, block.j)] = (fs_block_marks)found;
        }
    }
}

#endif

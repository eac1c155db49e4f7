/* The shore on the graded grid. A smooth edge may lie on a coarse level, while the fields beside it
 * are level. Its cut cells are then crude, but hardly anything flows through them. Sums still count
 * the open ground exactly, and a node in the obstacle copies one that is outside it. */
#include "grid/coast.h"
#include "grid/interpolation.h"
#include "walk/strips.h"

#if FS_GENERAL

/* Of a coarse node's openness, the part that the finer level leaves to it. */
INLINE float openness_left(const coast_view *coast, const grid_view *fine, int depth, int i, int j)
{
    real across[2 * WINDOW];
    real up[2 * WINDOW];
    weights_below(fine->x, coast->meshes[depth].x, i, across);
    weights_below(fine->y, coast->meshes[depth].y, j, up);
    real sum = 0;
    IN_TURN
    for (int b = 0; b < 2 * WINDOW; ++b) {
        IN_TURN
        for (int a = 0; a < 2 * WINDOW; ++a) {
            const int x = 2 * i - WINDOW + a;
            const int y = 2 * j - WINDOW + b;
            if (across[a] * up[b] != 0 && !is_stored(slot_near(fine, x, y))) {
                sum = FMA(across[a] * up[b], (real)openness_at(coast, depth - 1, x, y), sum);
            }
        }
    }
    return (float)sum;
}

/* From the `share` that it would have without obstacles. Only a node that no open one reads gets
 * exactly 0. */
INLINE float share_ashore(const coast_view *coast, int depth, int i, int j, float share)
{
    const float open = openness_at(coast, depth, i, j);
    if (!has_openness(coast, depth) || open == 0 || open == 1 || share == 0 || share == 1) {
        return open * share;
    }
    const grid_view fine = view_of(coast->meshes[depth - 1], coast->directory);
    const float left = openness_left(coast, &fine, depth, i, j);
    return left == 0 ? 1e-20F : left;
}

/* A block on the shore counts as holding both sides of the front, since what lies deep in an
 * obstacle is vacant. The first so many slots are `summed`, and get their shares on the `sides`
 * that have fields. */
PATCH_KERNEL place_shore(const int count, const int summed, const int sides, const int coast_depth,
                         GLOBAL const fs_mesh *meshes, GLOBAL const int *directory,
                         GLOBAL const fs_shore_node *shore, GLOBAL const float *openness,
                         GLOBAL fs_block *blocks, GLOBAL fs_overlap *overlaps)
{
    const coast_view coast = {meshes, directory, shore, openness, coast_depth};
    FOR_EACH_PATCH (slot, count) {
        const int depth = blocks[slot].depth;
        const grid_view grid = view_of(meshes[depth], directory);
        const int i = blocks[slot].i;
        const int j = blocks[slot].j;
        const bool is_near = is_stored(slot) && shore_block_at(&grid, i, j) != FS_OPEN_BLOCK;
        const bool is_summed = is_near && slot < FS_FIRST_SLOT + summed &&
                               (depth == 0 || (blocks[slot].leaves & sides) != 0);
        FOR_EACH_IN_GROUP (k, is_summed ? FS_BLOCK_NODES : 0) {
            GLOBAL float *share = overlaps[slot].shares + k;
            if (depth == 0 || *share != 0) {
                *share = share_ashore(&coast, depth, i + (k & (FS_BLOCK - 1)), j + k / FS_BLOCK,
                                      depth == 0 ? 1 : *share);
            }
        }
        FOR_EACH_IN_GROUP (leader, is_near ? 1 : 0) {
            blocks[slot].content |= FS_ASHORE | FS_HOLDS_BOTH;
        }
    }
}

/* The leaf nearest to a place in cells of the finest level; FS_NONE if it is mostly solid. */
INLINE int leaf_near(const coast_view *coast, real x, real y)
{
    GLOBAL const fs_mesh *meshes = coast->meshes;
    grid_place at = {0, 0};
    for (int depth = 0;; ++depth) {
        const grid_view grid = view_of(meshes[depth], coast->directory);
        const int i = wrap(grid.x, (int)floor(x / cell_size(grid.x, meshes->x) + R(0.5)));
        const int j = wrap(grid.y, (int)floor(y / cell_size(grid.y, meshes->y) + R(0.5)));
        /* Only these two lie over the finer node that is not stored. */
        at.column = depth == 0 ? i : lesser_int(greater_int(i, at.column / 2), at.column / 2 + 1);
        at.row = depth == 0 ? j : lesser_int(greater_int(j, at.row / 2), at.row / 2 + 1);
        if (is_stored(slot_at(&grid, at.column, at.row))) {
            return openness_at(coast, depth, at.column, at.row) < 0.5F
                       ? FS_NONE
                       : node_at(&grid, at.column, at.row);
        }
    }
}

/* In cells of the finest level: how far from the edge's line the first state may have been sampled
 * from an obstacle. */
#define SAMPLED_REACH 9

/* The first open leaf along the edge's normal from node (i, j), or FS_NONE. One that lay farther
 * off would not follow the node's correction, and the cycles would swing. */
INLINE int stand_in_of(const coast_view *coast, GLOBAL const fs_coast *lines, int depth, int i,
                       int j, bool is_start)
{
    const int most_tries = 16;
    const fs_mesh finest = coast->meshes[0];
    const real x = (real)i * cell_size(coast->meshes[depth].x, finest.x);
    const real y = (real)j * cell_size(coast->meshes[depth].y, finest.y);
    const int first_i = wrap(finest.x, (int)x) & -FS_BLOCK;
    const int first_j = wrap(finest.y, (int)y) & -FS_BLOCK;
    const fs_coast line = lines[cell_at(&finest, first_i, first_j)];
    const real distance = FMA((real)line.normal_x, x - (real)first_i,
                              FMA((real)line.normal_y, y - (real)first_j, (real)line.distance));
    if ((line.normal_x == 0 && line.normal_y == 0) || (is_start && distance >= SAMPLED_REACH)) {
        return FS_NONE;
    }
    const real stride = (real)(1 << (depth - 1));
    const real least = is_start ? 2 * (SAMPLED_REACH + stride) : -1;
    int found = FS_NONE;
    for (int tries = 0; tries < most_tries && found == FS_NONE; ++tries) {
        const real way = FMA((real)tries, stride, greater(least - distance, 0));
        found =
            leaf_near(coast, FMA(way, (real)line.normal_x, x), FMA(way, (real)line.normal_y, y));
    }
    return found;
}

/* Gives the state of a leaf to each node near the edge that has no equation of its own, or that at
 * the start may have been sampled from an obstacle. With `is_thorough` it takes in all that are
 * covered. */
PATCH_KERNEL fill_coast(const int side, const fs_slots slots, const int is_thorough,
                        const int is_start, const int coast_depth, GLOBAL const fs_mesh *meshes,
                        GLOBAL const int *directory, GLOBAL const fs_block *blocks,
                        GLOBAL const fs_overlap *overlaps, GLOBAL const fs_shore_node *shore,
                        GLOBAL const float *openness, GLOBAL const fs_coast *coast, GLOBAL real *u,
                        GLOBAL float *change, GLOBAL float *second_change)
{
    const coast_view whole = {meshes, directory, shore, openness, coast_depth};
    FOR_EACH_PATCH (item, slots.count) {
        const int slot = slots.first + item;
        const fs_block block = blocks[slot];
        const fs_mesh mesh = meshes[block.depth];
        const grid_view grid = view_of(mesh, directory);
        const int cell = cell_at(&mesh, block.i, block.j);
        const bool has_work = coast[cell].beside != 0 && (is_thorough || holds(side, block.leaves));
        GLOBAL const float *open = openness + shore_node_at(&grid, block.i, block.j);
        FOR_EACH_STRIP (first, end, b, lesser_int(FS_BLOCK, mesh.x.nodes - block.i),
                        has_work ? lesser_int(FS_BLOCK, mesh.y.nodes - block.j) : 0) {
            GLOBAL const fs_roles *row = overlaps[slot].rows + b;
            const unsigned wanted = is_thorough ? ~0U : row->leaves[side] | row->fringe[side];
            unsigned near = 0;
            unsigned solved = 0;
            for (int a = first; wanted != 0 && a < end; ++a) {
                const float share = open[b * FS_BLOCK + a];
                near |= (unsigned)((int)(share != 0) & (int)(share != 1)) << a;
                solved |= (unsigned)(share >= FS_LEAST_OPENNESS) << a;
            }
            solved &= row->leaves[FS_EVERYWHERE];
            FOR_EACH_BIT (a, wanted & near & (is_start ? ~0U : ~solved)) {
                const int from =
                    stand_in_of(&whole, coast, block.depth, block.i + a, block.j + b, is_start);
                if (from != FS_NONE) {
                    const int to = node_in(slot, a, b);
                    u[to] = u[from];
                    change[to] = change[from];
                    second_change[to] = second_change[from];
                }
            }
        }
    }
}

#endif

/* Tallies the blocks that a cycle does not: coarse ones, once their fringe is new, and all at the
 * start, or with a typed motility. */
#include "grid/interpolation.h"
#include "walk/tally.h"

/* Where `sense` times u has a peak at node (i, j), the height that it reaches between the nodes. */
INLINE real peak_near(const grid_view *grid, GLOBAL const real *u, real sense, int i, int j)
{
    const real top = sense * value_at(grid, u, i, j);
    const real west = top - sense * value_at(grid, u, i - 1, j);
    const real east = top - sense * value_at(grid, u, i + 1, j);
    const real south = top - sense * value_at(grid, u, i, j - 1);
    const real north = top - sense * value_at(grid, u, i, j + 1);
    if (lesser(lesser(west, east), lesser(south, north)) < 0 || is_held(grid->x, i) ||
        is_held(grid->y, j)) {
        return top;
    }
    const real twist = sense *
                       ((value_at(grid, u, i + 1, j + 1) - value_at(grid, u, i - 1, j + 1)) -
                        (value_at(grid, u, i + 1, j - 1) - value_at(grid, u, i - 1, j - 1))) /
                       4;
    /* Newton's step, damped a little so that a ridge has a top too. */
    const real damping = R(1e-3) * (west + east + south + north) + fabs(top) * TINY_SUM;
    const real xx = west + east + damping;
    const real yy = south + north + damping;
    const real twice = 2 * (xx * yy - square(twist));
    if (!(twice > TINY_SQUARE)) {
        return top;
    }
    const real x = limited((yy * (west - east) + twist * (south - north)) / twice, 1);
    const real y = limited((xx * (south - north) + twist * (west - east)) / twice, 1);
    const window across = window_around(grid->x, x < 0 ? i - 1 : i, x < 0 ? 1 + x : x, 0);
    const window up = window_around(grid->y, y < 0 ? j - 1 : j, y < 0 ? 1 + y : y, 0);
    return stores_window(grid, across, up)
               ? greater(sense * interpolated_value(grid, u, across, up), top)
               : top;
}

/* A coarse level's nodes would miss an extreme by the square of their spacing. */
INLINE void refine_extremes(const grid_view *grid, const block_rule *rule, GLOBAL const real *u,
                            int rows, LOCAL unsigned *found, LOCAL tally_columns *columns)
{
    FOR_EACH_IN_GROUP (index, 2 * rows) {
        const int b = index >> 1;
        const real extreme =
            (index & 1) == 0 ? -columns->of[FS_TALLY_MINUS_MIN][0] : columns->of[FS_TALLY_MAX][0];
        unsigned equal = 0;
        for (int a = 0; a < FS_BLOCK; ++a) {
            equal |= (unsigned)(u[rule->first_node + b * FS_BLOCK + a] == extreme) << a;
        }
        found[index] = equal & rule->overlap->rows[b].leaves[rule->side];
    }
    GROUP_BARRIER();
    FOR_EACH_IN_GROUP (is_max, 2) {
        int b = 0;
        while (b < rows && found[2 * b + is_max] == 0) {
            ++b;
        }
        if (b < rows) {
            columns->of[FS_TALLY_MINUS_MIN + is_max][0] =
                peak_near(grid, u, is_max ? 1 : -1,
                          rule->block.i + lowest_bit(found[2 * b + is_max]), rule->block.j + b);
        }
    }
    GROUP_BARRIER();
}

PATCH_KERNEL tally_blocks(const fs_equation field, const fs_slots slots,
                          GLOBAL const fs_mesh *meshes, GLOBAL const int *directory,
                          GLOBAL const fs_block *blocks, GLOBAL const fs_overlap *overlaps,
                          GLOBAL const real *phi, GLOBAL const real *u,
                          GLOBAL const fs_piece *table, GLOBAL real *tallies)
{
    LOCAL tally_columns columns ALIGNED;
    LOCAL unsigned found[2 * FS_BLOCK];
    FOR_EACH_PATCH (item, slots.count) {
        const int slot = slots.first + item;
        const fs_block block = blocks[slot];
        const bool counts = counts_any(field.side, block);
        if (MAY_SKIP(!counts)) {
            continue;
        }
        const grid_view grid = view_of(meshes[block.depth], directory);
        const block_rule rule = rule_of(field.side, meshes, block, slot, phi, overlaps);
        weigh_lines(&rule, false, &columns);
        if (GENERAL(field.has_motility)) {
            sum_columns(&rule, block.depth > 0, false, u, table, &columns);
        } else if (is_full_block(&rule)) {
            sum_columns(&rule, false, true, u, 0, &columns);
        } else if (block.depth > 0) {
            sum_columns(&rule, true, false, u, 0, &columns);
        } else {
            sum_columns(&rule, false, false, u, 0, &columns);
        }
        fold_columns(&columns, 0, FS_TALLY_RESIDUAL);
        refine_extremes(&grid, &rule, u, block.depth > 0 ? FS_BLOCK : 0, found, &columns);
        store_tallies(&columns, 0, counts ? FS_TALLY_RESIDUAL : 0, tallies + slot * FS_TALLIES);
    }
}

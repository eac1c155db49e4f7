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

/* Each column's least value, negated, and its largest. */
typedef struct {
    real of[2][COLUMNS];
} column_extremes;

/* A coarse level's nodes would miss an extreme by the square of their spacing. One in an obstacle
 * may have no values round it. */
INLINE void refine_extremes(const grid_view *grid, const block_rule *rule, GLOBAL const real *u,
                            LOCAL const column_extremes *extremes, LOCAL unsigned *found,
                            LOCAL tally_columns *columns)
{
    const bool is_coarse = rule->block.depth > 0;
    FOR_EACH_IN_GROUP (index, is_coarse ? 2 * COLUMNS_UP : 0) {
        const real extreme = columns->of[FS_TALLY_MINUS_MIN + (index & 1)][0];
        LOCAL const real *of_part = extremes->of[index & 1] + (index >> 1) * FS_BLOCK;
        unsigned equal = 0;
        for (int a = 0; a < FS_BLOCK; ++a) {
            equal |= (unsigned)(of_part[a] == extreme) << a;
        }
        found[index] = equal;
    }
    GROUP_BARRIER();
    FOR_EACH_IN_GROUP (is_max, is_coarse ? 2 : 0) {
        LOCAL real *extreme = columns->of[FS_TALLY_MINUS_MIN + is_max];
        const real sense = is_max ? 1 : -1;
        int part = 0;
        while (part < COLUMNS_UP - 1 && found[2 * part + is_max] == 0) {
            ++part;
        }
        const int a = lesser_int(lowest_bit(found[2 * part + is_max]), FS_BLOCK - 1);
        for (int b = part * COLUMN_HEIGHT; b < (part + 1) * COLUMN_HEIGHT; ++b) {
            if (sense * u[rule->first_node + b * FS_BLOCK + a] == *extreme &&
                is_leaf(rule, true, a, b)) {
                if (!is_ashore(rule->block.content) || share_at(rule, true, a, b) > R(0.5)) {
                    *extreme = peak_near(grid, u, sense, rule->block.i + a, rule->block.j + b);
                }
                break;
            }
        }
    }
    GROUP_BARRIER();
}

/* A block whose tally lies between `low` and `high` is left as it is. */
PATCH_KERNEL tally_blocks(const fs_equation field, const real low, const real high,
                          const fs_slots slots, GLOBAL const fs_mesh *meshes,
                          GLOBAL const int *directory, GLOBAL const fs_block *blocks,
                          GLOBAL const fs_overlap *overlaps, GLOBAL const real *phi,
                          GLOBAL const real *u, GLOBAL const fs_piece *table, GLOBAL real *tallies)
{
    LOCAL tally_columns columns ALIGNED;
    LOCAL column_extremes extremes ALIGNED;
    LOCAL unsigned found[2 * COLUMNS_UP];
    FOR_EACH_PATCH (item, slots.count) {
        const int slot = slots.first + item;
        const fs_block block = blocks[slot];
        GLOBAL real *tally = tallies + slot * FS_TALLIES;
        const bool is_between =
            low < high && -tally[FS_TALLY_MINUS_MIN] > low && tally[FS_TALLY_MAX] < high;
        const bool counts = counts_any(field.side, block) && !is_between;
        if (MAY_SKIP(!counts)) {
            continue;
        }
        const grid_view grid = view_of(meshes[block.depth], directory);
        const block_rule rule = rule_of(field.side, meshes, block, slot, phi, overlaps);
        weigh_lines(&rule, false, &columns);
        if (GENERAL(field.has_motility)) {
            sum_columns(&rule, block.depth > 0, false, u, table, false, 0, &columns);
        } else if (is_full_block(&rule)) {
            sum_columns(&rule, false, true, u, 0, false, 0, &columns);
        } else if (block.depth > 0) {
            sum_columns(&rule, true, false, u, 0, false, 0, &columns);
        } else {
            sum_columns(&rule, false, false, u, 0, false, 0, &columns);
        }
        FOR_EACH_BETWEEN (k, 0, COLUMNS) { /* a work-item's own columns */
            extremes.of[0][k] = columns.of[FS_TALLY_MINUS_MIN][k];
            extremes.of[1][k] = columns.of[FS_TALLY_MAX][k];
        }
        fold_columns(&columns, 0, FS_TALLY_RESIDUAL);
        refine_extremes(&grid, &rule, u, &extremes, found, &columns);
        store_tallies(&columns, 0, counts ? FS_TALLY_RESIDUAL : 0, tally);
    }
}

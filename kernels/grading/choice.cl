/* Chooses the blocks to store, from the finest level up, and numbers them row by row. A level
 * reaches a quadrant's width beyond its marks, and as far beyond the finer level. */
#include "grid/grid.h"

/* A last block under a quadrant wide goes with the one before it, so that no stencil spans three
 * choices. */
INLINE index_range chosen_together(fs_axis axis, int block)
{
    const bool is_tied =
        block >= axis.blocks - 2 && axis.nodes - (axis.blocks - 1) * FS_BLOCK < FS_QUADRANT;
    const index_range nodes = {(is_tied ? greater_int(axis.blocks - 2, 0) : block) * FS_BLOCK,
                               is_tied ? axis.nodes
                                       : lesser_int((block + 1) * FS_BLOCK, axis.nodes)};
    return nodes;
}

/* Those marks of the quadrants that the ranges meet, as if of a first quadrant. */
INLINE int marks_within(const fs_mesh *grid, GLOBAL const fs_block_marks *marks, index_range across,
                        index_range up)
{
    int found = 0;
    FOR_EACH_SQUARE (i, j, grid, across, up, FS_QUADRANT) {
        const int x = wrap(grid->x, i);
        const int y = wrap(grid->y, j);
        found |= marks[cell_at(grid, x, y)] >> quadrant_at(x, y);
    }
    return found;
}

/* With a `coast`, a block that has no home is on neither side. */
INLINE int choices_within(const fs_mesh *grid, GLOBAL const fs_content *choices,
                          GLOBAL const fs_coast *coast, index_range across, index_range up)
{
    int found = 0;
    FOR_EACH_SQUARE (i, j, grid, across, up, FS_BLOCK) {
        const int cell = cell_at(grid, wrap(grid->x, i), wrap(grid->y, j));
        found |= choices[cell] & (coast != 0 && coast[cell].home == FS_NONE ? ~FS_HOLDS_BOTH : ~0);
    }
    return found;
}

INLINE int side_marked(int marks)
{
    return (marks & FS_MARK_OUTSIDE) != 0 ? FS_HOLDS_OUTSIDE : FS_HOLDS_INSIDE;
}

/* Whether the front's two sides meet here in an obstacle. As on open ground, blocks that are stored
 * must part them. */
INLINE bool parts_sides(const fs_mesh *grid, GLOBAL const fs_coast *coast,
                        GLOBAL const fs_block_marks *marks, index_range across, index_range up)
{
    int sides = 0;
    bool is_buried = false;
    FOR_EACH_SQUARE (i, j, grid, across, up, FS_BLOCK) {
        const int cell = cell_at(grid, wrap(grid->x, i), wrap(grid->y, j));
        const int home = coast[cell].home;
        if (home != FS_NONE) {
            const bool is_crossed =
                home == cell && (marks[cell] & FS_ALL_QUADRANTS * FS_MARK_CROSSED) != 0;
            sides |= is_crossed ? FS_HOLDS_BOTH : side_marked(marks[home]);
            is_buried = is_buried || home != cell;
        }
    }
    return is_buried && sides == FS_HOLDS_BOTH;
}

INLINE bool meets_held_wall(fs_axis axis, index_range nodes)
{
    return is_held(axis, nodes.first) || is_held(axis, nodes.end - 1);
}

/* The marks lie `shift` of this level's cells to the right. On a grid that stays, a block can arise
 * only where the next level is stored. A new one keeps its held walls fine, since the density
 * jumps there. */
LIST_KERNEL choose_blocks(const int depth, const int is_whole, const int is_new, const int shift,
                          const int coast_depth, GLOBAL const fs_coast *coast,
                          GLOBAL const fs_mesh *meshes, GLOBAL const int *directory,
                          GLOBAL const fs_block_marks *marks, GLOBAL fs_content *choices)
{
    const fs_mesh grid = meshes[depth];
    const fs_mesh fine = meshes[greater_int(depth - 1, 0)];
    const fs_mesh coarse = meshes[is_whole ? depth : depth + 1];
    GLOBAL const fs_coast *homes = GENERAL(coast_depth > 0) ? coast : 0;
    FOR_EACH (index, grid.x.blocks * grid.y.blocks) {
        const grid_place place = place_of(index, grid.x.blocks);
        const int i = place.column * FS_BLOCK;
        const int j = place.row * FS_BLOCK;
        const int parent =
            is_whole || is_new ? FS_FIRST_SLOT : directory[cell_at(&coarse, i / 2, j / 2)];
        const int home = homes != 0 && depth == 0 ? homes[index].home : FS_NONE;
        const bool is_buried = home != FS_NONE && home != index;
        if (!is_stored(parent)) {
            choices[grid.first_cell + index] =
                (fs_content)(is_buried ? side_marked(marks[home]) : FS_HOLDS_INSIDE << parent);
            continue;
        }
        const index_range x = chosen_together(grid.x, place.column);
        const index_range y = chosen_together(grid.y, place.row);
        const index_range near_x =
            range_of(grid.x, x.first + shift - FS_QUADRANT, x.end + shift + FS_QUADRANT);
        const index_range near_y = range_of(grid.y, y.first - FS_QUADRANT, y.end + FS_QUADRANT);
        const int near = marks_within(&grid, marks, near_x, near_y);
        const int above = marks_within(
            &coarse, marks, range_of(coarse.x, (x.first + shift) >> 1, (x.end + shift + 1) >> 1),
            range_of(coarse.y, y.first >> 1, (y.end + 1) >> 1));
        int choice = FS_HOLDS_BOTH | FS_NEAR_FRONT | FS_STORED;
        bool has_both_sides = false;
        if (depth > 0) {
            const int around = choices_within(
                &fine, choices, 0, range_of(fine.x, 2 * x.first - FS_BLOCK, 2 * x.end + FS_BLOCK),
                range_of(fine.y, 2 * y.first - FS_BLOCK, 2 * y.end + FS_BLOCK));
            const int below =
                choices_within(&fine, choices, homes, range_of(fine.x, 2 * i, 2 * (i + FS_BLOCK)),
                               range_of(fine.y, 2 * j, 2 * (j + FS_BLOCK))) &
                FS_HOLDS_BOTH;
            choice =
                (around & (FS_NEAR_FRONT | FS_STORED)) | (below != 0 ? below : FS_HOLDS_OUTSIDE);
            has_both_sides =
                homes != 0 &&
                (choices_within(&fine, choices, homes, range_of(fine.x, 2 * x.first, 2 * x.end),
                                range_of(fine.y, 2 * y.first, 2 * y.end)) &
                 FS_HOLDS_BOTH) == FS_HOLDS_BOTH;
        } else if ((near & FS_MARK_CROSSED) == 0) {
            choice =
                side_marked(marks[is_buried ? home : cell_at(&grid, shifted(grid.x, i, shift), j)]);
            has_both_sides = homes != 0 && parts_sides(&grid, homes, marks, near_x, near_y);
        }
        const bool is_needed =
            is_whole || has_both_sides || (near & FS_MARK_KEEP) != 0 ||
            (above & FS_MARK_SPLIT) != 0 ||
            (is_new && (meets_held_wall(grid.x, x) || meets_held_wall(grid.y, y)));
        choices[grid.first_cell + index] = (fs_content)(choice | (is_needed ? FS_STORED : 0));
    }
}

INLINE int depth_of_row(GLOBAL const fs_mesh *meshes, int row)
{
    int depth = 0;
    while (row >= meshes[depth].first_row + meshes[depth].y.blocks) {
        ++depth;
    }
    return depth;
}

/* The lanes of a group share a list in ranges. */
INLINE int range_start(int count, int lane)
{
    return lesser_int(lane * (count / FS_LANES + 1), count);
}

INLINE int stored_in_range(GLOBAL const fs_content *choices, int count, int lane)
{
    int sum = 0;
    for (int k = range_start(count, lane); k < range_start(count, lane + 1); ++k) {
        sum += choices[k] / FS_STORED;
    }
    return sum;
}

INLINE int sum_of_range(GLOBAL const int *values, int count, int lane)
{
    int sum = 0;
    for (int k = range_start(count, lane); k < range_start(count, lane + 1); ++k) {
        sum += values[k];
    }
    return sum;
}

INLINE int sum_of_lanes(LOCAL const int *lanes, int count)
{
    int sum = 0;
    for (int lane = 0; lane < count; ++lane) {
        sum += lanes[lane];
    }
    return sum;
}

TEAM_KERNEL count_rows(const int rows, GLOBAL const fs_mesh *meshes,
                       GLOBAL const fs_content *choices, GLOBAL int *row_counts)
{
    LOCAL int lanes[FS_LANES];
    FOR_EACH_GROUP (row, rows) {
        const fs_mesh grid = meshes[depth_of_row(meshes, row)];
        GLOBAL const fs_content *in_row =
            choices + cell_at(&grid, 0, (row - grid.first_row) * FS_BLOCK);
        FOR_EACH_IN_GROUP (lane, FS_LANES) {
            lanes[lane] = stored_in_range(in_row, grid.x.blocks, lane);
        }
        GROUP_BARRIER();
        FOR_EACH_IN_GROUP (leader, 1) {
            row_counts[row] = sum_of_lanes(lanes, FS_LANES);
        }
    }
}

/* For the host, which reads them with the step's record. */
TEAM_KERNEL count_levels(const int levels, GLOBAL const fs_mesh *meshes,
                         GLOBAL const int *row_counts, GLOBAL real *records)
{
    LOCAL int lanes[FS_LANES];
    FOR_EACH_GROUP (depth, levels) {
        FOR_EACH_IN_GROUP (lane, FS_LANES) {
            lanes[lane] =
                sum_of_range(row_counts + meshes[depth].first_row, meshes[depth].y.blocks, lane);
        }
        GROUP_BARRIER();
        FOR_EACH_IN_GROUP (leader, 1) {
            records[depth] = (real)sum_of_lanes(lanes, FS_LANES);
        }
    }
}

/* The marks of a block that is not stored tell only its side. */
TEAM_KERNEL number_blocks(const int rows, GLOBAL const fs_mesh *meshes,
                          GLOBAL const fs_content *choices, GLOBAL const int *row_counts,
                          GLOBAL int *directory, GLOBAL fs_block *blocks,
                          GLOBAL fs_block_marks *marks)
{
    LOCAL int in_earlier_rows[FS_LANES];
    LOCAL int in_row[FS_LANES];
    FOR_EACH_GROUP (row, rows) {
        const int depth = depth_of_row(meshes, row);
        const fs_mesh grid = meshes[depth];
        const int j = (row - grid.first_row) * FS_BLOCK;
        const int first_cell = cell_at(&grid, 0, j);
        FOR_EACH_IN_GROUP (lane, FS_LANES) {
            in_earlier_rows[lane] = sum_of_range(row_counts, row, lane);
            in_row[lane] = stored_in_range(choices + first_cell, grid.x.blocks, lane);
        }
        GROUP_BARRIER();
        FOR_EACH_IN_GROUP (lane, lesser_int(FS_LANES, grid.x.blocks)) {
            int slot = FS_FIRST_SLOT + sum_of_lanes(in_earlier_rows, FS_LANES) +
                       sum_of_lanes(in_row, lane);
            for (int k = range_start(grid.x.blocks, lane); k < range_start(grid.x.blocks, lane + 1);
                 ++k) {
                const int cell = first_cell + k;
                const int choice = choices[cell];
                marks[cell] = choice == FS_HOLDS_OUTSIDE ? FS_MARK_OUTSIDE : 0;
                directory[cell] = choice >= FS_STORED          ? slot
                                  : choice == FS_HOLDS_OUTSIDE ? FS_OUTSIDE
                                                               : FS_INSIDE;
                if (choice >= FS_STORED) {
                    const fs_block block = {
                        .i = k * FS_BLOCK, .j = j, .depth = depth, .content = choice & ~FS_STORED};
                    blocks[slot++] = block;
                }
            }
            if (row == 0 && lane == 0) {
                blocks[FS_INSIDE].content = FS_HOLDS_INSIDE;
                blocks[FS_OUTSIDE].content = FS_HOLDS_OUTSIDE;
            }
        }
    }
}

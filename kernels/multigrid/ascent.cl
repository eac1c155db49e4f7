/* The way up a cycle: each level's sweeps, and the new value at its leaves. */
#include "multigrid/sweeps.h"
#include "multigrid/update.h"

typedef struct {
    float e[SWEPT_NODES], spare[SWEPT_NODES];
    OVERLAID
    {
        patch_rows rows;
        tally_columns columns;
    }
    in_turn;
} climb_memory;

INLINE climber climber_of(const fs_cycle *level, const grid_view *grid, int slot, fs_block block,
                          GLOBAL const float *faces, LOCAL climb_memory *memory)
{
    const bool is_near = (block.content & FS_NEAR_FRONT) != 0;
    const int kind = level->is_polish && !is_near
                         ? VACANT
                         : kind_on(level, grid, block.content, block.i, block.j);
    const climber work = {
        level,
        grid,
        patch_of_block(grid, block, FS_SWEEPS, kind != VACANT),
        level->is_polished && is_near,
        kind == REGULAR && !block.has_ghosts,
        uses_faces(level->has_faces, level->is_level, block.content),
        memory->e,
        memory->spare,
        &memory->in_turn.rows,
        faces_of(faces, grid->x, grid->y, GENERAL(level->has_faces) ? slot : 0, block.i)};
    return work;
}

INLINE corrections corrections_of(const climber *work, bool has_leaves)
{
    const int first = in_patch(&work->at, 0, 0);
    const corrections found = {work->e + first,
                               work->spare + first,
                               work->at.pitch,
                               work->at.width,
                               has_leaves ? work->at.height : 0,
                               work->level->unseen,
                               false};
    return found;
}

/* NOLINTBEGIN(readability-non-const-parameter): the new value is written through `state`. */
PATCH_KERNEL ascend(const fs_cycle level, const fs_guess guess, GLOBAL const int *directory,
                    GLOBAL const fs_block *blocks, GLOBAL const fs_overlap *overlaps,
                    GLOBAL const float *wx, GLOBAL const float *wy, GLOBAL const float *faces,
                    GLOBAL const float *r, GLOBAL float *e, GLOBAL real *u, GLOBAL float *change,
                    GLOBAL float *second_change, GLOBAL real *tallies)
{
    LOCAL climb_memory memory ALIGNED;
    LOCAL tally_columns *columns = &memory.in_turn.columns;
    const level_rows in = {blocks, wx, wy, r};
    const new_state state = {u, change, second_change};
    const grid_view grid = view_of(level.grid, directory);
    FOR_EACH_PATCH (item, level.slots.count) {
        const int slot = level.slots.first + item;
        const fs_block block = blocks[slot];
        const climber work = climber_of(&level, &grid, slot, block, faces, &memory);
        if (MAY_SKIP(work.at.width == 0)) {
            continue;
        }
        climb(&work, directory, in, e);
        FOR_EACH_IN_BOX (a, b, work.at.width, work.at.height) {
            e[slot * FS_BLOCK_NODES + b * FS_BLOCK + a] = work.e[in_patch(&work.at, a, b)];
        }
        const bool has_leaves = holds(level.side, block.leaves);
        if (MAY_SKIP(!has_leaves)) {
            continue;
        }
        const block_rule rule = {.side = level.side,
                                 .first_node = slot * FS_BLOCK_NODES,
                                 .overlap = overlaps + (has_leaves ? slot : 0)};
        const corrections found = corrections_of(&work, has_leaves);
        update_leaves(&found, &rule, true, false, guess, state, columns);
        fold_columns(columns, FS_TALLY_RESIDUAL, FS_TALLY_RESIDUAL + 1);
        if (found.height > 0) {
            store_tallies(columns, FS_TALLY_RESIDUAL, FS_TALLY_RESIDUAL + 1,
                          tallies + slot * FS_TALLIES);
        }
    }
}

/* On the finest level, which is tallied while it is at hand. */
PATCH_KERNEL smooth(const fs_cycle level, const fs_guess guess, GLOBAL const fs_mesh *meshes,
                    GLOBAL const int *directory, GLOBAL const fs_block *blocks,
                    GLOBAL const fs_overlap *overlaps, GLOBAL const float *wx,
                    GLOBAL const float *wy, GLOBAL const float *faces, GLOBAL const float *r,
                    GLOBAL const float *e, GLOBAL const real *phi, GLOBAL real *u,
                    GLOBAL float *change, GLOBAL float *second_change, GLOBAL real *tallies)
{
    LOCAL climb_memory memory ALIGNED;
    LOCAL tally_columns *columns = &memory.in_turn.columns;
    const level_rows in = {blocks, wx, wy, r};
    const new_state state = {u, change, second_change};
    const grid_view grid = view_of(level.grid, directory);
    FOR_EACH_PATCH (item, level.slots.count) {
        const int slot = level.slots.first + item;
        const fs_block block = blocks[slot];
        const climber work = climber_of(&level, &grid, slot, block, faces, &memory);
        if (MAY_SKIP(work.at.width == 0)) {
            continue;
        }
        climb(&work, directory, in, e);
        const block_rule rule = rule_of(level.side, meshes, block, slot, phi, overlaps);
        const corrections found = corrections_of(&work, true);
        weigh_lines(&rule, false, columns);
        update_and_sum(&found, &rule, guess, state, columns);
        fold_columns(columns, 0, FS_TALLIES);
        store_tallies(columns, 0, work.at.width > 0 ? FS_TALLIES : 0, tallies + slot * FS_TALLIES);
    }
}
/* NOLINTEND(readability-non-const-parameter) */

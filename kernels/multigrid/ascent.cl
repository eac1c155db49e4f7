/* The way up a cycle: each level's sweeps, and the new value at its leaves. */
#include "grid/history.h"
#include "grid/interpolation.h"
#include "multigrid/sweeps.h"
#include "walk/batches.h"
#include "walk/tally.h"

typedef struct {
    float e[SWEPT_NODES], spare[SWEPT_NODES];
    OVERLAID
    {
        patch_rows rows;
        tally_columns columns;
    }
    in_turn;
} climb_memory;

typedef struct {
    GLOBAL real *u;
    GLOBAL float *change, *second_change;
} new_state;

INLINE climber climber_of(const fs_cycle *level, const grid_view *grid, int slot, fs_block block,
                          GLOBAL const float *faces, LOCAL climb_memory *memory)
{
    const bool is_near = (block.content & FS_NEAR_FRONT) != 0;
    const int kind = level->is_polish && !is_near
                         ? VACANT
                         : kind_on(level, grid, block.content, block.i, block.j);
    const climber work = {level,
                          grid,
                          patch_of_block(grid, block, FS_SWEEPS, kind != VACANT),
                          level->is_polished && is_near,
                          kind == REGULAR && !block.has_ghosts,
                          memory->e,
                          memory->spare,
                          &memory->in_turn.rows,
                          faces_of(faces, grid->x, GENERAL(level->has_faces) ? slot : 0, block.i)};
    return work;
}

/* Each column keeps the size of its last sweep, and of what no sweep sees. */
INLINE void update_leaves(const climber *work, const block_rule *rule, bool is_coarse, bool is_full,
                          fs_guess guess, new_state to, LOCAL tally_columns *columns)
{
    const float settled = 1 - work->level->unseen;
    FOR_EACH_STRIP (first, end, part, FS_BLOCK, COLUMNS_UP) {
        float largest[BATCH] = {0};
        const int last_row = lesser_int((part + 1) * COLUMN_HEIGHT, work->at.height);
        for (int b = part * COLUMN_HEIGHT; b < last_row; ++b) {
            FOR_EACH_ALONG (a, first, is_full ? end : lesser_int(end, work->at.width)) {
                const int k = rule->first_node + b * FS_BLOCK + a;
                const int place = in_patch(&work->at, a, b);
                const float correction = work->e[place];
                const float change = to.change[k];
                const float second_change = to.second_change[k];
                const float step = guessed_step(guess, change, second_change) + correction;
                const float next_change = flushed(FMA(guess.kept, change, step));
                const float next_second =
                    flushed(FMA(guess.second_kept, second_change, correction));
                const float swept = fabs(FMA(-settled, work->spare[place], correction));
                const bool moves = is_full || is_leaf(rule, is_coarse, a, b);
                to.u[k] += (real)(moves ? step : 0);
                to.change[k] = either(moves, next_change, change);
                to.second_change[k] = either(moves, next_second, second_change);
                largest[a - first] = greater_float(largest[a - first], moves ? swept : 0);
            }
        }
        FOR_EACH_ALONG (a, first, end) {
            columns->of[FS_TALLY_RESIDUAL][part * FS_BLOCK + a] = (real)largest[a - first];
        }
    }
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
        climber leaves = work;
        leaves.at.height = has_leaves ? work.at.height : 0;
        update_leaves(&leaves, &rule, true, false, guess, state, columns);
        fold_columns(columns, FS_TALLY_RESIDUAL, FS_TALLY_RESIDUAL + 1);
        if (leaves.at.height > 0) {
            store_tallies(columns, FS_TALLY_RESIDUAL, FS_TALLY_RESIDUAL + 1,
                          tallies + slot * FS_TALLIES);
        }
    }
}

/* On the finest level, which is tallied while it is at hand. */
PATCH_KERNEL smooth(const fs_cycle level, const fs_guess guess, GLOBAL const fs_mesh *meshes,
                    GLOBAL const int *directory, GLOBAL const fs_block *blocks,
                    GLOBAL const float *wx, GLOBAL const float *wy, GLOBAL const float *faces,
                    GLOBAL const float *r, GLOBAL const float *e, GLOBAL const real *phi,
                    GLOBAL real *u, GLOBAL float *change, GLOBAL float *second_change,
                    GLOBAL real *tallies)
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
        const block_rule rule = rule_of(level.side, meshes, block, slot, phi, 0);
        const bool is_full = (block.content & FS_HOLDS_BOTH) != FS_HOLDS_BOTH &&
                             work.at.width * work.at.height == FS_BLOCK_NODES;
        weigh_rows(&rule, columns);
        /* A work-item sums the columns that it has updated. */
        if (is_full) {
            update_leaves(&work, &rule, false, true, guess, state, columns);
            sum_columns(&rule, false, true, u, 0, columns);
        } else {
            update_leaves(&work, &rule, false, false, guess, state, columns);
            sum_columns(&rule, false, false, u, 0, columns);
        }
        fold_columns(columns, 0, FS_TALLIES);
        store_tallies(columns, 0, work.at.width > 0 ? FS_TALLIES : 0, tallies + slot * FS_TALLIES);
    }
}
/* NOLINTEND(readability-non-const-parameter) */

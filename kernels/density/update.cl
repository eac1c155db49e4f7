/* The way up a cycle: each level's sweeps, and the new density of its leaves. */
#include "density/guess.h"
#include "density/tally.h"
#include "grid/interpolation.h"
#include "multigrid/sweeps.h"
#include "walk/batches.h"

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
    GLOBAL float *change, *bend;
} density_fields;

INLINE climber climber_of(const fs_cycle *level, const grid_view *grid, const fs_law *species,
                          int slot, fs_block block, int content, GLOBAL const float *faces,
                          LOCAL climb_memory *memory)
{
    const bool is_near = (content & FS_NEAR_FRONT) != 0;
    const int kind =
        level->is_polish && !is_near ? VACANT : kind_of(grid, species, content, block.i, block.j);
    const climber own = {level,
                         grid,
                         species,
                         patch_of_block(grid, block, FS_SWEEPS, kind != VACANT),
                         level->is_polished && is_near,
                         kind == REGULAR && !block.has_ghosts,
                         memory->e,
                         memory->spare,
                         &memory->in_turn.rows,
                         faces_of(faces, grid->x, fs_law_has_faces(species) ? slot : 0, block.i)};
    return own;
}

/* Each column keeps the size of its last sweep. With a typed motility the Newton step leaves 3% of
 * itself, which no sweep sees. */
INLINE void update_leaves(const climber *own, const block_rule *rule, bool is_coarse, bool is_full,
                          fs_guess guess, density_fields to, LOCAL tally_columns *columns)
{
    const float settled = fs_law_has_motility(own->species) ? 0.97F : 1;
    FOR_EACH_STRIP (first, end, part, FS_BLOCK, COLUMNS_UP) {
        float largest[BATCH] = {0};
        const int last_row = lesser_int((part + 1) * COLUMN_HEIGHT, own->at.height);
        for (int b = part * COLUMN_HEIGHT; b < last_row; ++b) {
            FOR_EACH_ALONG (a, first, is_full ? end : lesser_int(end, own->at.width)) {
                const int k = rule->first_node + b * FS_BLOCK + a;
                const int place = in_patch(&own->at, a, b);
                const float correction = own->e[place];
                const float change = to.change[k];
                const float bend = to.bend[k];
                const float step = guessed_step(guess, change, bend) + correction;
                const float next_change = flushed(FMA(guess.kept, change, step));
                const float next_bend = flushed(FMA(guess.bend_kept, bend, correction));
                const float swept = fabs(FMA(-settled, own->spare[place], correction));
                const bool moves = is_full || is_leaf(rule, is_coarse, a, b);
                to.u[k] += (real)(moves ? step : 0);
                to.change[k] = either(moves, next_change, change);
                to.bend[k] = either(moves, next_bend, bend);
                largest[a - first] = greater_float(largest[a - first], moves ? swept : 0);
            }
        }
        FOR_EACH_ALONG (a, first, end) {
            columns->of[FS_TALLY_RESIDUAL][part * FS_BLOCK + a] = (real)largest[a - first];
        }
    }
}

/* NOLINTBEGIN(readability-non-const-parameter): the density is written through `fields`. */
PATCH_KERNEL ascend(const fs_law species, const fs_cycle level, const fs_guess guess,
                    GLOBAL const fs_mesh *meshes, GLOBAL const int *maps,
                    GLOBAL const fs_block *blocks, GLOBAL const fs_content *contents,
                    GLOBAL const fs_roles *roles, GLOBAL const float *wx, GLOBAL const float *wy,
                    GLOBAL const float *faces, GLOBAL const float *r, GLOBAL float *e,
                    GLOBAL real *u, GLOBAL float *change, GLOBAL float *bend, GLOBAL real *tallies)
{
    LOCAL climb_memory memory ALIGNED;
    LOCAL tally_columns *columns = &memory.in_turn.columns;
    const level_rows in = {contents, wx, wy, r};
    const density_fields fields = {u, change, bend};
    const grid_view grid = view_of(level.grid, maps);
    FOR_EACH_PATCH (item, level.slots.count) {
        const int slot = level.slots.first + item;
        const fs_block block = blocks[slot];
        const climber own =
            climber_of(&level, &grid, &species, slot, block, contents[slot], faces, &memory);
        if (MAY_SKIP(own.at.width == 0)) {
            continue;
        }
        climb(&own, maps, in, e);
        FOR_EACH_IN_BOX (a, b, own.at.width, own.at.height) {
            e[slot * FS_BLOCK_NODES + b * FS_BLOCK + a] = own.e[in_patch(&own.at, a, b)];
        }
        const bool has_leaves = holds(&species, block.leaves);
        if (MAY_SKIP(!has_leaves)) {
            continue;
        }
        const block_rule rule = rule_of(&species, meshes, block, slot, u, roles, r);
        climber leaves = own;
        leaves.at.height = has_leaves ? own.at.height : 0;
        update_leaves(&leaves, &rule, true, false, guess, fields, columns);
        fold_columns(columns, FS_TALLY_RESIDUAL, FS_TALLY_RESIDUAL + 1);
        if (leaves.at.height > 0) {
            store_tallies(columns, FS_TALLY_RESIDUAL, FS_TALLY_RESIDUAL + 1,
                          tallies + slot * FS_TALLIES);
        }
    }
}

/* On the finest level, which is tallied while it is at hand. */
PATCH_KERNEL smooth(const fs_law species, const fs_cycle level, const fs_guess guess,
                    GLOBAL const fs_mesh *meshes, GLOBAL const int *maps,
                    GLOBAL const fs_block *blocks, GLOBAL const fs_content *contents,
                    GLOBAL const fs_roles *roles, GLOBAL const float *wx, GLOBAL const float *wy,
                    GLOBAL const float *faces, GLOBAL const float *r, GLOBAL const float *e,
                    GLOBAL const real *phi, GLOBAL real *u, GLOBAL float *change,
                    GLOBAL float *bend, GLOBAL real *tallies)
{
    LOCAL climb_memory memory ALIGNED;
    LOCAL tally_columns *columns = &memory.in_turn.columns;
    const level_rows in = {contents, wx, wy, r};
    const density_fields fields = {u, change, bend};
    const grid_view grid = view_of(level.grid, maps);
    FOR_EACH_PATCH (item, level.slots.count) {
        const int slot = level.slots.first + item;
        const fs_block block = blocks[slot];
        const climber own =
            climber_of(&level, &grid, &species, slot, block, contents[slot], faces, &memory);
        if (MAY_SKIP(own.at.width == 0)) {
            continue;
        }
        climb(&own, maps, in, e);
        const block_rule rule = rule_of(&species, meshes, block, slot, phi, roles, r);
        const bool is_full = (contents[slot] & FS_HOLDS_BOTH) != FS_HOLDS_BOTH &&
                             own.at.width * own.at.height == FS_BLOCK_NODES;
        weigh_rows(&rule, columns);
        /* A work-item sums the columns that it has updated. */
        if (is_full) {
            update_leaves(&own, &rule, false, true, guess, fields, columns);
            sum_columns(&rule, false, true, u, columns);
        } else {
            update_leaves(&own, &rule, false, false, guess, fields, columns);
            sum_columns(&rule, false, false, u, columns);
        }
        fold_columns(columns, 0, FS_TALLY_REACTION);
        store_tallies(columns, 0, own.at.width > 0 ? FS_TALLY_REACTION : 0,
                      tallies + slot * FS_TALLIES);
    }
}
/* NOLINTEND(readability-non-const-parameter) */

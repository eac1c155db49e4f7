/* The end of a cycle: the finest level's sweeps, the new density, and its tallies by block. */
#include "density/guess.h"
#include "multigrid/sweeps.h"

enum { PATCH_COLUMNS = FS_PATCH_WIDTH * (FS_PATCH_HEIGHT / FS_TILE) };

typedef struct {
    GLOBAL const real *phi;
    GLOBAL real *u;
    GLOBAL float *change, *bend;
} density_fields;

INLINE void update_patch(const fs_law *species, const fs_guess guess, const patch *at, bool mixed,
                         density_fields to)
{
    FOR_EACH_IN_BOX (a, b, at->width, at->height) {
        const int k = in_level(at, a, b);
        const float correction = at->e[in_patch(at, a, b)];
        const float change = to.change[k];
        const float bend = to.bend[k];
        const float step = guessed_step(guess, change, bend) + correction;
        const float next_change = flushed(FMA(guess.kept, change, step));
        const float next_bend = flushed(FMA(guess.bend_kept, bend, correction));
        const bool moves = !mixed || is_inhabited(species, to.phi[k]);
        to.u[k] += (real)(moves ? step : 0);
        to.change[k] = moves ? next_change : change;
        to.bend[k] = moves ? next_bend : bend;
    }
    GROUP_BARRIER();
}

/* Each column of a block is summed upward, and then the columns from the left. */
INLINE void tally_columns(const fs_law *species, const patch *at, bool mixed, density_fields from,
                          LOCAL real *columns)
{
    const fs_axis y = at->grid->y;
    /* With a typed motility the Newton step leaves 3% of itself, which no sweep sees. */
    const float settled = fs_law_has_motility(species) ? 0.97F : 1;
    const int block_rows = patches_along(at->height, FS_TILE);
    FOR_EACH_IN_BOX (a, block_row, at->width, block_rows) {
        real mass = 0;
        real squares = 0;
        real area = 0;
        real least = HUGE_REAL;
        real most = -HUGE_REAL;
        float residual = 0;
#pragma GCC unroll 8
        for (int row = 0; row < FS_TILE; ++row) {
            const int b = lesser_int(block_row * FS_TILE + row, at->height - 1);
            const int k = in_level(at, a, b);
            const int place = in_patch(at, a, b);
            const real height = block_row * FS_TILE + row > b ? 0 : trapezium_weight(y, at->j + b);
            const real u = from.u[k];
            const bool counts = !mixed || is_inhabited(species, from.phi[k]);
            const real weight = counts ? height : 0;
            mass = FMA(weight, u, mass);
            squares = FMA(weight * u, u, squares);
            area += weight;
            least = lesser(least, counts ? u : HUGE_REAL);
            most = greater(most, counts ? u : -HUGE_REAL);
            residual = greater_float(residual, fabs(FMA(-settled, at->spare[place], at->e[place])));
        }
        LOCAL real *column = columns + block_row * FS_PATCH_WIDTH + a;
        column[FS_TALLY_MASS * PATCH_COLUMNS] = mass;
        column[FS_TALLY_SQUARES * PATCH_COLUMNS] = squares;
        column[FS_TALLY_AREA * PATCH_COLUMNS] = area;
        column[FS_TALLY_MIN * PATCH_COLUMNS] = least;
        column[FS_TALLY_MAX * PATCH_COLUMNS] = most;
        column[FS_TALLY_RESIDUAL * PATCH_COLUMNS] = residual;
    }
    GROUP_BARRIER();
}

INLINE void tally_blocks(const patch *at, GLOBAL const fs_block_kind *kinds,
                         LOCAL const real *columns, GLOBAL real *tallies)
{
    const int across = patches_along(at->width, FS_BLOCK_WIDTH);
    FOR_EACH_IN_GROUP (index, across * patches_along(at->height, FS_TILE)) {
        const grid_place place = place_of(index, across);
        const int first = place.column * FS_BLOCK_WIDTH;
        real tally[FS_CYCLE_TALLIES] = {0, 0, 0, HUGE_REAL, -HUGE_REAL, 0};
        for (int a = first; a < lesser_int(first + FS_BLOCK_WIDTH, at->width); ++a) {
            LOCAL const real *column = columns + place.row * FS_PATCH_WIDTH + a;
            const real weight = trapezium_weight(at->grid->x, at->i + a);
            /* NOLINTNEXTLINE(clang-analyzer-core.Undefined*): the pass above fills each column. */
            tally[FS_TALLY_MASS] += weight * column[FS_TALLY_MASS * PATCH_COLUMNS];
            tally[FS_TALLY_SQUARES] += weight * column[FS_TALLY_SQUARES * PATCH_COLUMNS];
            tally[FS_TALLY_AREA] += weight * column[FS_TALLY_AREA * PATCH_COLUMNS];
            tally[FS_TALLY_MIN] = lesser(tally[FS_TALLY_MIN], column[FS_TALLY_MIN * PATCH_COLUMNS]);
            tally[FS_TALLY_MAX] =
                greater(tally[FS_TALLY_MAX], column[FS_TALLY_MAX * PATCH_COLUMNS]);
            tally[FS_TALLY_RESIDUAL] =
                greater(tally[FS_TALLY_RESIDUAL], column[FS_TALLY_RESIDUAL * PATCH_COLUMNS]);
        }
        const int block = (at->j / FS_TILE + place.row) * blocks_across(at->grid->x) +
                          at->i / FS_BLOCK_WIDTH + place.column;
        for (int kind = 0; kind < FS_CYCLE_TALLIES && kinds[block] != FS_BLOCK_VACANT; ++kind) {
            tallies[block * FS_TALLIES + kind] = tally[kind];
        }
    }
}

INLINE void finish_patch(const fs_law *species, const fs_cycle *level, const fs_guess guess,
                         patch *at, bool mixed, level_rows in, GLOBAL const float *coarse,
                         density_fields fields, LOCAL real *columns)
{
    climb(level, at, mixed, in, coarse);
    update_patch(species, guess, at, mixed, fields);
    expect_next(at, in.r, true);
    tally_columns(species, at, mixed, fields, columns);
}

PATCH_KERNEL smooth(const fs_law species, const fs_cycle level, const fs_guess guess,
                    GLOBAL const fs_block_kind *kinds, GLOBAL const float *wx,
                    GLOBAL const float *wy, GLOBAL const float *r, GLOBAL const float *coarse,
                    GLOBAL const real *phi, GLOBAL real *u, GLOBAL float *change,
                    GLOBAL float *bend, GLOBAL real *tallies)
{
    LOCAL float memory[PATCH_MEMORY] ALIGNED;
    LOCAL real columns[FS_CYCLE_TALLIES * PATCH_COLUMNS];
    const level_rows in = {kinds, wx, wy, r};
    const fs_mesh *grid = &level.grid;
    density_fields fields = {.phi = phi};
    fields.u = u;
    fields.change = change;
    fields.bend = bend;
    FOR_EACH_PATCH (place, grid->x.nodes, grid->y.nodes) {
        patch at = patch_at(grid, kinds, place, grid->x.nodes, grid->y.nodes, 3, memory);
        expect_own(&at, 1, u, sizeof(real));
        expect_own(&at, 2, change, sizeof(float));
        expect_own(&at, 3, bend, sizeof(float));
        if (at.kind == FS_BLOCK_REGULAR) {
            finish_patch(&species, &level, guess, &at, false, in, coarse, fields, columns);
        } else if (at.kind == FS_BLOCK_MIXED) {
            finish_patch(&species, &level, guess, &at, true, in, coarse, fields, columns);
        }
        tally_blocks(&at, kinds, columns, tallies);
    }
}

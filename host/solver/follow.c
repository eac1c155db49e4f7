/* A grid that moves with a wave. That is seldom, so it goes by way of the host. */
#include "solver/internal.h"

#include <stdlib.h>
#include <string.h>

/* What comes in at either end repeats the wall's column. */
static void shift_rows(double *values, int nx, int rows, long cells)
{
    const size_t gap = (size_t)labs(cells);
    for (double *row = values; row < values + (size_t)nx * (size_t)rows; row += nx) {
        const double entering = row[cells > 0 ? nx - 1 : 0];
        memmove(row + (cells > 0 ? 0 : gap), row + (cells > 0 ? gap : 0),
                ((size_t)nx - gap) * sizeof *row);
        for (size_t k = 0; k < gap; ++k) {
            row[cells > 0 ? (size_t)nx - 1 - k : k] = entering;
        }
    }
}

/* The band's fields are all read before phi gives the band its new place. */
static fs_status shift_fields(fs_solver *solver, long cells, double *memory, fs_error *error)
{
    static const fs_field first[] = {FS_FIELD_SPEED, FS_FIELD_ACCELERATION, FS_FIELD_SLOPE,
                                     FS_FIELD_V_SLOPE};
    static const fs_field then[] = {FS_FIELD_U,        FS_FIELD_CHANGE, FS_FIELD_BEND, FS_FIELD_V,
                                    FS_FIELD_V_CHANGE, FS_FIELD_V_BEND, FS_FIELD_PHI};
    const fs_grid *grid = &solver->problem.grid;
    const int nx = fs_grid_nx(grid);
    const int ny = fs_grid_ny(grid);
    for (size_t k = 0; k < FS_LENGTH(then); ++k) {
        for (int row = 0, rows = 0; fs_solver_has_field(solver, then[k]) && row < ny; row += rows) {
            rows = fs_solver_block_rows(grid, row);
            FS_TRY(fs_solver_read(solver, then[k], row, rows, memory, error));
            shift_rows(memory, nx, rows, cells);
            FS_TRY(fs_solver_write(solver, then[k], row, rows, memory, error));
        }
    }
    for (size_t k = 0; k < FS_LENGTH(first); ++k) {
        if (fs_solver_has_field(solver, first[k])) {
            FS_TRY(
                fs_solver_read(solver, first[k], 0, ny, memory + k * fs_grid_nodes(grid), error));
            shift_rows(memory + k * fs_grid_nodes(grid), nx, ny, cells);
        }
    }
    fs_solver_state state = solver->state;
    state.shifted_cells += cells;
    solver->has_shifted = true;
    FS_TRY(fs_solver_restore(solver, &state, error));
    for (size_t k = 0; k < FS_LENGTH(first); ++k) {
        if (fs_solver_has_field(solver, first[k])) {
            FS_TRY(
                fs_solver_write(solver, first[k], 0, ny, memory + k * fs_grid_nodes(grid), error));
        }
    }
    return FS_OK;
}

fs_status fs_follow_front(fs_solver *solver, fs_error *error)
{
    const fs_problem *problem = &solver->problem;
    const fs_solver_state *state = &solver->state;
    const double h = problem->grid.spacing;
    const double low = state->x_min / h - (double)state->shifted_cells;
    const double high = state->x_max / h - (double)state->shifted_cells;
    /* No move may bring the front within the band's reach of a wall. */
    const double stray = (low + high) / 2 - problem->home / h;
    const double room = (stray > 0 ? low : problem->grid.cells_x - high) - FS_TILE;
    const double cells = floor(fmin(fabs(stray), room));
    if (!problem->follows || !(fabs(stray) > 0) || cells < fmax(problem->grid.cells_x / 50.0, 2)) {
        return FS_OK;
    }
    double *memory = calloc(4 * fs_grid_nodes(&problem->grid), sizeof *memory);
    const fs_status status =
        memory == NULL ? FS_OUT_OF_MEMORY(error)
                       : shift_fields(solver, lround(copysign(cells, stray)), memory, error);
    free(memory);
    return status;
}

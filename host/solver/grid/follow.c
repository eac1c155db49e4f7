/* A grid that moves with a wave. */
#include "solver/internal.h"

int fs_wanted_shift(const fs_solver *solver)
{
    const fs_problem *problem = &solver->problem;
    const fs_solver_state *state = &solver->state;
    const double h = problem->grid.spacing;
    const double low = state->x_min / h - (double)state->shifted_cells;
    const double high = state->x_max / h - (double)state->shifted_cells;
    /* No move may bring the front within the band's reach of a wall. */
    const double stray = (low + high) / 2 - state->home / h;
    const double room = (stray > 0 ? low : problem->grid.cells_x - high) - FS_TILE;
    const double cells = floor(fmin(fabs(stray), room));
    if (!problem->follows || !(fabs(stray) > 0) || cells < fmax(problem->grid.cells_x / 50.0, 2)) {
        return 0;
    }
    return (int)copysign(cells, stray);
}

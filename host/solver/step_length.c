/* The length of a step. After the start every limit is proportional to h, or does not depend on it.
 */
#include "solver/internal.h"

/* Initial data seldom meet the front condition exactly. A longer start leaves an error that no
 * refinement removes. */
double fs_first_step(const fs_problem *problem)
{
    return pow(problem->grid.spacing, 2) / problem->model.diffusivity / 16;
}

/* The error in a ripple's growth rate omega goes as (omega dt)^2, and the front's speeds give
 * |omega| = 2 max |dF/dt| / (max F - min F). Where that is small, a step may be twice as long.
 * Where theory says that it is large, the step is shorter. */
static double accurate_step(const fs_problem *problem, const fs_solver_state *state)
{
    const double diffusion_length =
        2 * sqrt(problem->model.diffusivity * state->t) + problem->grid.spacing;
    const double length =
        fs_growth_sets_length(problem) ? fs_problem_length(problem) : diffusion_length;
    const double time = length * length / problem->model.diffusivity;
    const double slow_rate = 0.4 / time;
    const bool slow = 2 * state->largest_speed_change <
                      slow_rate * state->dt * (state->speed_max - state->speed_min);
    const double fast_rate = 1.5 / time;
    const double shortening = fmax(fmin(fast_rate / problem->ripple_rate, 1), 0.25);
    return (slow ? 0.8 : 0.4) * shortening * time * problem->grid.spacing / length;
}

static double courant_step(const fs_problem *problem, const fs_solver_state *state)
{
    const double cells_a_step = 0.4;
    const double extrapolation = state->steps > 0 ? state->largest_speed_change / 2 : 0;
    return cells_a_step * problem->grid.spacing /
           (fmax(fabs(state->speed_min), fabs(state->speed_max)) + extrapolation);
}

/* The reaction is explicit. */
static double reaction_step(const fs_problem *problem, const fs_solver_state *state)
{
    return 0.1 /
           (problem->model.growth * fmax(fabs(1 - 2 * state->u_min), fabs(1 - 2 * state->u_max)));
}

double fs_wanted_step(const fs_problem *problem, const fs_solver_state *state)
{
    const double gradual = state->steps > 0 ? fmin(1.15 * state->wanted_step, 1.5 * state->dt)
                                            : fs_first_step(problem);
    return fmin(fmin(fmin(gradual, problem->max_step), accurate_step(problem, state)),
                fmin(courant_step(problem, state), reaction_step(problem, state)));
}

/* Steps stretch by up to a tenth rather than add one, so that frames cost few steps. The user's cap
 * never stretches. */
double fs_steps_to_land(const fs_problem *problem, double remaining, double wanted)
{
    const double steps = remaining / wanted;
    return fmax(
        fmax(ceil(steps - fmin(steps / 11, 0.45)), ceil(remaining / problem->max_step - 1e-9)), 1);
}

/* The length of a step. After the start, each limit is in proportion to h or independent of it. */
#include "solver/internal.h"

/* Of the first field, and of those that lead. */
static double largest_diffusivity(const fs_model *model)
{
    double largest = model->fields->diffusivity;
    FS_FOR_EACH_FIELD (field, model) {
        largest =
            fs_leads(field) && !field->is_steady ? fmax(largest, field->diffusivity) : largest;
    }
    return largest;
}

/* Initial data seldom meet the front condition exactly. A longer start leaves an error that no
 * refinement removes. */
double fs_first_step(const fs_problem *problem)
{
    const double in_full =
        pow(problem->grid.spacing, 2) / largest_diffusivity(&problem->model) / 16;
    return problem->imbalance == 1 ? in_full
                                   : fmin(problem->first_step, in_full / sqrt(problem->imbalance));
}

/* The layer that such a start sends in is sqrt(D t) thick. Steps that grew by a fixed ratio would
 * resolve it no better on a finer grid; these are equal in sqrt(t), and in proportion to h. */
static double starting_step(const fs_problem *problem, double t)
{
    const double layer_pace = 0.4; /* the layer thickens by half as many cells a step */
    const double diffusivity = largest_diffusivity(&problem->model);
    const double layer = sqrt(t * diffusivity);
    const double room = fmax(fs_grid_width(&problem->grid), fs_grid_height(&problem->grid));
    if (t > 0 && (problem->imbalance == 0 || layer > room)) {
        return INFINITY;
    }
    return fs_first_step(problem) +
           (t > 0 ? layer_pace * problem->grid.spacing * layer / diffusivity / problem->imbalance
                  : 0);
}

double fs_fastest_speed(const fs_solver_state *state)
{
    const double extrapolation = state->steps > 0 ? state->largest_speed_change / 2 : 0;
    return fmax(fmax(fabs(state->speed_min), fabs(state->speed_max)), 0) + extrapolation;
}

/* Several fields may hold a front still by large pushes that cancel. Those act on each ripple a
 * step late, and would make it ring. The limit for that is measured, and goes as the root of the
 * spacing. */
static double front_step(const fs_problem *problem, const fs_solver_state *state)
{
    const double most_cells = 0.47; /* that the front moves */
    const double of_ringing = 0.33; /* 0.43 rings */
    const double h = problem->grid.spacing;
    const double push = fs_moves_front_alone(&problem->model) ? 0 : state->ripple_speed;
    return fmin(most_cells * h / fs_fastest_speed(state),
                of_ringing * sqrt(h * fs_least_diffusivity(&problem->model) / push) / push);
}

/* The reaction is explicit. It also makes a seed count that is yet too faint to show in the step's
 * error. Until that error is known, the reaction is taken to change a smooth density. */
static double reaction_step(const fs_solver *solver, const fs_field *now)
{
    const double most_growth = 0.1; /* of a disturbance, in a step */
    /* At the speed sqrt(D g). Without a front the grid errs less, and so must the steps. A typed
     * motility's profile is corrected less well over a longer one. */
    const double most_cells = solver->state.front_points == 0 ? 0.4
                              : now->table != NULL            ? 0.55
                                                              : 1.1;
    const fs_grid *grid = &solver->problem.grid;
    const double share = solver->state.pace.density_step == 0 && solver->problem.imbalance == 1
                             ? fs_smoothest_share(grid)
                             : most_cells * grid->spacing / fs_field_length(grid, now);
    return now->growth > 0 ? fmin(share, most_growth) / now->growth : INFINITY;
}

/* A coupled field's falling slope is taken implicitly where it is steep, so only its rising one
 * counts, once the step's error is known. */
static fs_field field_for_reaction(const fs_solver *solver, int row)
{
    const fs_solver_state *state = &solver->state;
    fs_field now = fs_present_field(solver, row);
    if (solver->problem.model.is_coupled) {
        const double unmeasured = fmax(fmax(now.growth, solver->problem.model.fields[row].growth),
                                       0.5 / state->pace.coupled_step);
        now.growth = now.is_steady                   ? 0
                     : state->pace.density_step == 0 ? unmeasured
                                                     : state->fields[row].sizes.rising_slope;
    }
    return now;
}

fs_step_bound fs_wanted_step(const fs_solver *solver)
{
    const double most_rise = 1.15;  /* from step to step */
    const double most_ratio = 1.5;  /* after a jump or a short step; BDF2 stays well damped */
    const double most_drift = 0.18; /* cells along each axis; both together are stable to 0.37 */
    const fs_solver_state *state = &solver->state;
    const double h = solver->problem.grid.spacing;
    fs_problem now = solver->problem;
    fs_step_bound limit = {now.max_step, FS_BY_MAX_STEP, 0};
    for (int k = 0; k < now.model.count; ++k) {
        now.model.fields[k] = fs_present_field(solver, k);
        const fs_field reacting = field_for_reaction(solver, k);
        const double flow = now.model.fields[k].is_steady ? 0 : state->fields[k].sizes.flow;
        limit =
            fs_shorter(limit, (fs_step_bound){reaction_step(solver, &reacting), FS_BY_REACTION, k});
        limit = fs_shorter(limit, (fs_step_bound){most_drift / flow, FS_BY_DRIFT, k});
    }
    const double rise = state->jump_step > 0 && fs_age_of(state) < 12 ? most_ratio : most_rise;
    const double gradual = state->steps == 0 ? INFINITY
                           : fs_age_of(state) == 0
                               ? h * h / largest_diffusivity(&now.model) / 16
                               : fmin(rise * state->wanted_step, most_ratio * state->dt);
    const bool is_measured = state->pace.density_step > 0;
    const fs_step_bound others[] = {
        {front_step(&now, state), FS_BY_FRONT, 0},
        {is_measured ? state->pace.density_step : INFINITY, FS_BY_DENSITY, 0},
        {is_measured ? state->pace.ripple_step : INFINITY, FS_BY_RIPPLE, 0},
        {now.model.is_coupled ? state->pace.coupled_step : INFINITY, FS_BY_COUPLING, 0},
        {starting_step(&now, state->t), FS_BY_START, 0},
        {gradual, FS_BY_LAST_STEP, 0}};
    for (size_t k = 0; k < FS_LENGTH(others); ++k) {
        limit = fs_shorter(limit, others[k]);
    }
    return limit;
}

/* Steps lengthen by up to a tenth rather than add one, so that frames cost few steps. The user's
 * cap never gives way. */
double fs_steps_to_land(const fs_problem *problem, double remaining, double wanted)
{
    const double steps = remaining / wanted;
    return fmax(
        fmax(ceil(steps - fmin(steps / 11, 0.45)), ceil(remaining / problem->max_step - 1e-9)), 1);
}

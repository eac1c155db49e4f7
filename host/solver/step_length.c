/* The length of a step. After the start every limit is proportional to h, or does not depend on it.
 */
#include "solver/internal.h"

static double largest_diffusivity(const fs_model *model)
{
    return fmax(model->species->diffusivity, model->species[model->count - 1].diffusivity);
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

static const double layer_pace = 0.4; /* a layer thickens by half as many cells a step */

/* The layer that such a start sends in is sqrt(D t) thick. Steps that grew by a fixed ratio would
 * resolve it no better on a finer grid; these are equal in sqrt(t), and in proportion to h. */
static double starting_step(const fs_problem *problem, const fs_solver_state *state)
{
    const double layer = sqrt(state->t / largest_diffusivity(&problem->model));
    return problem->imbalance == 0 ? INFINITY
                                   : fs_first_step(problem) + layer_pace * problem->grid.spacing *
                                                                  layer / problem->imbalance;
}

/* A term that jumps sends in such a layer too. Only a held wall's is as strong as the start's. */
static double restarting_step(const fs_problem *problem, const fs_solver_state *state)
{
    if (state->jump_step == 0) {
        return INFINITY;
    }
    double mildness = 4;
    for (fs_side side = 0; side < FS_SIDES; ++side) {
        mildness = fs_depends(&problem->landscape->graph, problem->landscape->walls[side], FS_OF_T)
                       ? 1
                       : mildness;
    }
    const double diffusivity = largest_diffusivity(&problem->model);
    const double h = problem->grid.spacing;
    return h * h / diffusivity / 16 +
           mildness * layer_pace * h * sqrt((state->t - state->jump_t) / diffusivity);
}

/* The length over which a species varies. */
static double length_scale(const fs_problem *problem, const fs_species *species,
                           const fs_solver_state *state)
{
    return fs_growth_sets_length(&problem->grid, species)
               ? fs_species_length(&problem->grid, species)
               : 2 * sqrt(species->diffusivity * state->t) + problem->grid.spacing;
}

/* The species whose density spreads fastest sets the pace. */
static double spreading_speed(const fs_problem *problem, const fs_solver_state *state)
{
    double speed = 0;
    for (int k = 0; k < problem->model.count; ++k) {
        const fs_species *species = &problem->model.species[k];
        speed = fmax(speed, species->diffusivity / length_scale(problem, species, state));
    }
    return speed;
}

double fs_time_scale(const fs_problem *problem, const fs_solver_state *state)
{
    double time = INFINITY;
    for (int k = 0; k < problem->model.count; ++k) {
        const fs_species *species = &problem->model.species[k];
        time = fmin(time, pow(length_scale(problem, species, state), 2) / species->diffusivity);
    }
    return time;
}

/* Of the time scale. Over one step of a fine grid, the speeds change less than their noise. */
static const double lag_share = 0.03;

void fs_lag_speeds(const fs_problem *problem, fs_solver_state *state)
{
    const double kept =
        state->steps > 0 ? 1 / (1 + state->dt / (lag_share * fs_time_scale(problem, state))) : 0;
    state->lagged_speed_min =
        state->speed_min + kept * (state->lagged_speed_min - state->speed_min);
    state->lagged_speed_max =
        state->speed_max + kept * (state->lagged_speed_max - state->speed_max);
}

static bool changes_slowly(const fs_problem *problem, const fs_solver_state *state)
{
    const double time = fs_time_scale(problem, state);
    const double slow_rate = 0.4 / time; /* at which a long step errs as a usual one does at 1.1 */
    const double lag = lag_share * time;
    const double drift = fabs(state->speed_max - state->lagged_speed_max) +
                         fabs(state->speed_min - state->lagged_speed_min);
    /* A nearly flat front is left out: its speed wavers as it passes the nodes, and so would dt. */
    const double least_spread = 0.05; /* of the speed */
    const double spread = state->speed_max - state->speed_min;
    return state->t > 2 * lag && drift < slow_rate * lag * spread &&
           spread > least_spread * fabs(state->speed_max);
}

/* The error in a ripple's growth rate omega goes as (omega dt)^2, and |omega| is the rate at which
 * the extremes of the speed move, over their spread. Where that is small, a step may be nearly
 * thrice as long. Where theory says that it is large, the step is shorter. */
static double accurate_step(const fs_problem *problem, const fs_solver_state *state)
{
    const double time = fs_time_scale(problem, state);
    const double fast_rate = 1.5 / time;
    const double most_shortening = 0.25; /* a faster ripple is soon gone */
    const double shortening = fmax(fmin(fast_rate / problem->ripple_rate, 1), most_shortening);
    const double cells_spread = changes_slowly(problem, state) ? 1.1 : 0.4;
    return cells_spread * shortening * problem->grid.spacing / spreading_speed(problem, state);
}

double fs_fastest_speed(const fs_solver_state *state)
{
    const double extrapolation = state->steps > 0 ? state->largest_speed_change / 2 : 0;
    return fmax(fmax(fabs(state->speed_min), fabs(state->speed_max)), 0) + extrapolation;
}

static double courant_step(const fs_problem *problem, const fs_solver_state *state)
{
    const double cells_a_step = changes_slowly(problem, state) ? 0.5 : 0.4;
    return cells_a_step * problem->grid.spacing / fs_fastest_speed(state);
}

/* The reaction is explicit. */
static double reaction_step(const fs_problem *problem, const fs_solver_state *state)
{
    double slope = 0;
    for (int k = 0; k < problem->model.count; ++k) {
        const fs_species *own = &problem->model.species[k];
        const double low = k == FS_INSIDE ? state->u_min : state->v_min;
        const double high = k == FS_INSIDE ? state->u_max : state->v_max;
        const bool is_steady =
            problem->landscape == NULL || problem->landscape->species[k].kind == FS_STEADY;
        slope = fmax(slope, !is_steady ? state->sizes[k].slope
                            : own->table != NULL
                                ? fs_table_reaction_slope(own->table, low, high)
                                : own->growth * fmax(fabs(1 - 2 * low / own->capacity),
                                                     fabs(1 - 2 * high / own->capacity)));
    }
    const double most_growth = 0.1; /* of a disturbance, in a step */
    return most_growth / slope;
}

/* Nor does the first growth rate allow for a reaction over twice as steep, such as a dose. The rest
 * of its slope may change the density by half of h over the species' length. */
static double steep_step(const fs_problem *problem, const fs_solver_state *state)
{
    double step = INFINITY;
    for (int k = 0; k < problem->model.count; ++k) {
        const fs_species *own = &problem->model.species[k];
        const double excess = fmax(state->sizes[k].slope - 2 * own->growth, 0);
        step =
            fmin(step, problem->grid.spacing / 2 / fs_species_length(&problem->grid, own) / excess);
    }
    return step;
}

/* A diffusivity that has grown to over twice its first size sets the pace instead. */
static fs_problem as_it_has_grown(const fs_problem *first, const fs_solver_state *state)
{
    fs_problem problem = *first;
    for (int k = 0; k < problem.model.count; ++k) {
        fs_species *own = &problem.model.species[k];
        own->diffusivity = fmax(own->diffusivity, state->sizes[k].diffusivity / 2);
    }
    return problem;
}

double fs_wanted_step(const fs_problem *problem, const fs_solver_state *state)
{
    const fs_problem grown = as_it_has_grown(problem, state);
    const double most_rise = 1.15; /* from step to step */
    const double most_ratio = 1.5; /* after a shortened one, which keeps BDF2 well damped */
    const long restarting_steps =
        12; /* in which the steps catch up with their limit after a jump */
    const bool is_restarting =
        state->jump_step > 0 && state->steps - state->jump_step < restarting_steps;
    const double gradual = state->steps == 0 ? fs_first_step(&grown)
                           : state->steps == state->jump_step
                               ? INFINITY
                               : fmin((is_restarting ? most_ratio : most_rise) * state->wanted_step,
                                      most_ratio * state->dt);
    const double starting = fmin(starting_step(&grown, state), restarting_step(&grown, state));
    return fmin(
        fmin(fmin(fmin(gradual, starting), problem->max_step), accurate_step(&grown, state)),
        fmin(fmin(courant_step(problem, state), reaction_step(problem, state)),
             steep_step(problem, state)));
}

/* Steps stretch by up to a tenth rather than add one, so that frames cost few steps. The user's cap
 * never stretches. */
double fs_steps_to_land(const fs_problem *problem, double remaining, double wanted)
{
    const double steps = remaining / wanted;
    return fmax(
        fmax(ceil(steps - fmin(steps / 11, 0.45)), ceil(remaining / problem->max_step - 1e-9)), 1);
}

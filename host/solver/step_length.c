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

/* The layer that such a start sends in is sqrt(D t) thick. Steps that grew by a fixed ratio would
 * resolve it no better on a finer grid; these are equal in sqrt(t), and in proportion to h. */
static double starting_step(const fs_problem *problem, const fs_solver_state *state)
{
    const double pace = 0.4; /* the layer thickens by half as many cells a step */
    const double layer = sqrt(state->t / largest_diffusivity(&problem->model));
    return problem->imbalance == 0
               ? INFINITY
               : fs_first_step(problem) + pace * problem->grid.spacing * layer / problem->imbalance;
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
        slope = fmax(slope, own->table != NULL
                                ? fs_table_reaction_slope(own->table, low, high)
                                : own->growth * fmax(fabs(1 - 2 * low / own->capacity),
                                                     fabs(1 - 2 * high / own->capacity)));
    }
    const double most_growth = 0.1; /* of a disturbance, in a step */
    return most_growth / slope;
}

double fs_wanted_step(const fs_problem *problem, const fs_solver_state *state)
{
    const double most_rise = 1.15; /* from step to step */
    const double most_ratio = 1.5; /* after a shortened one, which keeps BDF2 well damped */
    const double gradual = state->steps > 0
                               ? fmin(most_rise * state->wanted_step, most_ratio * state->dt)
                               : fs_first_step(problem);
    return fmin(fmin(fmin(fmin(gradual, starting_step(problem, state)), problem->max_step),
                     accurate_step(problem, state)),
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

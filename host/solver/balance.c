/* The run's check on itself. Each species obeys
 *     d/dt (mass -+ (uf area - gamma perimeter)) = supply + flux,
 * where the supply is its reaction and what held walls give, and the flux is that through the
 * front. The fluxes pay for the area: d(area)/dt = -sum of +-(kappa / D) flux. So one sum of masses
 * and area changes by the supplies alone. The upper signs are the inner species'. Where kappa / D
 * varies, the sum takes one value of it, and the flux counts as a supply as far as it has another.
 */
#include "solver/internal.h"

#include <string.h>

typedef struct {
    double of_mass[FS_MOST_SPECIES], of_area, of_flux;
} weights;

static double side_of(int species)
{
    return species == FS_INSIDE ? 1 : -1;
}

/* The mass that moves the front most counts in full. Where none moves it much, D / kappa would
 * magnify the area's round-off, and the fluxes themselves stand in the balance. */
static weights weights_of(const fs_problem *problem, const fs_balance *balance)
{
    const fs_model *model = &problem->model;
    const double least_strength = 0.01; /* kappa density / D */
    double pushes[FS_MOST_SPECIES] = {0, 0};
    double strength = 0;
    for (int k = 0; k < model->count; ++k) {
        const fs_species *own = &model->species[k];
        const double density = fmax(balance->first_density, own->growth > 0 ? own->capacity : 0);
        pushes[k] = side_of(k) * (problem->landscape == NULL ? own->kappa / own->diffusivity
                                                             : balance->pushes[k]);
        strength = fmax(strength, fabs(pushes[k]) * density);
    }
    const double lead = pushes[fabs(pushes[FS_OUTSIDE]) > fabs(pushes[FS_INSIDE])];
    return strength < least_strength
               ? (weights){{1, model->count > 1}, 0, 1}
               : (weights){{pushes[FS_INSIDE] / lead, pushes[FS_OUTSIDE] / lead}, 1 / lead, 0};
}

static double content_of(const fs_model *model, weights weight, const fs_solver_state *state)
{
    const double swept = model->uf * state->area - model->gamma * state->perimeter;
    return weight.of_mass[FS_INSIDE] * (state->mass - swept) +
           weight.of_mass[FS_OUTSIDE] * (state->outside_mass + swept) +
           weight.of_area * state->area;
}

static double mass_of(weights weight, const fs_solver_state *state)
{
    return fabs(weight.of_mass[FS_INSIDE] * state->mass) +
           fabs(weight.of_mass[FS_OUTSIDE] * state->outside_mass);
}

static double layer_cells(const fs_problem *problem, double t)
{
    return sqrt(fs_least_diffusivity(&problem->model) * t) / problem->grid.spacing;
}

/* Not known are what a grid that has just moved dropped and took in, and the flux through the first
 * layer until that is a few cells thick. */
static bool is_measurable(const fs_solver *solver, weights weight)
{
    const double least_cells = 2;
    return !solver->has_shifted &&
           (weight.of_flux == 0 || layer_cells(&solver->problem, solver->state.t) > least_cells);
}

/* The mean on the first front serves, until the front has a far larger one. */
static void choose_pushes(fs_solver *solver)
{
    const double most_rise = 4; /* by which the area's error is magnified */
    fs_balance *balance = &solver->state.balance;
    const double kept = fmax(fabs(balance->pushes[FS_INSIDE]), fabs(balance->pushes[FS_OUTSIDE]));
    if (fmax(fabs(solver->pushes[FS_INSIDE]), fabs(solver->pushes[FS_OUTSIDE])) >
            most_rise * kept &&
        solver->state.front_points > 0) {
        memcpy(balance->pushes, solver->pushes, sizeof balance->pushes);
        balance->rate = NAN;
    }
}

void fs_open_balance(fs_solver *solver)
{
    fs_solver_state *state = &solver->state;
    state->balance = (fs_balance){.first_density = fmax(fmax(state->u_max, state->v_max), 0),
                                  .jump_strength = solver->jump_strength};
    if (solver->problem.landscape != NULL) {
        choose_pushes(solver);
    }
}

void fs_keep_balance(fs_solver *solver, const fs_solver_state *before, double step_ratio)
{
    const fs_model *model = &solver->problem.model;
    fs_solver_state *state = &solver->state;
    fs_balance *balance = &state->balance;
    const bool varies = solver->problem.landscape != NULL;
    if (varies) {
        choose_pushes(solver);
    }
    const weights weight = weights_of(&solver->problem, balance);
    double rate = 0;
    for (int k = 0; k < model->count; ++k) {
        rate += weight.of_mass[k] *
                    (solver->supplies[k] + (varies ? 1 : weight.of_flux) * solver->fluxes[k]) -
                (varies ? weight.of_area * side_of(k) * solver->pushed_fluxes[k] : 0);
    }
    /* By the step's own BDF2, which stays true where a rate starts like 1 / sqrt(t). */
    const double ratio = isnan(balance->rate) ? 0 : step_ratio;
    const double kept = ratio / (1 + 2 * ratio);
    balance->rate = kept > 0 ? rate + kept * (balance->rate - rate) : rate;
    if (is_measurable(solver, weight)) {
        balance->missed += content_of(model, weight, state) - content_of(model, weight, before) -
                           balance->rate * state->dt;
    }
    solver->has_shifted = false;
    balance->peak_mass =
        fmax(balance->peak_mass, fmax(mass_of(weight, before), mass_of(weight, state)));
    balance->worst = fmax(balance->worst, fabs(fs_balance_share(balance)));
}

/* The share, from 0 to 1, of a jump's error that has arisen by the time t. Its rate falls as
 * h^2 / t^1.5, like that of the error itself. */
static double share_of_start(const fs_problem *problem, double t)
{
    const double cells_at_half = 4;
    const double cells = layer_cells(problem, t);
    return cells / (cells + cells_at_half);
}

/* While the layer behind a jump is a few cells thick, the front gains or loses a part of a cell
 * that no mass pays for, which is an error of first order. So the start repays what the balance has
 * missed, within an allowance of that size and in proportion to the speed. */
double fs_repaying_haste(const fs_solver *solver, double dt)
{
    const double repaid_a_step = 0.3;
    const double most_cells = 2; /* in all, after the strongest jump */
    const double most_haste = 0.2;
    const double duration = 0.25; /* of the time scale */
    const fs_problem *problem = &solver->problem;
    const fs_solver_state *state = &solver->state;
    const double of_area = weights_of(problem, &state->balance).of_area;
    const double time_scale =
        pow(fs_problem_length(problem), 2) / fs_least_diffusivity(&problem->model);
    const double fade = 1 - state->t / (duration * time_scale);
    if (!(fade > 0 && of_area != 0 && state->mean_speed > 0)) {
        return 0;
    }
    const double strength = state->balance.jump_strength;
    const double allowance =
        most_cells * strength / (1 + strength) * problem->grid.spacing *
        (share_of_start(problem, state->t + dt) - share_of_start(problem, state->t));
    const double owed = -state->balance.missed / of_area / state->perimeter;
    const double repaid = fmin(repaid_a_step * fabs(owed), allowance);
    return fade * fade * copysign(fmin(repaid / (state->mean_speed * dt), most_haste), owed);
}

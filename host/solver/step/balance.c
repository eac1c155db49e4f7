/* The run's check on itself. Each field obeys
 *     d/dt (mass -+ (uf area - gamma perimeter)) = supply + flux,
 * where the supply is its reaction and what held walls give, and the flux is that through the
 * front. The fluxes pay for the area: d(area)/dt = -sum of +-(kappa / D) flux. So one sum of masses
 * and area changes by the supplies alone. The upper signs are for a field inside. Where kappa / D
 * varies, the sum takes one value of it, and the flux counts as a supply as far as it has another.
 */
#include "solver/internal.h"

typedef struct {
    double of_mass[FS_MOST_FIELDS], of_area, of_flux;
} weights;

static bool varies(const fs_model *model)
{
    return (model->terms->depends & (FS_OF_PLACE | FS_OF_T)) != 0;
}

/* The mass that moves the front most counts in full. Where none moves it much, D / kappa would
 * magnify the area's round-off, and the fluxes themselves stand in the balance. */
static weights weights_of(const fs_model *model, const fs_solver_state *state)
{
    const double least_strength = 0.01; /* kappa density / D */
    weights weight = {.of_area = 0};
    double strength = 0;
    double lead = 0;
    for (int row = 0; row < model->count; ++row) {
        const fs_field *field = &model->fields[row];
        const double density =
            fmax(state->balance.first_density, field->growth > 0 ? field->capacity : 0);
        const double push =
            varies(model) ? state->fields[row].push : field->kappa / field->diffusivity;
        weight.of_mass[row] = fs_sign_of(field) * push;
        strength = fmax(strength, fabs(push) * density);
        lead = fabs(push) > fabs(lead) ? weight.of_mass[row] : lead;
    }
    weight.of_flux = strength < least_strength;
    weight.of_area = weight.of_flux != 0 ? 0 : 1 / lead;
    for (int row = 0; row < model->count; ++row) {
        weight.of_mass[row] = weight.of_flux != 0 ? 1 : weight.of_mass[row] / lead;
    }
    return weight;
}

static double content_of(const fs_model *model, const weights *weight, const fs_solver_state *state)
{
    double content = weight->of_area * state->area;
    for (int row = 0; row < model->count; ++row) {
        const fs_field *field = &model->fields[row];
        const double swept = field->on_front * state->area - model->gamma * state->perimeter;
        content += weight->of_mass[row] * (state->fields[row].mass - fs_sign_of(field) * swept);
    }
    return content;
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
    fs_solver_state *state = &solver->state;
    double kept = 0;
    double present = 0;
    for (int row = 0; row < solver->problem.model.count; ++row) {
        kept = fmax(kept, fabs(state->fields[row].push));
        present = fmax(present, fabs(solver->fields[row].mean_push));
    }
    const bool is_due =
        varies(&solver->problem.model) && present > most_rise * kept && state->front_points > 0;
    for (int row = 0; is_due && row < solver->problem.model.count; ++row) {
        state->fields[row].push = solver->fields[row].mean_push;
        state->balance.rate = NAN;
    }
}

void fs_open_balance(fs_solver *solver)
{
    fs_solver_state *state = &solver->state;
    state->balance = (fs_balance){.jump_strength = solver->jump_strength};
    for (int row = 0; row < solver->problem.model.count; ++row) {
        state->balance.first_density = fmax(state->balance.first_density, state->fields[row].most);
    }
    choose_pushes(solver);
}

void fs_keep_balance(fs_solver *solver, const fs_solver_state *before, double step_ratio)
{
    const fs_model *model = &solver->problem.model;
    fs_solver_state *state = &solver->state;
    fs_balance *balance = &state->balance;
    choose_pushes(solver);
    const weights weight = weights_of(model, state);
    double rate = 0;
    double mass_before = 0;
    double mass = 0;
    for (int row = 0; row < model->count; ++row) {
        const fs_device_field *field = &solver->fields[row];
        rate +=
            weight.of_mass[row] *
                (field->supply + (varies(model) ? 1 : weight.of_flux) * field->flux) -
            (varies(model) ? weight.of_area * fs_sign_of(&model->fields[row]) * field->pushed_flux
                           : 0);
        mass_before += fabs(weight.of_mass[row] * before->fields[row].mass);
        mass += fabs(weight.of_mass[row] * state->fields[row].mass);
    }
    /* By the step's BDF2, which stays true where a rate starts like 1 / sqrt(t). */
    const double ratio = isnan(balance->rate) ? 0 : step_ratio;
    const double kept = ratio / (1 + 2 * ratio);
    balance->rate = kept > 0 ? rate + kept * (balance->rate - rate) : rate;
    if (is_measurable(solver, weight)) {
        balance->missed += content_of(model, &weight, state) - content_of(model, &weight, before) -
                           balance->rate * state->dt;
    }
    solver->has_shifted = false;
    balance->peak_mass = fmax(balance->peak_mass, fmax(mass_before, mass));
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
    const double of_area = weights_of(&problem->model, state).of_area;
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

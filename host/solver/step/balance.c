/* The run's check on itself. Each field obeys
 *     d/dt (mass -+ (uf area - gamma perimeter)) = supply + flux,
 * where the supply is its reaction and what held walls give, and the flux is that through the
 * front. The fluxes pay for the area: d(area)/dt = -sum of +-(kappa / D) flux. So one sum of masses
 * and area changes by the supplies alone. The upper signs are for a field inside. Where kappa / D
 * varies, the sum takes one value of it, and the flux counts as a supply as far as it has another.
 * A field that does not lead the front has an account of its own. None is kept for a steady field,
 * for one that obstacles hold, or for an immobile one that ends at the front. On a body of
 * revolution, read its volume and its surface for the area and the perimeter. */
#include "solver/internal.h"

typedef struct {
    double of_mass[FS_MOST_FIELDS], of_area, of_flux;
} weights;

static bool varies(const fs_model *model)
{
    return (model->terms->depends & (FS_OF_PLACE | FS_OF_T | FS_OF_FIELDS)) != 0;
}

/* The area is paid for only if all the fields that move the front have a mass to pay with, and its
 * law is the plain one. */
static bool is_in_fronts(const fs_model *model, const fs_field *field)
{
    bool has_account = true;
    FS_FOR_EACH_FIELD (other, model) {
        has_account = has_account && !(other->is_steady && other->kappa != 0) &&
                      !fs_has_front_law(other) &&
                      !(fs_leads(other) && other->terms->is_held[FS_ON_OBSTACLES]);
    }
    return has_account && fs_leads(field) && !field->is_steady;
}

static bool has_own_account(const fs_model *model, const fs_field *field)
{
    return !is_in_fronts(model, field) && !field->is_steady &&
           !field->terms->is_held[FS_ON_OBSTACLES] &&
           (!field->is_immobile || field->side == FS_EVERYWHERE || model->lacks_front);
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
        const double density = field->is_declared ? field->capacity
                                                  : fmax(state->balance.first_density,
                                                         field->growth > 0 ? field->capacity : 0);
        const double push = !is_in_fronts(model, field) ? 0
                            : varies(model)             ? state->fields[row].push
                                                        : field->kappa / field->diffusivity;
        weight.of_mass[row] = fs_sign_of(field) * push;
        strength = fmax(strength, fabs(push) * density);
        lead = fabs(push) > fabs(lead) ? weight.of_mass[row] : lead;
    }
    weight.of_flux = strength < least_strength;
    weight.of_area = weight.of_flux != 0 ? 0 : 1 / lead;
    for (int row = 0; row < model->count; ++row) {
        weight.of_mass[row] = !is_in_fronts(model, &model->fields[row]) ? 0
                              : weight.of_flux != 0                     ? 1
                                                    : weight.of_mass[row] / lead;
    }
    return weight;
}

static double own_content(const fs_model *model, int row, const fs_solver_state *state)
{
    const fs_field *field = &model->fields[row];
    const double swept =
        field->on_front * state->volume - (field->is_declared ? 0 : model->gamma) * state->surface;
    return state->fields[row].mass - fs_sign_of(field) * swept;
}

static double content_of(const fs_model *model, const weights *weight, const fs_solver_state *state)
{
    double content = weight->of_area * state->volume;
    for (int row = 0; row < model->count; ++row) {
        content += weight->of_mass[row] * own_content(model, row, state);
    }
    return content;
}

static double layer_cells(const fs_problem *problem, double t)
{
    return sqrt(fs_least_diffusivity(&problem->model) * t) / problem->grid.spacing;
}

/* Not known are what a grid that has just moved dropped and took in, and the flux through the first
 * layer until that is a few cells thick. */
static bool is_measurable(const fs_solver *solver, bool takes_flux, double diffusivity)
{
    const double least_cells = 2;
    return !solver->has_shifted && (!takes_flux || sqrt(diffusivity * solver->state.t) >
                                                       least_cells * solver->problem.grid.spacing);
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
        state->balance.front.rate = NAN;
    }
}

static void note_share(fs_balance *balance, const fs_account *account)
{
    const double share = account->peak_mass > 0 ? account->missed / account->peak_mass : 0;
    balance->share = fabs(share) <= fabs(balance->share) ? balance->share : share;
    balance->worst = fmax(balance->worst, fabs(share));
}

void fs_open_balance(fs_solver *solver)
{
    const fs_model *model = &solver->problem.model;
    fs_solver_state *state = &solver->state;
    state->balance =
        (fs_balance){.share = NAN, .jump_strength = solver->jump_strength, .worst = NAN};
    for (int row = 0; row < model->count; ++row) {
        const fs_field *field = &model->fields[row];
        state->fields[row].first_size = fs_size_of(&state->fields[row]);
        state->balance.first_density =
            fmax(state->balance.first_density, field->is_declared ? 0 : state->fields[row].most);
        if (is_in_fronts(model, field) || has_own_account(model, field)) {
            note_share(&state->balance, &state->balance.front);
        }
    }
    choose_pushes(solver);
    fs_keep_volume(solver, NULL);
}

/* What a step has brought. */
typedef struct {
    double rate, gain, mass;
    bool is_measurable;
} entry;

/* By the step's BDF2, which stays true where a rate starts like 1 / sqrt(t). */
static void enter(const fs_solver_state *state, fs_account *account, entry step, double step_ratio)
{
    const double ratio = isnan(account->rate) ? 0 : step_ratio;
    const double kept = ratio / (1 + 2 * ratio);
    account->rate = kept > 0 ? step.rate + kept * (account->rate - step.rate) : step.rate;
    account->missed += step.is_measurable ? step.gain - account->rate * state->dt : 0;
    account->peak_mass = fmax(account->peak_mass, step.mass);
}

static entry front_entry(const fs_solver *solver, const fs_solver_state *before)
{
    const fs_model *model = &solver->problem.model;
    const fs_solver_state *state = &solver->state;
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
    return (entry){rate, content_of(model, &weight, state) - content_of(model, &weight, before),
                   fmax(mass_before, mass),
                   is_measurable(solver, weight.of_flux != 0, fs_least_diffusivity(model))};
}

/* A field may start from nothing, or have a mass near 0 by its signs, so its size times its ground
 * counts as its mass. What a fast one turns over counts too. */
static entry own_entry(const fs_solver *solver, int row, const fs_solver_state *before)
{
    const fs_model *model = &solver->problem.model;
    const fs_field *field = &model->fields[row];
    const fs_solver_state *state = &solver->state;
    const fs_field_state *now = &state->fields[row];
    const double whole = fs_grid_volume(&solver->problem.grid);
    const double mass = now->is_signed ? fs_size_of(now) * whole
                                       : fmax(fabs(now->mass), fabs(before->fields[row].mass));
    const double turnover = fmax(now->sizes.mean_decay, 0) * (state->t - state->jump_t);
    const double unit = 0.01 * field->capacity * state->volume;
    return (entry){solver->fields[row].supply + solver->fields[row].flux,
                   own_content(model, row, state) - own_content(model, row, before),
                   fmax(mass * (1 + turnover), now->first_size > 0 ? 0 : unit),
                   is_measurable(solver, field->side != FS_EVERYWHERE && !model->lacks_front,
                                 field->diffusivity)};
}

void fs_keep_balance(fs_solver *solver, const fs_solver_state *before, double step_ratio)
{
    const fs_model *model = &solver->problem.model;
    fs_solver_state *state = &solver->state;
    choose_pushes(solver);
    state->balance.share = NAN;
    bool has_fronts = false;
    for (int row = 0; row < model->count; ++row) {
        has_fronts = has_fronts || is_in_fronts(model, &model->fields[row]);
        if (has_own_account(model, &model->fields[row])) {
            enter(state, &state->fields[row].account, own_entry(solver, row, before), step_ratio);
            note_share(&state->balance, &state->fields[row].account);
        }
    }
    if (has_fronts) {
        enter(state, &state->balance.front, front_entry(solver, before), step_ratio);
        note_share(&state->balance, &state->balance.front);
    }
    fs_keep_volume(solver, before);
    solver->has_shifted = false;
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
    const double owed = -state->balance.front.missed / of_area / state->surface;
    const double repaid = fmin(repaid_a_step * fabs(owed), allowance);
    return fade * fade * copysign(fmin(repaid / (state->mean_speed * dt), most_haste), owed);
}

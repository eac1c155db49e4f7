/* Where steady fields alone move the front, what they make flows to it at once, so
 *     d(volume)/dt = sum of +-(kappa / D) supply.
 * The slopes on the front sum to that only nearly: a drop that has come to rest would go on
 * shrinking or swelling, by the noise in its curvature. So the front repays what it has missed.
 * This takes the front's account, for which balance.c then has no use. */
#include "solver/internal.h"

/* A held wall's flux is singular where the front meets it, and is no measure of the rest. */
static bool is_incompressible(const fs_solver *solver)
{
    int pressures = 0;
    for (int row = 0; row < solver->problem.model.count; ++row) {
        const fs_field *field = &solver->problem.model.fields[row];
        const bool is_held = fs_is_held_anywhere(solver, &solver->fields[row]);
        if (field->terms->speed != 0 ||
            (field->kappa != 0 && (!field->is_steady || is_held || fs_has_front_law(field)))) {
            return false;
        }
        pressures += field->kappa != 0;
    }
    return pressures > 0 && solver->state.surface > 0;
}

/* Where kappa / D varies, the flux counts as far as that is not its mean. */
static double swelling_rate(const fs_solver *solver)
{
    double rate = 0;
    for (int row = 0; row < solver->problem.model.count; ++row) {
        const fs_field *field = &solver->problem.model.fields[row];
        const fs_device_field *found = &solver->fields[row];
        const double push = found->mean_push * (found->supply + found->flux) - found->pushed_flux;
        rate += field->kappa == 0 ? 0 : fs_sign_of(field) * push;
    }
    return rate;
}

void fs_keep_volume(fs_solver *solver, const fs_solver_state *before)
{
    if (!is_incompressible(solver)) {
        return;
    }
    const fs_solver_state *state = &solver->state;
    fs_account *account = &solver->state.balance.front;
    const double rate = swelling_rate(solver);
    if (before != NULL && !solver->has_shifted && !isnan(account->rate)) {
        account->missed += state->volume - before->volume - (account->rate + rate) / 2 * state->dt;
    }
    account->rate = rate;
}

double fs_repaying_creep(const fs_solver *solver, double dt)
{
    const double repaid_a_step = 0.1;
    const double most_cells = 0.002; /* a step */
    const double owed = -solver->state.balance.front.missed / solver->state.surface;
    const double most = most_cells * solver->problem.grid.spacing;
    return is_incompressible(solver) ? fmin(fmax(repaid_a_step * owed, -most), most) / dt : 0;
}

/* The time step. */
#include "solver/internal.h"

const fs_solver_state *fs_solver_current(const fs_solver *solver)
{
    return &solver->state;
}

static fs_status find_first_speed(fs_solver *solver, fs_error *error)
{
    FS_TRY(fs_front_locate(solver, fs_first_step(&solver->problem), error));
    FS_TRY(fs_front_measure_jumps(solver, error));
    FS_TRY(fs_density_tally(solver, error));
    FS_TRY(fs_front_extend_speed(solver, error));
    FS_TRY(fs_solver_measure(solver, error));
    return fs_check_ranges(solver, error);
}

fs_status fs_solver_start(fs_solver *solver, fs_error *error)
{
    solver->state = (fs_solver_state){.planned_cycles = 3};
    solver->parameters.mode = FS_MODE_LOADED | FS_MODE_RAW;
    FS_TRY(fs_front_list_loaded(solver, error));
    FS_TRY(fs_front_locate(solver, 0, error));
    solver->parameters.mode = FS_MODE_LOADED;
    FS_TRY(find_first_speed(solver, error));
    fs_open_balance(solver);
    return FS_OK;
}

/* This waits for the first step, so that the state at t = 0 is the user's own. A wave's jump is
 * too small to measure, and tension would amplify the noise of moving its front. */
static fs_status soften_start(fs_solver *solver, fs_error *error)
{
    solver->parameters.mode = FS_MODE_LOADED;
    FS_TRY(fs_front_locate(solver, fs_first_step(&solver->problem), error));
    FS_TRY(fs_front_soften_jumps(solver, error));
    FS_TRY(fs_front_list_loaded(solver, error));
    return find_first_speed(solver, error);
}

fs_status fs_solver_restore(fs_solver *solver, const fs_solver_state *state, fs_error *error)
{
    solver->state = *state;
    solver->parameters.mode = FS_MODE_LOADED;
    FS_TRY(fs_front_list_loaded(solver, error));
    return fs_front_trace(solver, error);
}

/* A parabola through the last three densities, once they are all BDF2's. The first step starts from
 * the density less its jump at the front, which waits as its change. */
static fs_guess first_guess(const fs_solver_state *state, double dt, double ratio)
{
    if (state->steps == 0) {
        return (fs_guess){.of_change = 1, .kept = -1};
    }
    const double of_bend = state->steps > 3 && state->earlier_dt > 0
                               ? ratio * (dt + state->dt) / (state->dt + state->earlier_dt)
                               : 0;
    return (fs_guess){(float)ratio, (float)of_bend, 0, (float)of_bend,
                      (float)(ratio / (1 + ratio))};
}

static void set_step(fs_solver *solver, double dt)
{
    fs_parameters *p = &solver->parameters;
    p->mode = FS_MODE_STEP;
    p->step = dt / solver->units.time;
    p->inverse_step = 1 / p->step;
    p->step_per_cell = p->step * solver->units.length / solver->problem.grid.spacing;
    /* Two backward Euler steps come first (Rannacher), or BDF2 would overshoot a jump in the data.
     */
    p->step_ratio = solver->state.steps > 1 ? dt / solver->state.dt : 0;
    p->haste = fs_repaying_haste(solver, dt);
    p->guess = first_guess(&solver->state, dt, p->step_ratio);
}

/* The first guess misses by about the step's own truncation error, and one cycle leaves under a
 * tenth of that miss. So more follow only while the last sweep still changes the density by 1e-4 of
 * what a step may. A tiny grid can afford to go on, so that a shifted case gives the shifted
 * answer. */
static double solve_tolerance(const fs_solver *solver)
{
    const double nodes = (double)fs_grid_nodes(&solver->problem.grid);
    const double share = solver->parameters.step * solver->units.time /
                         fs_time_scale(&solver->problem, &solver->state);
    /* Newton's method stalls where W is 0 to round-off. */
    const bool has_motility = fs_model_has_motility(&solver->problem.model);
    /* In single precision, round-off in the curvature grows as the grid is refined. */
    const double round_off =
        solver->device->backend.is_double ? 0 : 1e-6 * fmin(fmax(nodes / (1 << 20), 0.3), 5);
    return fmax(nodes < 1 << 14 && !has_motility ? 2e-9 : fmax(1e-4 * share, 1e-7), round_off);
}

/* Cycles are planned from the last step's residual, so that no read interrupts a step. Only when
 * they fall well short is the solve taken up again. */
static fs_status converge(fs_solver *solver, fs_error *error)
{
    enum { MOST_PLANNED = 8, MOST_REFINEMENTS = 100 };
    fs_solver_state *state = &solver->state;
    state->cycles += state->planned_cycles;
    const double excess = solver->residual / solve_tolerance(solver);
    if (excess > 1 && state->planned_cycles < MOST_PLANNED) {
        ++state->planned_cycles;
    } else if (excess < 2 * FS_CYCLE_GAIN && state->planned_cycles > 1) {
        --state->planned_cycles;
    }
    for (int refinement = 0; solver->residual > 10 * solve_tolerance(solver); ++refinement) {
        if (refinement == MOST_REFINEMENTS) {
            FS_TRY(fs_check_ranges(solver, error));
            return FS_FAIL(error, "multigrid did not converge after t = %g (residual %g)", state->t,
                           solver->residual);
        }
        const int cycles = 2;
        solver->parameters.mode = FS_MODE_AGAIN;
        FS_TRY(fs_density_solve(solver, cycles, error));
        FS_TRY(fs_front_extend_speed(solver, error));
        FS_TRY(fs_solver_measure(solver, error));
        state->cycles += cycles;
    }
    return fs_check_ranges(solver, error);
}

fs_status fs_solver_step(fs_solver *solver, double until, fs_error *error)
{
    fs_solver_state *state = &solver->state;
    const fs_solver_state before = *state;
    if (state->steps == 0 && solver->problem.imbalance == 1) {
        FS_TRY(soften_start(solver, error));
    }
    const double wanted = fs_wanted_step(&solver->problem, state);
    const double steps_left = fs_steps_to_land(&solver->problem, until - state->t, wanted);
    const double dt = isfinite(steps_left) ? (until - state->t) / steps_left : wanted;
    if (!(state->t + dt > state->t)) {
        return FS_FAIL(error, "the solution blew up at t = %g, where the time step fell to %g",
                       state->t, dt);
    }
    set_step(solver, dt);
    FS_TRY(fs_front_advect(solver, error));
    FS_TRY(fs_front_locate(solver, dt, error));
    FS_TRY(fs_density_solve(solver, state->planned_cycles, error));
    FS_TRY(fs_front_extend_speed(solver, error));
    FS_TRY(fs_solver_measure(solver, error));
    FS_TRY(converge(solver, error));
    state->t = steps_left > 1 ? state->t + dt : until;
    state->earlier_dt = state->dt;
    state->dt = dt;
    state->wanted_step = wanted;
    fs_lag_speeds(&solver->problem, state);
    fs_keep_balance(solver, &before);
    ++state->steps;
    return FS_OK;
}

/* The time step. */
#include "solver/internal.h"

const fs_solver_state *fs_solver_current(const fs_solver *solver)
{
    return &solver->state;
}

static double extreme(double value)
{
    return fabs(value) < 1e29 ? value : NAN;
}

fs_status fs_solver_measure(fs_solver *solver, fs_error *error)
{
    FS_TRY(fs_device_launch(solver->device, FS_KERNEL_fold_tallies, &solver->parameters,
                            (size_t)solver->parameters.x.nodes, FS_TALLIES,
                            FS_BUFFER_LIST(B(TALLY)), error));
    FS_TRY(FS_LAUNCH(make_record, 1, B(COUNTERS), B(TALLY), B(LINKS), B(POINTS), B(FRONT_DENSITY),
                     B(FRONT_SPEED), B(RECORDS)));
    double record[FS_RECORD_SIZE];
    FS_TRY(fs_device_read_reals(solver->device, B(RECORDS), 0, FS_RECORD_SIZE, record, error));
    fs_solver_state *state = &solver->state;
    const double *counts = record + FS_RECORD_COUNTS;
    if (counts[FS_COUNT_TILES] != counts[FS_COUNT_NEEDED_TILES] ||
        counts[FS_COUNT_POINTS] != counts[FS_COUNT_NEEDED_POINTS]) {
        return FS_FAIL(error, "the front broke up within one step after t = %g", state->t);
    }
    for (int sum = 0; sum < FS_RECORD_SUMS; ++sum) {
        if (!isfinite(record[sum])) {
            return FS_FAIL(error, "the solution is no longer finite after t = %g", state->t);
        }
    }
    const double h = solver->problem.grid.spacing;
    const double density = solver->units.density;
    const double speed = solver->units.length / solver->units.time;
    state->mass = density * h * h * record[FS_RECORD_MASS];
    state->area = h * h * record[FS_RECORD_AREA];
    state->perimeter = h * record[FS_RECORD_PERIMETER];
    state->x_min =
        h * (0 - extreme(record[FS_RECORD_MINUS_X_MIN]) - record[FS_RECORD_MINUS_X_MIN_OFFSET]);
    state->x_max = h * (extreme(record[FS_RECORD_X_MAX]) + record[FS_RECORD_X_MAX_OFFSET]);
    state->u_min = 0 - density * extreme(record[FS_RECORD_MINUS_U_MIN]);
    state->u_max = density * extreme(record[FS_RECORD_U_MAX]);
    state->front_u_min = 0 - density * extreme(record[FS_RECORD_MINUS_FRONT_U_MIN]);
    state->speed_min = 0 - speed * extreme(record[FS_RECORD_MINUS_SPEED_MIN]);
    state->speed_max = speed * extreme(record[FS_RECORD_SPEED_MAX]);
    state->largest_speed_change = speed * fmax(record[FS_RECORD_SPEED_CHANGE], 0);
    state->front_points = (int)counts[FS_COUNT_POINTS];
    state->mean_speed = speed * record[FS_RECORD_SPEED_SUM] / fmax(state->front_points, 1);
    solver->band_tiles = (int)counts[FS_COUNT_TILES];
    solver->residual = density * record[FS_RECORD_RESIDUAL];
    return fs_solver_reserve(solver, solver->band_tiles, state->front_points, error);
}

fs_status fs_solver_start(fs_solver *solver, fs_error *error)
{
    solver->state = (fs_solver_state){.planned_cycles = 3};
    solver->parameters.mode = FS_MODE_LOADED | FS_MODE_RAW;
    FS_TRY(fs_front_list_loaded(solver, error));
    FS_TRY(fs_front_locate(solver, error));
    solver->parameters.mode = FS_MODE_LOADED;
    FS_TRY(fs_front_locate(solver, error));
    FS_TRY(fs_density_tally(solver, error));
    FS_TRY(fs_front_extend_speed(solver, fs_first_step(&solver->problem), error));
    /* The first step starts from that extended density, which waits as u_old. Until then u is the
     * user's own. */
    fs_swap_buffers(&B(U), &B(U_OLD));
    return fs_solver_measure(solver, error);
}

fs_status fs_solver_restore(fs_solver *solver, const fs_solver_state *state, fs_error *error)
{
    solver->state = *state;
    solver->parameters.mode = FS_MODE_LOADED;
    FS_TRY(fs_front_list_loaded(solver, error));
    return fs_front_trace(solver, error);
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
    const double bdf2_weight = (1 + 2 * p->step_ratio) / (1 + p->step_ratio);
    fs_multigrid_set_shift(solver, bdf2_weight * p->diffusion_time / p->step);
}

/* The residual, with rows divided by their diagonal, at which the solve stops. A small grid can
 * afford more cycles, which keep a symmetric case symmetric and a tiny ripple accurate. */
static double solve_tolerance(const fs_solver *solver)
{
    const bool is_double = solver->device->backend.is_double;
    const double meganodes = (double)fs_grid_nodes(&solver->problem.grid) / (1 << 20);
    const double scale = fmax(fmax(fabs(solver->state.u_min), fabs(solver->state.u_max)),
                              1e-20 * solver->units.density);
    /* In single precision, round-off in the curvature grows as the grid is refined. */
    return scale * (is_double ? fmax(3e-8 * pow(fmin(meganodes, 1), 3), 1e-10)
                              : fmax(1e-6 * fmin(meganodes, 5), 3e-8));
}

/* Cycles are planned from the last step's residual, so that no read interrupts a step. Only when
 * they fall well short is the solve taken up again. */
static fs_status converge(fs_solver *solver, double dt, fs_error *error)
{
    enum { MOST_PLANNED = 8, MOST_REFINEMENTS = 100 };
    /* The residual hides smooth error. After one cycle that shifts a growth rate by some 1e-4. */
    const int fewest = solver->device->backend.is_double ? 2 : 1;
    fs_solver_state *state = &solver->state;
    state->cycles += state->planned_cycles;
    const double excess = solver->residual / solve_tolerance(solver);
    if (excess > 1 && state->planned_cycles < MOST_PLANNED) {
        ++state->planned_cycles;
    } else if (excess < 2 * FS_CYCLE_GAIN && state->planned_cycles > fewest) {
        --state->planned_cycles;
    }
    for (int refinement = 0; solver->residual > 10 * solve_tolerance(solver); ++refinement) {
        if (refinement == MOST_REFINEMENTS) {
            return FS_FAIL(error, "multigrid did not converge after t = %g (residual %g)", state->t,
                           solver->residual);
        }
        const int cycles = 2;
        FS_TRY(fs_density_refine(solver, cycles, error));
        FS_TRY(fs_front_extend_speed(solver, dt, error));
        FS_TRY(fs_solver_measure(solver, error));
        state->cycles += cycles;
    }
    return FS_OK;
}

fs_status fs_solver_step(fs_solver *solver, double until, fs_error *error)
{
    fs_solver_state *state = &solver->state;
    const double wanted = fs_wanted_step(&solver->problem, state);
    const double steps_left = fs_steps_to_land(&solver->problem, until - state->t, wanted);
    const double dt = isfinite(steps_left) ? (until - state->t) / steps_left : wanted;
    if (!(state->t + dt > state->t)) {
        return FS_FAIL(error, "the solution blew up at t = %g, where the time step fell to %g",
                       state->t, dt);
    }
    if (state->steps == 0) {
        fs_swap_buffers(&B(U), &B(U_OLD));
    }
    set_step(solver, dt);
    FS_TRY(fs_front_advect(solver, error));
    FS_TRY(fs_front_locate(solver, error));
    FS_TRY(fs_density_solve(solver, state->planned_cycles, error));
    FS_TRY(fs_front_extend_speed(solver, dt, error));
    FS_TRY(fs_solver_measure(solver, error));
    FS_TRY(converge(solver, dt, error));
    state->t = steps_left > 1 ? state->t + dt : until;
    state->dt = dt;
    state->wanted_step = wanted;
    fs_lag_speeds(&solver->problem, state);
    ++state->steps;
    return FS_OK;
}

/* The time step: the terms at the new time; move the front, and find it; solve each field; measure
 * each on the front; apply the law, and extend the speed; record. */
#include "solver/internal.h"
#include "solver/step/edges.h"

const fs_solver_state *fs_solver_current(const fs_solver *solver)
{
    return &solver->state;
}

/* The terms of the present state are those before its time, unless they jump there. */
static fs_status recall_terms(fs_solver *solver, fs_error *error)
{
    const double t = solver->state.t;
    FS_TRY(fs_move_terms_to(
        solver, t == solver->state.jump_t ? fs_just_after(&solver->problem, t) : fs_just_before(t),
        error));
    for (int row = 0; row < solver->problem.model.count; ++row) {
        fs_note_sizes(solver, row, NULL);
    }
    return FS_OK;
}

static fs_status find_first_front(fs_solver *solver, fs_error *error)
{
    FS_TRY(fs_front_locate(solver, FS_LOADED, fs_first_step(&solver->problem), error));
    return fs_fields_on_front(solver, FS_LOADED, error);
}

static fs_status find_first_speed(fs_solver *solver, fs_error *error)
{
    FS_TRY(find_first_front(solver, error));
    FS_TRY(fs_fields_tally(solver, error));
    FS_TRY(fs_find_speed(solver, FS_LOADED, (fs_step){0}, error));
    FS_TRY(fs_solver_measure(solver, FS_LOADED, (fs_step){0}, error));
    FS_TRY(fs_solver_reserve(solver, error));
    return fs_check_ranges(solver, error);
}

fs_status fs_solver_start(fs_solver *solver, fs_error *error)
{
    solver->state = (fs_solver_state){.planned_cycles = 3};
    const fs_model *model = &solver->problem.model;
    fs_set_ill_posed(&solver->state, model, model->seems_ill_posed);
    FS_TRY(recall_terms(solver, error));
    FS_TRY(fs_front_list_loaded(solver, FS_RAW, error));
    FOR_EACH_DEVICE_FIELD (field) {
        FS_TRY(fs_grid_inject(solver, field, error));
    }
    FS_TRY(fs_front_locate(solver, FS_RAW, 0, error));
    fs_solver_state *state = &solver->state;
    fs_status status = find_first_speed(solver, error);
    if (status == FS_OK && state->is_ill_posed && !fs_amplifies_noise(solver)) {
        fs_set_ill_posed(state, model, false);
        status = find_first_speed(solver, error);
    }
    FS_TRY(status != FS_OK && fs_blame_terms(solver, error) ? FS_BAD_INPUT : status);
    fs_open_balance(solver);
    state->home = !isnan(solver->problem.home) ? solver->problem.home
                  : solver->can_follow         ? (state->x_min + state->x_max) / 2
                                               : NAN;
    return FS_OK;
}

/* This waits for the first step, so that the state at t = 0 is the user's own. A wave's jump is
 * too small to measure, and tension would amplify the noise of moving its front. */
static fs_status soften_start(fs_solver *solver, fs_error *error)
{
    FS_TRY(find_first_front(solver, error));
    FS_TRY(fs_fields_soften_jumps(solver, error));
    FS_TRY(fs_front_list_loaded(solver, FS_LOADED, error));
    return find_first_speed(solver, error);
}

fs_status fs_solver_restore(fs_solver *solver, const fs_solver_state *state, fs_error *error)
{
    solver->state = *state;
    FS_TRY(recall_terms(solver, error));
    FS_TRY(fs_front_list_loaded(solver, FS_LOADED, error));
    return fs_front_trace(solver, FS_LOADED, error);
}

/* A parabola through the last three densities, once they are all BDF2's. The first step starts from
 * the density less its jump at the front, which waits as its change. */
static fs_guess first_guess(const fs_solver_state *state, double dt, double ratio)
{
    if (state->steps == 0) {
        return (fs_guess){.of_change = 1, .kept = -1};
    }
    const double of_second = fs_age_of(state) > 3 && state->earlier_dt > 0
                                 ? ratio * (dt + state->dt) / (state->dt + state->earlier_dt)
                                 : 0;
    return (fs_guess){(float)ratio, (float)of_second, 0, (float)of_second,
                      (float)(ratio / (1 + ratio))};
}

/* Two backward Euler steps come first (Rannacher), or BDF2 would overshoot a jump in the data. */
static fs_step step_of(const fs_solver *solver, double dt)
{
    const double length = dt / solver->units.time;
    const double ratio = fs_age_of(&solver->state) > 1 ? dt / solver->state.dt : 0;
    return (fs_step){length,
                     1 / length,
                     length * solver->units.length / solver->problem.grid.spacing,
                     ratio,
                     fs_repaying_haste(solver, dt),
                     first_guess(&solver->state, dt, ratio)};
}

/* Of the field that changes fastest: its growth time, or else about the time so far. */
static double time_scale(const fs_solver *solver)
{
    const fs_grid *grid = &solver->problem.grid;
    double time = INFINITY;
    for (int k = 0; k < solver->problem.model.count; ++k) {
        const fs_field now = fs_present_field(solver, k);
        time = fmin(
            time, fs_growth_sets_length(grid, &now)
                      ? 1 / now.growth
                      : pow(2 * sqrt(solver->state.t) + grid->spacing / sqrt(now.diffusivity), 2));
    }
    return time;
}

/* Of the last sweep's change, over the density. The first guess misses by about the step's own
 * error, and one cycle leaves about a tenth of that miss, so more are seldom needed. */
static double solve_tolerance(const fs_solver *solver, fs_step step)
{
    const double usual = 1e-4;        /* of what a step may change */
    const double least = 1e-7;        /* where Newton's method stalls, since W is 0 to round-off */
    const double tiny_grid = 1 << 14; /* nodes: it can afford more, so that a moved case */
    const double thorough = 2e-9;     /* gives the same answer */
    const double nodes = (double)fs_grid_nodes(&solver->problem.grid);
    const double share = step.length * solver->units.time / time_scale(solver);
    const bool is_thorough = nodes < tiny_grid && !fs_model_has_motility(&solver->problem.model);
    /* In single precision the curvature's round-off is about 1e-6 for each million nodes. */
    const double round_off =
        solver->device->backend.is_double ? 0 : 1e-6 * fmin(fmax(nodes / (1 << 20), 0.3), 5);
    /* Surface tension feeds back what is left at the front, the more the finer the grid. */
    const double finest_safe = 1.2e-3; /* of the layer */
    const double fineness =
        solver->problem.grid.spacing / fs_problem_length(&solver->problem) / finest_safe;
    const bool feeds_back =
        solver->filter_length > 0 && !fs_model_has_motility(&solver->problem.model);
    const double tightening = feeds_back ? fmax(fmin(pow(fineness, 3), 1), 0.015) : 1;
    return fmax(is_thorough ? thorough : tightening * fmax(usual * share, least), round_off);
}

static fs_status solve(fs_solver *solver, fs_phase phase, fs_step step, int cycles, fs_error *error)
{
    FS_TRY(fs_fields_solve(solver, phase, step, cycles, error));
    FS_TRY(fs_find_speed(solver, phase, step, error));
    solver->state.cycles += cycles;
    FS_TRY(fs_tally_histories(solver, error));
    FS_TRY(fs_grid_is_due(solver) ? fs_grid_choose(solver, 0, error) : FS_OK);
    return fs_solver_measure(solver, phase, step, error);
}

/* Cycles are planned from the last step's residual, so that no read interrupts a step. Only when
 * they fall well short is the solve taken up again. */
static fs_status converge(fs_solver *solver, fs_step step, fs_error *error)
{
    enum { MOST_PLANNED = 8, MOST_REFINEMENTS = 100, CYCLES_A_REFINEMENT = 2 };
    fs_solver_state *state = &solver->state;
    const double most_excess = 10; /* times the tolerance */
    const double tolerance = solve_tolerance(solver, step);
    const double excess = solver->residual / tolerance;
    if (excess > 1 && state->planned_cycles < MOST_PLANNED) {
        ++state->planned_cycles;
    } else if (excess < 2 * FS_CYCLE_GAIN && state->planned_cycles > 1) {
        --state->planned_cycles;
    }
    /* At the edge of empty ground Newton's method may creep, and then less must do. */
    const double conceded = 1e-6; /* for each five refinements after the first five */
    for (int refinement = 0;
         solver->residual > fmax(most_excess * tolerance, conceded * (refinement - 5) / 5);
         ++refinement) {
        if (refinement == MOST_REFINEMENTS) {
            FS_TRY(fs_check_ranges(solver, error));
            return FS_FAIL(error, "multigrid did not converge after t = %g (residual %g)", state->t,
                           solver->residual);
        }
        FS_TRY(solve(solver, FS_REFINED, step, CYCLES_A_REFINEMENT, error));
    }
    return fs_check_ranges(solver, error);
}

/* Terms that are new may need levels that the grid lacks. */
static fs_status renew_grid(fs_solver *solver, fs_error *error)
{
    FS_TRY(fs_solver_make_room(solver, error));
    FS_TRY(fs_grid_renew(solver, error));
    bool is_varied = false;
    FS_FOR_EACH_FIELD (field, &solver->problem.model) {
        is_varied = is_varied || fs_terms_need_levels(field->terms);
    }
    return is_varied && fs_age_of(&solver->state) == 0 ? fs_grid_settle(solver, error) : FS_OK;
}

static fs_moment moment_at(const fs_solver *solver, double t)
{
    return (fs_moment){t, solver->problem.grid.spacing * (double)solver->state.shifted_cells};
}

typedef struct {
    fs_step_bound limit;
    double dt, end;
} step_plan;

static step_plan plan_step(const fs_solver *solver, double until)
{
    const fs_problem *problem = &solver->problem;
    const fs_solver_state *state = &solver->state;
    const fs_moment now = moment_at(solver, state->t);
    const fs_step_bound limit =
        fs_following_step(problem, state->fields, now, fs_wanted_step(solver));
    until = fs_next_stop(problem, now, limit.length, until);
    const double wanted = limit.length;
    const double steps_left = fs_steps_to_land(problem, until - state->t, wanted);
    const double dt = isfinite(steps_left) ? (until - state->t) / steps_left : wanted;
    return (step_plan){limit, dt, steps_left > 1 ? state->t + dt : until};
}

/* Where a term jumps, the past says nothing of the next step: BDF2 starts anew, from the speed that
 * the new terms give. */
static fs_status restart(fs_solver *solver, fs_node jump, fs_error *error)
{
    fs_solver_state *state = &solver->state;
    state->jump_t = state->t;
    state->jump_step = state->steps;
    state->limit = (fs_step_bound){state->dt, FS_BY_JUMP, jump};
    state->pace.density_step = 0;
    FS_TRY(recall_terms(solver, error));
    FS_TRY(fs_fields_on_front(solver, FS_REFINED, error));
    FS_TRY(fs_fields_tally(solver, error));
    FS_TRY(fs_find_speed(solver, FS_REFINED, (fs_step){0}, error));
    FS_TRY(solver->has_chosen ? fs_grid_choose(solver, 0, error) : FS_OK);
    return fs_solver_measure(solver, FS_REFINED, (fs_step){0}, error);
}

static fs_status take_step(fs_solver *solver, double until, fs_error *error)
{
    const long steps_a_slope = 8;  /* a reaction's slope changes little in those */
    const double edge_cells = 0.5; /* as the grid counts a moving edge's step */
    const fs_problem *problem = &solver->problem;
    fs_solver_state *state = &solver->state;
    FS_TRY(renew_grid(solver, error));
    const fs_solver_state before = *state;
    if (state->steps == 0 && problem->imbalance == 1) {
        FS_TRY(recall_terms(solver, error));
        FS_TRY(soften_start(solver, error));
    }
    const step_plan plan = plan_step(solver, until);
    if (!(state->t + plan.dt > state->t)) {
        return FS_FAIL(error, "the solution blew up at t = %g, where the time step fell to %g",
                       state->t, plan.dt);
    }
    const fs_step step = step_of(solver, plan.dt);
    state->grid_travel +=
        fmax(fs_fastest_speed(state) * (1 + fabs(step.haste)) * plan.dt / problem->grid.spacing,
             fs_has_moving_edge(problem->model.terms) ? edge_cells : 0);
    ++state->grid_steps;
    FS_TRY(fs_move_terms_to(solver, fs_just_before(plan.end), error));
    solver->has_slopes = fs_age_of(state) % steps_a_slope == 0;
    FS_TRY(fs_front_advect(solver, step, error));
    FS_TRY(fs_front_locate(solver, FS_STEPPED, plan.dt, error));
    FS_TRY(fs_fields_on_front(solver, FS_STEPPED, error));
    FS_TRY(solve(solver, FS_STEPPED, step, state->planned_cycles, error));
    FS_TRY(converge(solver, step, error));
    state->t = plan.end;
    state->earlier_dt = state->dt;
    state->dt = plan.dt;
    state->wanted_step = plan.limit.length;
    state->limit = plan.limit;
    fs_keep_balance(solver, &before, step.ratio);
    ++state->steps;
    fs_judge_step(solver, fs_has_edge_moved(problem, moment_at(solver, before.t), plan.dt));
    fs_judge_front(solver);
    const fs_node jump = fs_jump_at(problem, moment_at(solver, state->t));
    return jump != 0 ? restart(solver, jump, error) : FS_OK;
}

fs_status fs_solver_step(fs_solver *solver, double until, fs_error *error)
{
    const fs_status status = take_step(solver, until, error);
    return status != FS_OK && fs_blame_terms(solver, error) ? FS_FAILED : status;
}

/* The time step: the terms at the new time; move the front, and find it; solve each field; measure
 * each on the front; apply the law, and extend the speed; record. */
#include "model/clock.h"
#include "solver/internal.h"
#include "solver/step/edges.h"

const fs_solver_state *fs_solver_current(const fs_solver *solver)
{
    return &solver->state;
}

/* A parabola through the last three densities, once they are all BDF2's. The first step starts from
 * the density less its jump at the front, which waits as its change. */
static fs_guess first_guess(const fs_solver_state *state, double dt, double ratio)
{
    if (state->steps == 0) {
        return (fs_guess){.of_change = 1, .kept = -1, .back = FS_USUAL_BACK};
    }
    const double of_second = fs_age_of(state) > 3 && state->earlier_dt > 0
                                 ? ratio * (dt + state->dt) / (state->dt + state->earlier_dt)
                                 : 0;
    return (fs_guess){
        (float)ratio, (float)of_second, 0, (float)of_second, (float)(ratio / (1 + ratio)),
        FS_USUAL_BACK};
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
                     fs_repaying_creep(solver, dt) * solver->units.time / solver->units.length,
                     first_guess(&solver->state, dt, ratio)};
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
    for (int pass = 0; is_varied && fs_age_of(&solver->state) == 0 && pass < solver->top; ++pass) {
        FS_TRY(fs_grid_choose_at_once(solver, error));
    }
    return FS_OK;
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

/* A reaction's slope changes little in a few steps, and in many that are very short. */
static bool are_slopes_due(const fs_solver *solver, double dt)
{
    const long few = 8;
    const long many = 32;
    const double most_share = 0.1; /* of the time in which the fields change */
    const fs_solver_state *state = &solver->state;
    double rate = state->pace.rate;
    for (int row = 0; row < solver->problem.model.count; ++row) {
        rate = fmax(rate, state->fields[row].sizes.slope);
    }
    const bool are_short = (solver->problem.model.terms->depends & FS_OF_T) == 0 &&
                           (double)many * dt * rate < most_share;
    return fs_age_of(state) % (are_short ? many : few) == 0;
}

static fs_status take_step(fs_solver *solver, double until, fs_error *error)
{
    const double edge_cells = 0.5;   /* as the grid counts a moving edge's step */
    const double most_growth = 1e15; /* beyond which a square in single precision may overflow */
    const fs_problem *problem = &solver->problem;
    fs_solver_state *state = &solver->state;
    FS_TRY(renew_grid(solver, error));
    const fs_solver_state before = *state;
    if (state->steps == 0 && problem->imbalance == 1) {
        FS_TRY(fs_recall_terms(solver, error));
        FS_TRY(fs_soften_start(solver, error));
    }
    const step_plan plan = plan_step(solver, until);
    if (!(state->t + plan.dt > state->t)) {
        const int row = fs_overgrown_row(solver, 1e3);
        return row >= 0 ? fs_tell_blow_up(solver, row, error)
                        : FS_FAIL(error,
                                  "the solution blew up at t = %s, where the time step fell to %g",
                                  fs_clock_text(&solver->problem, state->t, 6).text, plan.dt);
    }
    fs_step step = step_of(solver, plan.dt);
    state->grid_travel +=
        fmax(fs_fastest_speed(state) * (1 + fabs(step.haste)) * plan.dt / problem->grid.spacing,
             fs_has_moving_edge(problem->model.terms) || problem->model.terms->threshold_count > 0
                 ? edge_cells
                 : 0);
    ++state->grid_steps;
    FS_TRY(fs_move_terms_to(solver, fs_just_before(plan.end), error));
    bool has_stiff = false;
    FS_TRY(fs_choose_stiff(solver, plan.dt, &has_stiff, error));
    step.guess.back = has_stiff ? 0 : step.guess.back; /* which is where a decay is taken */
    solver->has_slopes = are_slopes_due(solver, plan.dt);
    FS_TRY(fs_front_advect(solver, step, error));
    FS_TRY(fs_front_locate(solver, FS_STEPPED, plan.dt, error));
    FS_TRY(fs_solve_step(solver, step, error));
    state->t = plan.end;
    state->earlier_dt = state->dt;
    state->dt = plan.dt;
    state->wanted_step = plan.limit.length;
    state->limit = plan.limit;
    fs_keep_balance(solver, &before, step.ratio);
    ++state->steps;
    fs_judge_step(solver, before.mean_speed,
                  fs_has_edge_moved(problem, moment_at(solver, before.t), plan.dt));
    fs_judge_front(solver);
    const int overgrown = problem->model.is_coupled ? fs_overgrown_row(solver, most_growth) : -1;
    FS_TRY(overgrown >= 0 ? fs_tell_blow_up(solver, overgrown, error) : FS_OK);
    const fs_node jump = fs_jump_at(problem, moment_at(solver, state->t));
    return jump != 0 ? fs_restart(solver, jump, error) : FS_OK;
}

fs_status fs_solver_step(fs_solver *solver, double until, fs_error *error)
{
    const fs_status status = take_step(solver, until, error);
    return status != FS_OK && fs_blame_terms(solver, error) ? FS_FAILED : status;
}

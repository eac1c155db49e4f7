/* A state that no step has led to: the first, a saved one, or one at which a term jumps. */
#include "solver/internal.h"

fs_status fs_recall_terms(fs_solver *solver, fs_error *error)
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

/* Each field's terms at its present values, and its value on the front. */
static fs_status take_terms(fs_solver *solver, fs_phase phase, fs_error *error)
{
    solver->has_slopes = true;
    FS_TRY(fs_couple_fields(solver, FS_LOADED, (fs_guess){0}, error));
    return fs_fields_on_front(solver, phase, error);
}

static fs_status measure_state(fs_solver *solver, fs_phase phase, fs_error *error)
{
    FS_TRY(take_terms(solver, phase, error));
    FS_TRY(fs_fields_tally(solver, error));
    FS_TRY(fs_find_speed(solver, phase, (fs_step){0}, error));
    return fs_solver_measure(solver, phase, (fs_step){0}, error);
}

/* Each pass is a cycle of Newton's method. */
static fs_status solve_steady(fs_solver *solver, fs_phase phase, fs_error *error)
{
    const int most_passes = 3000;
    const double conceded = 3e-9; /* for each, since slow cycles magnify the round-off */
    for (int pass = 0;; ++pass) {
        bool has_stiff = false;
        FS_TRY(fs_check_uniqueness(solver, error));
        fs_damp_swings(solver, pass);
        FS_TRY(fs_choose_stiff(solver, 0, &has_stiff, error));
        FS_TRY(take_terms(solver, phase, error));
        FS_TRY(fs_fields_solve_steady(solver, FS_LOADED, (fs_step){0}, 0, error));
        FS_TRY(fs_solver_measure(solver, phase, (fs_step){0}, error));
        const fs_device_field *worst = fs_least_settled(solver, true);
        if (worst->residual <= fmax(fs_steady_tolerance(solver), conceded * pass)) {
            return measure_state(solver, phase, error);
        }
        if (pass == most_passes || fs_overgrown_row(solver, 1e15) >= 0) {
            return fs_tell_unsettled(solver, worst, error);
        }
    }
}

/* With its steady fields solved, so that the front has its speed. */
static fs_status complete_state(fs_solver *solver, fs_phase phase, fs_error *error)
{
    FS_TRY(measure_state(solver, phase, error));
    FS_TRY(fs_least_settled(solver, true) != NULL ? solve_steady(solver, phase, error) : FS_OK);
    solver->state.pace.coupled_step = fs_coupled_step(solver);
    return FS_OK;
}

static fs_status locate_first_front(fs_solver *solver, fs_error *error)
{
    return fs_front_locate(solver, FS_LOADED, fs_first_step(&solver->problem), error);
}

static fs_status find_first_speed(fs_solver *solver, fs_error *error)
{
    FS_TRY(locate_first_front(solver, error));
    FS_TRY(complete_state(solver, FS_LOADED, error));
    FS_TRY(fs_solver_reserve(solver, error));
    return fs_check_ranges(solver, error);
}

/* The first grid knows only the values that the user gave. Steady fields, drifts and thresholds may
 * need more levels, and a place gains one at a time. */
static fs_status settle_first_grid(fs_solver *solver, fs_error *error)
{
    const fs_model *model = &solver->problem.model;
    for (int pass = 0;
         (model->is_coupled || fs_planes_need_levels(model->terms)) && pass < solver->top; ++pass) {
        FS_TRY(fs_grid_choose_at_once(solver, error));
        FS_TRY(fs_recall_terms(solver, error));
        FS_TRY(find_first_speed(solver, error));
    }
    return FS_OK;
}

/* Until the first values are known, any field may lie below 0. */
static fs_status find_signs(fs_solver *solver, fs_error *error)
{
    FS_TRY(locate_first_front(solver, error));
    FS_TRY(measure_state(solver, FS_LOADED, error));
    fs_find_signs(solver);
    solver->has_terms = false;
    return fs_recall_terms(solver, error);
}

fs_status fs_solver_start(fs_solver *solver, fs_error *error)
{
    solver->state = (fs_solver_state){.pace.coupled_step = INFINITY};
    const fs_model *model = &solver->problem.model;
    fs_set_ill_posed(&solver->state, model, model->seems_ill_posed);
    for (int row = 0; row < model->count; ++row) {
        solver->state.fields[row].is_signed = model->is_coupled;
        solver->state.fields[row].planned_cycles = 3;
    }
    FS_TRY(fs_recall_terms(solver, error));
    FS_TRY(fs_mirror_level_set(solver, true, false, error));
    FS_TRY(fs_front_list_loaded(solver, FS_RAW, error));
    FOR_EACH_DEVICE_FIELD (field) {
        FS_TRY(fs_mirror_field(solver, field, true, error));
        FS_TRY(fs_fill_coast(solver, field, 0, true, error));
        FS_TRY(fs_grid_inject(solver, field, error));
    }
    FS_TRY(fs_front_locate(solver, FS_RAW, 0, error));
    fs_solver_state *state = &solver->state;
    fs_status status = model->is_coupled ? find_signs(solver, error) : FS_OK;
    status = status == FS_OK ? find_first_speed(solver, error) : status;
    if (status == FS_OK && state->is_ill_posed && !fs_amplifies_noise(solver)) {
        fs_set_ill_posed(state, model, false);
        status = find_first_speed(solver, error);
    }
    if (status == FS_OK) {
        fs_open_balance(solver);
        status = settle_first_grid(solver, error);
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
fs_status fs_soften_start(fs_solver *solver, fs_error *error)
{
    FS_TRY(locate_first_front(solver, error));
    FS_TRY(take_terms(solver, FS_LOADED, error));
    FS_TRY(fs_fields_soften_jumps(solver, error));
    FS_TRY(fs_front_list_loaded(solver, FS_LOADED, error));
    return find_first_speed(solver, error);
}

fs_status fs_solver_restore(fs_solver *solver, const fs_solver_state *state, fs_error *error)
{
    solver->state = *state;
    FS_TRY(fs_recall_terms(solver, error));
    FS_TRY(fs_front_list_loaded(solver, FS_LOADED, error));
    return fs_front_trace(solver, FS_LOADED, error);
}

/* BDF2 starts anew, from the speed that the new terms give. */
fs_status fs_restart(fs_solver *solver, fs_node jump, fs_error *error)
{
    fs_solver_state *state = &solver->state;
    state->jump_t = state->t;
    state->jump_step = state->steps;
    state->limit = (fs_step_bound){state->dt, FS_BY_JUMP, jump};
    state->pace.density_step = 0;
    FS_TRY(fs_recall_terms(solver, error));
    FS_TRY(complete_state(solver, FS_REFINED, error));
    fs_keep_volume(solver, NULL);
    if (solver->has_chosen) {
        FS_TRY(fs_grid_choose(solver, 0, error));
        FS_TRY(fs_grid_read_counts(solver, error));
    }
    return FS_OK;
}

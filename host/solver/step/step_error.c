/* The longest steps whose error is no larger than the grid's. Both errors are judged from the
 * solution: by how fast it changes in time, and how that change varies from node to node. */
#include "solver/internal.h"

double fs_smoothest_share(const fs_grid *grid)
{
    return 1 / fmax(grid->cells_x, grid->cells_y);
}

/* A second change needs two steps of the same terms. Where those are short, the rates last for
 * several. */
static bool is_history_due(const fs_solver_state *state)
{
    const long most_steps = 4;
    const double most_share = 0.02;
    const long age = fs_age_of(state);
    return age >= 2 && (state->pace.density_step == 0 || age % most_steps == 0 ||
                        state->pace.rate * state->dt > most_share);
}

fs_status fs_tally_histories(fs_solver *solver, fs_error *error)
{
    const fs_solver_state *state = &solver->state;
    const int count = fs_graded_slots(solver, 0).count;
    solver->has_histories = is_history_due(state);
    for (int k = 0; solver->has_histories && k < solver->problem.model.count; ++k) {
        const fs_device_field *field = &solver->fields[k];
        const fs_field now = fs_present_field(solver, k);
        if (now.is_steady) {
            continue;
        }
        const double largest = fs_size_of(&state->fields[k]);
        const double size = fs_table_potential(now.table, largest) / field->unit;
        /* A tail that falls faster than sqrt(g / D) does not pull its front. */
        const double fading_share = now.table != NULL && fs_table_motility(now.table, 0, 0) < 0.01
                                        ? 0
                                        : -expm1(-fmin(0.9 * solver->problem.grid.spacing *
                                                           sqrt(now.growth / now.diffusivity),
                                                       0.5));
        /* Below this, steps leave a level remnant at the end of any tail. */
        const double least_fading = state->steps > 2 ? 1e-28 : 0;
        FS_TRY(LAUNCH(tally_history, fs_items(count), OWN_LEVELS, OVERLAPS, PHI, STATE(field),
                      .side = now.side, .scale = size > 0 ? 1 / fmax(size, 1e-30) : 1,
                      .least_fading = least_fading, .fading_share = fading_share, .count = count,
                      .histories = field->histories));
    }
    return FS_OK;
}

/* A mode exp(s t + i k x) errs by about s^3 dt^2 / 3 from the steps, and by D k^4 h^2 / 12 from the
 * grid. So s dt may be a multiple of k h sqrt(D k^2 / s). Here s = |u_tt| / |u_t| and
 * k = |grad u_t| / |u_t|. What changes faster than the field itself can is forced, and its errors
 * do not add up. */
static double allowed_share(const fs_solver *solver, int row, double rate, double kh)
{
    const double of_cell = 0.95;
    const double most_root = 0.75; /* that of a travelling wave */
    const double of_layer = 0.7;   /* the grid errs behind a front, however smooth the change is */
    const fs_grid *grid = &solver->problem.grid;
    const fs_field now = fs_present_field(solver, row);
    if (solver->state.front_points > 0) {
        kh = hypot(kh, of_layer * grid->spacing / fs_field_length(grid, &now));
    }
    const double decay = fs_present_diffusivity(solver, row) * pow(kh / grid->spacing, 2);
    const double root = fmin(sqrt(decay / fmin(rate, now.growth + decay)), most_root);
    return hypot(of_cell * kh * root, fs_smoothest_share(grid));
}

static double least_step(const fs_solver *solver, int row);

/* A field that only follows the front takes its noise from there. It keeps to the first field's
 * least step, unless it or its exchanges are faster. */
static double least_beside_front(const fs_solver *solver, int row)
{
    const fs_solver_state *state = &solver->state;
    const double share = 0.3 * solver->problem.grid.spacing / fs_problem_length(&solver->problem);
    const double own_time =
        fmin(1 / state->fields[row].sizes.rising_slope, 4 * state->pace.coupled_step);
    return fmin(least_step(solver, 0), share * own_time);
}

/* Noise in the second change does not shrink with the step, and would shorten it without end. A
 * front makes most, and has limits of its own. */
static double least_step(const fs_solver *solver, int row)
{
    const fs_solver_state *state = &solver->state;
    const fs_grid *grid = &solver->problem.grid;
    const fs_field now = fs_present_field(solver, row);
    const bool has_front = state->front_points > 0;
    if (has_front && row > 0 && !fs_leads(&now)) {
        return least_beside_front(solver, row);
    }
    const double layer = has_front && state->jump_step == 0
                             ? INFINITY
                             : sqrt(now.diffusivity * (state->t - state->jump_t));
    const double usual = grid->spacing * fmin(layer, fs_field_length(grid, &now)) / now.diffusivity;
    return has_front ? 0.3 * usual : fmin(0.02 * usual, fs_smoothest_share(grid) / now.growth);
}

/* The step solves  |u_tt| dt^2 = share |u_t| dt + a negligible part of |u|. */
static void judge_density(fs_solver *solver, int row, double recent_rate)
{
    fs_solver_state *state = &solver->state;
    fs_pace_state *pace = &state->pace;
    const double *history = solver->fields[row].history;
    const double u_t = sqrt(history[FS_HISTORY_CHANGES]) / state->dt;
    /* A density that the reaction drives may change steadily everywhere, and still err. */
    const double least_rate = fmin(recent_rate, 0.4 * fs_present_field(solver, row).growth);
    const double u_tt =
        fmax(sqrt(history[FS_HISTORY_SECONDS]) / (state->dt * (state->dt + state->earlier_dt) / 2),
             least_rate * u_t);
    state->fields[row].rises = history[FS_HISTORY_RISE] > 0;
    state->fields[row].is_fading = history[FS_HISTORY_FADING] > 0;
    if (!(u_t > 0 && u_tt > 0)) {
        return;
    }
    const double kh = sqrt(history[FS_HISTORY_SLOPES] / history[FS_HISTORY_CHANGES]);
    /* The solve leaves as much noise at a front as single precision does, and a table resolves W to
     * about 1e-14. */
    const bool is_tabled = solver->problem.model.fields[row].table != NULL;
    const double round_off =
        (solver->device->backend.is_double && state->front_points == 0 ? 1e-12 : 3e-7) +
        (is_tabled ? 1e-12 * solver->fields[row].unit / fabs(solver->fields[row].most_potential)
                   : 0);
    const double negligible =
        (3e-3 * pow(fs_smoothest_share(&solver->problem.grid), 2) + round_off) *
        sqrt(history[FS_HISTORY_SIZES]);
    const double half = allowed_share(solver, row, u_tt / u_t, kh) * u_t / u_tt / 2;
    pace->density_step = fmin(pace->density_step, fmax(half + sqrt(half * half + negligible / u_tt),
                                                       least_step(solver, row)));
    pace->rate = fmax(pace->rate, u_tt / u_t);
    pace->cell_wavenumber = fmax(pace->cell_wavenumber, kh);
}

/* A small ripple hardly shows in the density. Its rate omega errs by about (omega dt)^2 from the
 * steps, and by (q h / 2)^2 + (h / L)^2 from the grid. Both omega and q are those of the speed's
 * unevenness, which wavers as the front passes the nodes. So several steps count, and on a fine
 * grid more. */
static void judge_ripples(const fs_solver *solver, fs_pace_state *pace)
{
    /* Surface tension's filter lengthens with the step, and so adds to its error. */
    const double of_cell = solver->filter_length > 0 ? 0.24 : 0.29;
    const double fastest = 4; /* in D / L^2: a faster ripple is soon gone */
    const fs_solver_state *state = &solver->state;
    const fs_front_ripples *now = &solver->ripples;
    const fs_field first = fs_present_field(solver, 0);
    const double length = fs_field_length(&solver->problem.grid, &first);
    const double kh = solver->problem.grid.spacing / length;
    const double least_lag = 0.03 * length * length / first.diffusivity;
    /* The speeds of the first moments are mostly noise from the start. */
    const bool is_settled =
        pace->lagged_t > 0 && fs_age_of(state) > 2 && state->t - state->jump_t > least_lag / 3;
    const double kept = is_settled ? fmax(0.875, least_lag / (least_lag + state->dt)) : 0;
    const double drift = fmin(fabs(now->unevenness - pace->lagged_unevenness) /
                                  fmax(state->t - pace->lagged_t, least_lag),
                              fastest * first.diffusivity / (length * length) * now->unevenness);
    const double round_off = solver->device->backend.is_double ? 1e-9 : 1e-6;
    const double allowed = hypot(now->cell_slope / 2, kh * now->unevenness) +
                           (kh * kh * kh + round_off) * state->ripple_speed;
    pace->ripple_step = kept > 0 && drift > 0 ? of_cell * allowed / drift : INFINITY;
    pace->lagged_t = state->t + kept * (pace->lagged_t - state->t);
    pace->lagged_unevenness = now->unevenness + kept * (pace->lagged_unevenness - now->unevenness);
}

/* An edge that moves switches one node at a time. That leaves an error of first order, which no
 * step removes, and a second change that is mostly noise. A travelling wave's step then serves. */
static double step_with_edge(const fs_solver *solver)
{
    const double cells_spread = 0.4;
    double step = INFINITY;
    for (int k = 0; k < solver->problem.model.count; ++k) {
        const fs_field now = fs_present_field(solver, k);
        step = fmin(step, cells_spread * solver->problem.grid.spacing *
                              fs_field_length(&solver->problem.grid, &now) / now.diffusivity);
    }
    return step;
}

/* A steady field has no history to judge by, so a front that it moves has only its own. As that
 * front slows, half a cell no longer bounds the step. Its acceleration a may then move it by about
 * h^2 / R in one, on a body of the radius R. */
static double pressure_step(const fs_solver *solver, double earlier_speed)
{
    const double of_cell = 0.7;
    const fs_solver_state *state = &solver->state;
    bool has_pressure = false;
    FS_FOR_EACH_FIELD (field, &solver->problem.model) {
        has_pressure = has_pressure || (field->is_steady && field->kappa != 0);
    }
    const double acceleration = fabs(state->mean_speed - earlier_speed) / state->dt;
    const double radius = fmin(2 * state->area / state->perimeter, state->perimeter / FS_PI);
    return has_pressure && state->front_points > 0
               ? of_cell * solver->problem.grid.spacing / sqrt(radius * acceleration)
               : INFINITY;
}

void fs_judge_step(fs_solver *solver, double earlier_speed, bool has_edge_moved)
{
    fs_pace_state *pace = &solver->state.pace;
    const double recent_rate = pace->rate /= 1 + 0.3 * pace->rate * solver->state.dt;
    if (solver->has_histories) {
        pace->density_step = INFINITY;
        pace->rate = pace->cell_wavenumber = 0;
        for (int row = 0; row < solver->problem.model.count; ++row) {
            judge_density(solver, row, recent_rate);
        }
    }
    solver->has_histories = false;
    pace->coupled_step = solver->has_slopes ? fs_coupled_step(solver) : pace->coupled_step;
    judge_ripples(solver, pace);
    if (has_edge_moved && pace->density_step > 0) {
        pace->density_step = pace->ripple_step = step_with_edge(solver);
    }
    pace->ripple_step = fmin(pace->ripple_step, pressure_step(solver, earlier_speed));
}

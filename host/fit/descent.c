#include "fit/descent.h"

#include <cminpack.h>
#include <stdlib.h>
#include <string.h>

enum { MOST = FS_MOST_UNKNOWNS };

typedef struct {
    fs_fitting *fit;
    const fs_descent *descent;
    fs_trial *best, trial, other;
    fs_slopes *slopes;
    fs_place anchor;
    double least;        /* misfit so far, with the anchor's */
    double gain;         /* that the slopes promise */
    double last_length;  /* of the step since the slopes were taken */
    double *offsets;     /* from the anchor; MINPACK's x */
    fs_unknown_set held; /* the unknowns that are fixed, or are pushed against a bound */
    bool slopes_are_fresh, last_run_failed, has_stalled;
    fs_status status;
    fs_error *error;
} search;

/* The number of steps jumps as a key changes, so a difference is a wide one: by the last slopes,
 * about a standard error. */
static double difference_width(const fs_fitting *fit, const fs_slopes *slopes, const double *column,
                               int unknown)
{
    const double curvature = fs_slopes_gradient(fit, slopes, column, unknown);
    return curvature > 0 ? fmin(fmax(1 / sqrt(curvature), 0.01), 0.05) : 0.01;
}

/* Sets the columns of the unknowns in `left`, and returns those whose runs failed. */
static fs_unknown_set take_differences(fs_fitting *fit, const fs_trial_grid *grid,
                                       const fs_trial *centre, const double *widths,
                                       fs_unknown_set left, fs_trial *trials, fs_slopes *slopes)
{
    const size_t residuals = fit->targets.residual_count;
    size_t count = 0;
    for (int k = 0; k < fit->unknowns.count; ++k) {
        if ((left & fs_only(k)) != 0) {
            trials[count].place = centre->place;
            trials[count++].place.z[k] += widths[k];
        }
    }
    fs_trials_run(fit, grid, centre, trials, count, NULL);
    for (int k = 0; k < fit->unknowns.count; ++k) {
        const fs_trial *trial = (left & fs_only(k)) != 0 ? trials++ : centre;
        const double width = trial->place.z[k] - centre->place.z[k];
        for (size_t m = 0; trial->coarseness > 0 && width != 0 && m < residuals; ++m) {
            slopes->columns[(size_t)k * residuals + m] =
                (trial->residuals[m] - centre->residuals[m]) / width;
            left &= ~fs_only(k);
        }
    }
    return left;
}

/* Where a run fails, the difference is taken on the other side. */
fs_status fs_differentiate(fs_fitting *fit, const fs_trial_grid *grid, const fs_trial *centre,
                           int fixed, fs_slopes *slopes, fs_error *error)
{
    const size_t residuals = fit->targets.residual_count;
    const int count = fit->unknowns.count;
    fs_trial *trials = calloc((size_t)count, sizeof *trials);
    fs_status status = trials == NULL ? FS_OUT_OF_MEMORY(error) : FS_OK;
    double widths[MOST] = {0};
    fs_unknown_set left = 0;
    for (int k = 0; status == FS_OK && k < count; ++k) {
        const fs_unknown *unknown = &fit->unknowns.items[k];
        const double z = centre->place.z[k];
        double *column = slopes->columns + (size_t)k * residuals;
        const double wide = difference_width(fit, slopes, column, k);
        widths[k] = unknown->high - z > fmin(wide, z - unknown->low) ? wide : -wide;
        memset(column, 0, residuals * sizeof *column);
        left |= k == fixed ? 0 : fs_only(k);
        status = fs_trial_create(fit, &trials[k], error);
    }
    for (int side = 0; status == FS_OK && side < 2 && left != 0; ++side) {
        left = take_differences(fit, grid, centre, widths, left, trials, slopes);
        for (int k = 0; k < count; ++k) {
            widths[k] = -widths[k];
        }
    }
    for (int k = 0; trials != NULL && k < count; ++k) {
        fs_trial_free(&trials[k]);
    }
    free(trials);
    return status;
}

/* The least fall that is worth a run. Far above `enough` it is a share of the way down. */
static double worthwhile(const search *state)
{
    const fs_descent *descent = state->descent;
    return descent->tolerance + (descent->enough > 0 ? 0.05 * (state->least - descent->enough) : 0);
}

static void find_gain(search *state)
{
    const fs_fitting *fit = state->fit;
    fs_unknown_set held = 0;
    for (int k = 0; k < fit->unknowns.count; ++k) {
        const double z = state->best->place.z[k];
        const double gradient = fs_slopes_gradient(fit, state->slopes, state->best->residuals, k);
        if (k == state->descent->fixed || (z <= fit->unknowns.items[k].low && gradient > 0) ||
            (z >= fit->unknowns.items[k].high && gradient < 0)) {
            held |= fs_only(k);
        }
        state->offsets[k] = z - state->anchor.z[k]; /* MINPACK's step may have left the bounds */
    }
    state->status = fs_slopes_invert(fit, held, FS_ANCHOR, state->slopes, state->error);
    fs_place move;
    state->gain = fs_slopes_move(fit, state->slopes, state->best->residuals, &move);
    state->held = held;
}

/* Slopes from a short way back are enough to show that the search is over. Those at an estimate
 * also give its covariance, and so must be from nearer than a profile's. */
static void linearise(search *state)
{
    state->slopes_are_fresh = true;
    if (state->last_length == 0) {
        find_gain(state);
        return;
    }
    if (state->last_length < (state->descent->fixed < 0 ? 0.05 : 0.3)) {
        find_gain(state);
        if (state->has_stalled || state->gain <= worthwhile(state)) {
            return;
        }
    }
    state->status = fs_differentiate(state->fit, state->descent->grid, state->best,
                                     state->descent->fixed, state->slopes, state->error);
    if (state->status == FS_OK) {
        find_gain(state);
    }
}

static void fill_residuals(const search *state, const fs_trial *trial, double *residuals)
{
    fs_weigh(state->fit, trial->residuals, residuals);
    for (int k = 0; k < state->fit->unknowns.count; ++k) {
        residuals[state->fit->targets.residual_count + (size_t)k] =
            FS_ANCHOR * (trial->place.z[k] - state->anchor.z[k]);
    }
}

/* Leaves the linear model's residuals in the other trial. */
static void extrapolate(search *state, const fs_place *place)
{
    const size_t count = state->fit->targets.residual_count;
    state->other.place = *place;
    state->other.coarseness = state->best->coarseness;
    memcpy(state->other.residuals, state->best->residuals, count * sizeof(double));
    for (size_t unknown = 0; unknown < (size_t)state->fit->unknowns.count; ++unknown) {
        const double move = place->z[unknown] - state->best->place.z[unknown];
        for (size_t k = 0; k < count; ++k) {
            state->other.residuals[k] += move * state->slopes->columns[unknown * count + k];
        }
    }
}

/* A straight step leaves a curved valley. A second, of at most half its length, cancels what was
 * not linear: the geodesic acceleration of Transtrum and Sethna (2012). */
static void add_geodesic_acceleration(search *state, double length)
{
    fs_fitting *fit = state->fit;
    extrapolate(state, &state->trial.place);
    for (size_t k = 0; k < fit->targets.residual_count; ++k) {
        state->other.residuals[k] = state->trial.residuals[k] - state->other.residuals[k];
    }
    fs_slopes damped = {.columns = state->slopes->columns};
    const double anchor = sqrt(fs_misfit(fit, &state->other)) / length + FS_ANCHOR;
    state->status = fs_slopes_invert(fit, state->held, anchor, &damped, state->error);
    fs_place place;
    fs_slopes_move(fit, &damped, state->other.residuals, &place);
    for (int k = 0; k < fit->unknowns.count; ++k) {
        place.z[k] += state->trial.place.z[k];
    }
    if (fs_trial_run(fit, state->descent->grid, place, &state->other, NULL) == FS_OK &&
        fs_misfit(fit, &state->other) < fs_misfit(fit, &state->trial)) {
        fs_trial_swap(&state->trial, &state->other);
    }
}

/* Returns false where the step has shrunk until it promises nothing. So too where a short or modest
 * one breaks its promise, since the runs' own noise then hides the slope. */
static bool try_step(search *state, const double *offsets, int rows, double *residuals)
{
    fs_fitting *fit = state->fit;
    fs_place place = state->anchor;
    double length = 0;
    for (int k = 0; k < fit->unknowns.count; ++k) {
        place.z[k] += k == state->descent->fixed ? 0 : offsets[k];
        length = hypot(length, place.z[k] - state->best->place.z[k]);
    }
    fill_residuals(state, state->best, residuals);
    if (!state->slopes_are_fresh && length < 1e-12) {
        return true;
    }
    extrapolate(state, &place);
    const double before = fs_misfit(fit, state->best);
    const double promised = before - fs_misfit(fit, &state->other);
    if (fabs(promised) < worthwhile(state) / 2) {
        return false;
    }
    const double longest = 2.5;
    state->last_run_failed = length > longest || fs_trial_run(fit, state->descent->grid, place,
                                                              &state->trial, NULL) != FS_OK;
    if (state->last_run_failed) {
        residuals[rows - 1] = 2 * sqrt(state->least) + 1; /* MINPACK then shortens the step */
        return true;
    }
    if (before - fs_misfit(fit, &state->trial) < 0.7 * promised) {
        add_geodesic_acceleration(state, length);
    }
    fill_residuals(state, &state->trial, residuals);
    const double misfit = pow(enorm(rows, residuals), 2);
    if (misfit < state->least) {
        state->least = misfit;
        state->slopes_are_fresh = false;
        state->last_length = length;
        fs_trial_swap(state->best, &state->trial);
    }
    state->has_stalled = before - fs_misfit(fit, state->best) < 0.25 * promised &&
                         (length < 0.03 || promised < 4 * worthwhile(state));
    return !state->has_stalled;
}

static int on_request(void *context, int rows, int count, const double *offsets, double *residuals,
                      double *matrix, int stride, int request)
{
    (void)count;
    (void)stride;
    search *state = context;
    bool goes_on = state->least >= state->descent->enough;
    if (goes_on && request == 1) {
        goes_on = try_step(state, offsets, rows, residuals);
    } else if (goes_on) {
        fill_residuals(state, state->best, residuals);
        linearise(state);
        fs_slopes_matrix(state->fit, state->slopes, state->held, FS_ANCHOR, matrix);
        goes_on = state->gain > worthwhile(state);
    }
    return goes_on && state->status == FS_OK && !state->fit->is_interrupted ? 0 : -1;
}

static fs_status minimise(search *state, bool *converged)
{
    const int count = state->fit->unknowns.count;
    const int rows = (int)state->fit->targets.residual_count + count;
    double *room = calloc((size_t)rows * (size_t)(count + 2), sizeof *room);
    if (room == NULL) {
        return FS_OUT_OF_MEMORY(state->error);
    }
    double offsets[MOST] = {0};
    double scales[MOST];
    double work[4][MOST];
    int pivots[MOST];
    int calls[2];
    for (int k = 0; k < count; ++k) {
        scales[k] = 1;
    }
    state->offsets = offsets;
    const int ending = lmder(on_request, state, rows, count, offsets, room, room + 2 * (size_t)rows,
                             rows, 1e-7, 1e-5, 0, 20 + 5 * count, scales, 2, 1, 0, &calls[0],
                             &calls[1], pivots, work[0], work[1], work[2], work[3], room + rows);
    if (!state->slopes_are_fresh && state->least >= state->descent->enough) {
        linearise(state);
    }
    /* A fall of 1 would be a move of one standard error. Ending 5 is the limit on calls. */
    *converged = state->gain < 1 || (ending != 5 && !state->last_run_failed);
    state->offsets = NULL;
    free(room);
    return state->fit->is_interrupted ? FS_FAIL(state->error, "the fit was interrupted")
                                      : state->status;
}

fs_status fs_descend(fs_fitting *fit, const fs_descent *descent, fs_trial *best, fs_slopes *slopes,
                     bool *converged, fs_error *error)
{
    search state = {.fit = fit,
                    .descent = descent,
                    .best = best,
                    .slopes = slopes,
                    .anchor = best->place,
                    .least = fs_misfit(fit, best),
                    .last_length = descent->has_slopes ? 0 : INFINITY,
                    .error = error};
    fs_status status = fs_trial_create(fit, &state.trial, error);
    status = status == FS_OK ? fs_trial_create(fit, &state.other, error) : status;
    status = status == FS_OK ? minimise(&state, converged) : status;
    fs_trial_free(&state.trial);
    fs_trial_free(&state.other);
    return status;
}

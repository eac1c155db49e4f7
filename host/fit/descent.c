#include "fit/descent.h"

#include <cminpack.h>
#include <stdlib.h>
#include <string.h>

enum { MOST = FS_MOST_UNKNOWNS };

typedef struct {
    fs_fitting *fit;
    const fs_descent *descent;
    fs_trial *best, trial;
    fs_slopes *slopes;
    fs_place anchor;
    double least;    /* misfit so far, with the anchor's */
    double gain;     /* that the slopes promise */
    double *offsets; /* from the anchor; MINPACK's x */
    bool slopes_are_fresh;
    fs_status status;
    fs_error *error;
} search;

/* Column after column, each with a row for each unknown's anchor below the residuals. */
static void fill_matrix(const fs_fitting *fit, const fs_slopes *slopes, unsigned held,
                        double *matrix)
{
    const size_t residuals = fit->targets.residual_count;
    const size_t rows = residuals + (size_t)fit->unknowns.count;
    memset(matrix, 0, rows * (size_t)fit->unknowns.count * sizeof *matrix);
    for (size_t k = 0; k < (size_t)fit->unknowns.count; ++k) {
        if ((held >> k & 1) == 0) {
            fs_weigh(fit, slopes->columns + k * residuals, matrix + k * rows);
            matrix[k * rows + residuals + k] = FS_ANCHOR;
        }
    }
}

fs_status fs_slopes_invert(const fs_fitting *fit, unsigned held, fs_slopes *slopes, fs_error *error)
{
    const int count = fit->unknowns.count;
    const int rows = (int)fit->targets.residual_count + count;
    double *matrix = calloc((size_t)rows * (size_t)count, sizeof *matrix);
    if (matrix == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    fill_matrix(fit, slopes, held, matrix);
    int pivots[MOST];
    double diagonal[MOST];
    double norms[MOST];
    double work[MOST];
    qrfac(rows, count, matrix, rows, 1, pivots, count, diagonal, norms, work);
    for (int k = 0; k < count; ++k) {
        matrix[k * rows + k] = diagonal[k];
    }
    covar(count, matrix, rows, pivots, 0, work);
    for (int k = 0; k < count * count; ++k) {
        slopes->covariance[k / count][k % count] = matrix[k / count * rows + k % count];
    }
    free(matrix);
    return FS_OK;
}

/* Half the misfit's derivative. */
static double gradient_along(const fs_fitting *fit, const fs_slopes *slopes,
                             const double *residuals, int unknown)
{
    const fs_targets *targets = &fit->targets;
    const double *column = slopes->columns + (size_t)unknown * targets->residual_count;
    double sum = 0;
    for (const fs_target *target = targets->items; target < targets->items + targets->count;
         ++target) {
        for (size_t k = target->first; k < target->first + target->count; ++k) {
            sum += pow(fit->weights[target->datum->kind], 2) * column[k] * residuals[k];
        }
    }
    return sum;
}

double fs_slopes_move(const fs_fitting *fit, const fs_slopes *slopes, const double *residuals,
                      fs_place *move)
{
    double gradient[MOST];
    for (int k = 0; k < fit->unknowns.count; ++k) {
        gradient[k] = gradient_along(fit, slopes, residuals, k);
    }
    double gain = 0;
    for (int k = 0; k < fit->unknowns.count; ++k) {
        move->z[k] = 0;
        for (int other = 0; other < fit->unknowns.count; ++other) {
            move->z[k] -= slopes->covariance[k][other] * gradient[other];
        }
        gain -= move->z[k] * gradient[k];
    }
    return gain;
}

/* The number of steps jumps as a key changes, so the difference is a wide one. Where a run fails,
 * it is taken on the other side. */
static void differentiate(search *state, int unknown)
{
    const size_t count = state->fit->targets.residual_count;
    const fs_unknown *own = &state->fit->unknowns.items[unknown];
    const double z = state->best->place.z[unknown];
    double *column = state->slopes->columns + (size_t)unknown * count;
    double width = copysign(0.01, own->high - z > fmin(0.01, z - own->low) ? 1 : -1);
    memset(column, 0, count * sizeof *column);
    for (int side = 0; side < 2 && unknown != state->descent->fixed; ++side, width = -width) {
        fs_place place = state->best->place;
        place.z[unknown] += width;
        if (fs_trial_run(state->fit, state->descent->grid, place, &state->trial, NULL) == FS_OK &&
            state->trial.place.z[unknown] != z) {
            for (size_t k = 0; k < count; ++k) {
                column[k] = (state->trial.residuals[k] - state->best->residuals[k]) /
                            (state->trial.place.z[unknown] - z);
            }
            return;
        }
    }
}

/* Returns the unknowns that are fixed, or are pushed against a bound. */
static unsigned linearise(search *state)
{
    const fs_fitting *fit = state->fit;
    unsigned held = 0;
    for (int k = 0; k < fit->unknowns.count; ++k) {
        differentiate(state, k);
        const double z = state->best->place.z[k];
        const double gradient = gradient_along(fit, state->slopes, state->best->residuals, k);
        if (k == state->descent->fixed || (z <= fit->unknowns.items[k].low && gradient > 0) ||
            (z >= fit->unknowns.items[k].high && gradient < 0)) {
            held |= 1U << k;
        }
        state->offsets[k] = z - state->anchor.z[k]; /* MINPACK's step may have left the bounds */
    }
    state->status = fs_slopes_invert(fit, held, state->slopes, state->error);
    fs_place move;
    state->gain = fs_slopes_move(fit, state->slopes, state->best->residuals, &move);
    state->slopes_are_fresh = true;
    return held;
}

static void fill_residuals(const search *state, const fs_trial *trial, double *residuals)
{
    fs_weigh(state->fit, trial->residuals, residuals);
    for (int k = 0; k < state->fit->unknowns.count; ++k) {
        residuals[state->fit->targets.residual_count + (size_t)k] =
            FS_ANCHOR * (trial->place.z[k] - state->anchor.z[k]);
    }
}

/* Returns false where the step has shrunk to nothing. */
static bool try_step(search *state, const double *offsets, int rows, double *residuals)
{
    fs_place place = state->anchor;
    double length = 0;
    for (int k = 0; k < state->fit->unknowns.count; ++k) {
        place.z[k] += k == state->descent->fixed ? 0 : offsets[k];
        length = fmax(length, fabs(place.z[k] - state->best->place.z[k]));
    }
    fill_residuals(state, state->best, residuals);
    if (length < 1e-6) {
        return !state->slopes_are_fresh;
    }
    /* Only what is taken as the best may look better to MINPACK. Else it shortens the step. */
    const double longest = 2.5;
    if (length > longest ||
        fs_trial_run(state->fit, state->descent->grid, place, &state->trial, NULL) != FS_OK) {
        residuals[rows - 1] = 2 * sqrt(state->least) + 1;
        return true;
    }
    fill_residuals(state, &state->trial, residuals);
    const double misfit = pow(enorm(rows, residuals), 2);
    if (misfit < state->least) {
        state->least = misfit;
        state->slopes_are_fresh = false;
        fs_trial_swap(state->best, &state->trial);
    }
    return true;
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
        fill_matrix(state->fit, state->slopes, linearise(state), matrix);
        goes_on = state->gain > state->descent->tolerance;
    }
    return goes_on && state->status == FS_OK && !state->fit->observer.interrupted ? 0 : -1;
}

static fs_status minimise(search *state)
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
    lmder(on_request, state, rows, count, offsets, room, room + 2 * (size_t)rows, rows, 1e-7, 1e-5,
          0, 20 + 5 * count, scales, 2, 1, 0, &calls[0], &calls[1], pivots, work[0], work[1],
          work[2], work[3], room + rows);
    if (!state->slopes_are_fresh && state->least >= state->descent->enough) {
        linearise(state);
    }
    state->offsets = NULL;
    free(room);
    return state->fit->observer.interrupted ? FS_FAIL(state->error, "the fit was interrupted")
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
                    .error = error};
    fs_status status = fs_trial_create(fit, &state.trial, error);
    if (status == FS_OK) {
        status = minimise(&state);
    }
    fs_trial_free(fit, &state.trial);
    /* A fall of 1 would be a move of one standard error. */
    *converged = state.least < descent->enough || state.gain < fmax(1, descent->tolerance);
    return status;
}

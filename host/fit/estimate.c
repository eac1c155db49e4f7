/* Finds the best values, from the coarsest grid to the case's own. */
#include "fit/findings.h"

/* In the misfit: a move of a fifth of a standard error. */
static const double final_tolerance = 0.04;
static const long usual_steps = 2000; /* of a run, at the most */

bool fs_suits_coarseness(const fs_fitting *fit, const fs_place *place, double coarseness)
{
    bool do_all = true;
    for (const fs_setup *setup = fit->targets.setups;
         do_all && setup < fit->targets.setups + fit->targets.setup_count; ++setup) {
        const int fewest_cells = coarseness > 1 ? 24 : 0;
        fs_plan plan = {0};
        do_all = fmax(setup->grid.cells_x, setup->grid.cells_y) >= fewest_cells * coarseness &&
                 fs_trial_plan(fit, setup, place, 1, &plan, NULL) == FS_OK &&
                 fs_plan_suits_spacing(&plan, fs_spacing_at(setup, coarseness));
        fs_plan_free(&plan);
    }
    return do_all;
}

long fs_step_limit(const fs_trial *trial)
{
    return 30 * trial->steps + 1000;
}

/* Until the noise is known each kind counts alike, against a cell or a hundredth of its size. */
static void weigh_alike(fs_fitting *fit)
{
    for (fs_kind kind = 0; kind < FS_DATA_KINDS; ++kind) {
        fit->weights[kind] = fs_trust_in(fit, kind) * (kind == FS_MASK_DATA ? 1 : 100) /
                             (fit->targets.sizes[kind] * sqrt(fmax(fit->targets.counts[kind], 1)));
    }
}

/* Long strides, a key at a time, get off a plateau where there is no slope to follow: as when a
 * wound has closed too early. */
static void stride(fs_fitting *fit, const fs_trial_grid *grid, fs_trial *best, fs_trial *trial)
{
    const double length = 1.2;
    const double misfit = fs_misfit(fit, best);
    const fs_place start = best->place;
    const int count = fit->unknowns.count;
    for (int k = 0; k < 4 * (count + 1); ++k) {
        fs_place place = start;
        for (int other = 0; other < count; ++other) {
            const bool moves = other == k / 4 || k / 4 == count;
            place.z[other] += moves ? length * (k % 2 == 0 ? 1 : -1) * (k % 4 < 2 ? 1 : 2) : 0;
        }
        if (fs_trial_run(fit, grid, place, trial, NULL) == FS_OK &&
            fs_misfit(fit, trial) < fmin(fs_misfit(fit, best), 0.95 * misfit)) {
            fs_trial_swap(best, trial);
        }
    }
}

static double distance_between(const fs_fitting *fit, const fs_trial *a, const fs_trial *b)
{
    double sum = 0;
    for (const fs_target *target = fit->targets.items;
         target < fit->targets.items + fit->targets.count; ++target) {
        for (size_t k = target->first; k < target->first + target->count; ++k) {
            sum += pow(fit->weights[target->datum->kind] * (a->residuals[k] - b->residuals[k]), 2);
        }
    }
    return sqrt(sum);
}

/* A guess may be so small, or so large, that it changes nothing. Then it moves by decades, up and
 * down in turn, to the nearest value that does. */
static bool leave_plateau(fs_fitting *fit, const fs_trial_grid *grid, int unknown, fs_trial *best,
                          fs_trial *trial)
{
    const int most_decades = 16;
    const double noticeable = 0.5; /* cells, or per cent */
    const fs_unknown *item = &fit->unknowns.items[unknown];
    bool is_open[2] = {true, true};
    for (int turn = 0; turn < 2 * most_decades; ++turn) {
        const int decades = 1 + turn / 2;
        trial->place = best->place;
        trial->place.z[unknown] += (turn % 2 == 0 ? 1 : -1) * decades * log(10);
        if (!is_open[turn % 2]) {
            continue;
        }
        const bool has_run = fs_trials_run(fit, grid, best, trial, 1, NULL) == FS_OK;
        if (has_run && distance_between(fit, trial, best) > noticeable) {
            fs_trial_swap(best, trial);
            return true;
        }
        is_open[turn % 2] =
            has_run && trial->place.z[unknown] > item->low && trial->place.z[unknown] < item->high;
    }
    return false;
}

static fs_status first_descent(fs_fitting *fit, const fs_trial_grid *grid, fs_findings *found,
                               fs_trial *trial, fs_error *error)
{
    const double least_slope = 0.03; /* cells, or per cent, for a factor of e */
    fs_descent descent = {grid, -1, 1e-3, 0, true};
    FS_TRY(fs_differentiate(fit, grid, &found->best, -1, &found->slopes, error));
    for (int k = 0; k < fit->unknowns.count; ++k) {
        const double *column = found->slopes.columns + (size_t)k * fit->targets.residual_count;
        if (sqrt(fs_slopes_gradient(fit, &found->slopes, column, k)) < least_slope &&
            leave_plateau(fit, grid, k, &found->best, trial)) {
            descent.has_slopes = false;
        }
    }
    FS_TRY(fs_descend(fit, &descent, &found->best, &found->slopes, &found->converged, error));
    if (fs_misfit(fit, &found->best) > 9) {
        stride(fit, grid, &found->best, trial);
    }
    return FS_OK;
}

static fs_status reweigh(fs_fitting *fit, fs_findings *found, double *change, fs_error *error)
{
    FS_TRY(fs_slopes_invert(fit, 0, FS_ANCHOR, &found->slopes, error));
    FS_TRY(fs_noise_estimate(fit, &found->best, &found->slopes, &found->noise, error));
    *change = 0;
    for (fs_kind kind = 0; kind < FS_DATA_KINDS; ++kind) {
        *change = fmax(*change, fabs(log(found->noise.weights[kind] / fit->weights[kind])));
        fit->weights[kind] = found->noise.weights[kind];
    }
    FS_TRY(fs_slopes_invert(fit, 0, FS_ANCHOR, &found->slopes, error));
    return fs_noise_estimate(fit, &found->best, &found->slopes, &found->noise, error);
}

/* Errors that persist leave an estimate surer than its weights say, so it must be found better. */
static double strictness(const fs_fitting *fit, const fs_findings *found)
{
    double share = 1;
    for (int k = 0; k < fit->unknowns.count; ++k) {
        share = found->noise.thresholds[k] > 0
                    ? fmin(share, found->noise.thresholds[k] / (1.96 * 1.96))
                    : share;
    }
    return share;
}

/* The weights follow the residuals, so a descent is repeated until they settle. */
static fs_status settle(fs_fitting *fit, const fs_trial_grid *grid, double tolerance,
                        fs_findings *found, fs_error *error)
{
    for (int round = 0; round < 4; ++round) {
        const fs_descent descent = {grid, -1, tolerance * strictness(fit, found), 0, false};
        double change = 0;
        fs_place move;
        FS_TRY(fs_descend(fit, &descent, &found->best, &found->slopes, &found->converged, error));
        FS_TRY(reweigh(fit, found, &change, error));
        if (change < 0.2 || fs_slopes_move(fit, &found->slopes, found->best.residuals, &move) <
                                tolerance * strictness(fit, found)) {
            break;
        }
    }
    return FS_OK;
}

static bool is_guess_resolved(const fs_fitting *fit)
{
    const fs_place guess = fs_first_guess(&fit->unknowns);
    return fs_suits_coarseness(fit, &guess, 1);
}

/* Moves one key's guess by the fewest decades that let the grids resolve the cases, if any do. */
static void resolve_guess(fs_fitting *fit)
{
    const int most_decades = 8;
    const int count = fit->unknowns.count;
    for (int turn = 0; turn < 2 * count * most_decades; ++turn) {
        const int decades = 1 + turn / (2 * count);
        fs_unknown *unknown = &fit->unknowns.items[turn / 2 % count];
        const fs_unknown given = *unknown;
        *unknown = fs_unknown_rescaled(given, pow(10, turn % 2 == 0 ? -decades : decades));
        if (is_guess_resolved(fit)) {
            return;
        }
        *unknown = given;
    }
}

/* Nothing is known yet of a run's length. But where the grid does not resolve the guess, steps are
 * short and their result is poor, so a long run is given up for a guess that it does resolve. */
static fs_status run_first_guess(fs_fitting *fit, fs_trial_grid grid, bool may_move,
                                 fs_trial *trial, fs_error *error)
{
    const long most_steps = 100000;
    if (may_move && !is_guess_resolved(fit)) {
        grid.most_steps = usual_steps;
        if (fs_trial_run(fit, &grid, fs_first_guess(&fit->unknowns), trial, NULL) == FS_OK) {
            return FS_OK;
        }
        resolve_guess(fit);
    }
    grid.most_steps = most_steps;
    return fs_trial_run(fit, &grid, fs_first_guess(&fit->unknowns), trial, error);
}

/* Starts from a coarser grid's result, or else from the first guess, or else from near it. */
static fs_status enter_grid(fs_fitting *fit, const fs_trial_grid *grid, fs_trial *best,
                            fs_trial *trial, fs_error *error)
{
    if (best->coarseness > 0 && fs_trial_run(fit, grid, best->place, trial, error) == FS_OK) {
        fs_trial_swap(best, trial);
        return FS_OK;
    }
    const fs_status status = run_first_guess(fit, *grid, best->coarseness == 0, trial, error);
    if (status == FS_OK) {
        fs_trial_swap(best, trial);
    } else if (status == FS_FAILED && best->coarseness == 0) {
        best->place = fs_first_guess(&fit->unknowns);
        stride(fit, &(fs_trial_grid){grid->coarseness, usual_steps, NULL}, best, trial);
    }
    if (best->coarseness == grid->coarseness) {
        return FS_OK;
    }
    if (status == FS_FAILED && !fit->is_interrupted) {
        fs_error_prefix(error, "at the first guess: ");
    }
    return status;
}

static fs_status fit_on_grid(fs_fitting *fit, double coarseness, fs_findings *found,
                             fs_trial *trial, fs_error *error)
{
    const bool is_first = found->best.coarseness == 0;
    fs_trial_grid grid = {.coarseness = coarseness};
    FS_TRY(enter_grid(fit, &grid, &found->best, trial, error));
    grid.most_steps = fs_step_limit(&found->best);
    FS_TRY(is_first ? first_descent(fit, &grid, found, trial, error) : FS_OK);
    return settle(fit, &grid, coarseness == 1 ? final_tolerance : 0.3, found, error);
}

static fs_status fit_on_grids(fs_fitting *fit, fs_findings *found, fs_trial *trial, fs_error *error)
{
    const fs_place guess = fs_first_guess(&fit->unknowns);
    for (int coarseness = 16; coarseness > 1; coarseness /= 2) {
        fit->stage_end = 0.5 / coarseness;
        /* A coarse grid may refuse a start that the case's own grid holds. */
        if (fs_suits_coarseness(fit, found->best.coarseness > 0 ? &found->best.place : &guess,
                                coarseness) &&
            fit_on_grid(fit, coarseness, found, trial, error) != FS_OK && fit->is_interrupted) {
            return FS_FAILED;
        }
    }
    fit->stage_end = 0.5;
    return fit_on_grid(fit, 1, found, trial, error);
}

fs_status fs_find_estimates(fs_fitting *fit, fs_findings *found, fs_error *error)
{
    weigh_alike(fit);
    if (fit->unknowns.count == 0) {
        found->converged = true;
        fit->stage_end = 1;
        return fs_trial_run(fit, &(fs_trial_grid){.coarseness = 1}, (fs_place){{0}}, &found->best,
                            error);
    }
    fs_trial trial;
    fs_status status = fs_trial_create(fit, &trial, error);
    if (status == FS_OK) {
        status = fit_on_grids(fit, found, &trial, error);
    }
    fs_trial_free(&trial);
    return status;
}

fs_status fs_try_other_minimum(fs_fitting *fit, fs_findings *found, fs_place place, bool *is_better,
                               fs_error *error)
{
    const fs_trial_grid grid = {found->best.coarseness, fs_step_limit(&found->best), NULL};
    fs_trial trial;
    fs_status status = fs_trial_create(fit, &trial, error);
    *is_better = status == FS_OK && fs_trial_run(fit, &grid, place, &trial, NULL) == FS_OK &&
                 fs_misfit(fit, &trial) < fs_misfit(fit, &found->best) - 0.5;
    if (*is_better) {
        fs_trial_swap(&found->best, &trial);
        status = settle(fit, &grid, final_tolerance, found, error);
    }
    fs_trial_free(&trial);
    return status;
}

/* Finds the best values, from the coarsest grid to the case's own. */
#include "fit/findings.h"

/* In the misfit: a move of a fifth of a standard error. */
static const double final_tolerance = 0.04;

double fs_coarser_spacing(const fs_fitting *fit, const fs_place *place, double factor)
{
    const fs_grid *grid = &fit->targets.grid;
    const double spacing = fs_grid_height(grid) / ceil(grid->cells_y / factor);
    const int fewest_cells = 24;
    fs_plan plan;
    const bool suits = fs_trial_plan(fit, place, grid->spacing, &plan, NULL) == FS_OK &&
                       fs_plan_suits_spacing(&plan, spacing) &&
                       fmax(grid->cells_x, grid->cells_y) >= fewest_cells * factor;
    fs_plan_free(&plan);
    return suits ? spacing : 0;
}

long fs_step_limit(const fs_trial *trial)
{
    return 30 * trial->steps + 1000;
}

/* Until the noise is known each kind counts alike, against a cell or a hundredth of its size. */
static void weigh_alike(fs_fitting *fit)
{
    for (fs_kind kind = 0; kind < FS_DATA_KINDS; ++kind) {
        fit->weights[kind] = (kind == FS_MASK_DATA ? 1 : 100) /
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

/* The weights follow the residuals, so a descent is repeated until they settle. */
static fs_status settle(fs_fitting *fit, const fs_trial_grid *grid, double tolerance,
                        fs_findings *found, fs_error *error)
{
    const fs_descent descent = {grid, -1, tolerance, 0};
    for (int round = 0; round < 4; ++round) {
        double change = 0;
        fs_place move;
        FS_TRY(fs_descend(fit, &descent, &found->best, &found->slopes, &found->converged, error));
        FS_TRY(reweigh(fit, found, &change, error));
        if (change < 0.2 ||
            fs_slopes_move(fit, &found->slopes, found->best.residuals, &move) < tolerance) {
            break;
        }
    }
    return FS_OK;
}

/* Starts from a coarser grid's result, or else from the first guess, or else from near it. */
static fs_status enter_grid(fs_fitting *fit, const fs_trial_grid *grid, fs_trial *best,
                            fs_trial *trial, fs_error *error)
{
    if (best->spacing > 0 && fs_trial_run(fit, grid, best->place, trial, error) == FS_OK) {
        fs_trial_swap(best, trial);
        return FS_OK;
    }
    const fs_place guess = fs_first_guess(&fit->unknowns);
    const fs_status status = fs_trial_run(fit, grid, guess, trial, error);
    if (status == FS_OK) {
        fs_trial_swap(best, trial);
    } else if (status == FS_FAILED && best->spacing == 0) {
        best->place = guess;
        stride(fit, grid, best, trial);
    }
    if (best->spacing == grid->spacing) {
        return FS_OK;
    }
    if (status == FS_FAILED && !fit->observer.interrupted) {
        fs_error_prefix(error, "at the first guess: ");
    }
    return status;
}

static fs_status fit_on_grid(fs_fitting *fit, double spacing, fs_findings *found, fs_trial *trial,
                             fs_error *error)
{
    const bool is_first = found->best.spacing == 0;
    fs_trial_grid grid = {spacing, 0, NULL};
    FS_TRY(enter_grid(fit, &grid, &found->best, trial, error));
    grid.most_steps = fs_step_limit(&found->best);
    if (is_first) {
        const fs_descent descent = {&grid, -1, 1e-3, 0};
        FS_TRY(fs_descend(fit, &descent, &found->best, &found->slopes, &found->converged, error));
        if (fs_misfit(fit, &found->best) > 9) {
            stride(fit, &grid, &found->best, trial);
        }
    }
    return settle(fit, &grid, spacing == fit->targets.grid.spacing ? final_tolerance : 0.3, found,
                  error);
}

static fs_status fit_on_grids(fs_fitting *fit, fs_findings *found, fs_trial *trial, fs_error *error)
{
    const fs_place guess = fs_first_guess(&fit->unknowns);
    for (int factor = 16; factor > 1; factor /= 2) {
        const double spacing =
            fs_coarser_spacing(fit, found->best.spacing > 0 ? &found->best.place : &guess, factor);
        fit->stage_end = 0.5 / factor;
        /* A coarse grid may refuse a start that the case's own grid holds. */
        if (spacing > 0 && fit_on_grid(fit, spacing, found, trial, error) != FS_OK &&
            fit->observer.interrupted) {
            return FS_FAILED;
        }
    }
    fit->stage_end = 0.5;
    return fit_on_grid(fit, fit->targets.grid.spacing, found, trial, error);
}

fs_status fs_find_estimates(fs_fitting *fit, fs_findings *found, fs_error *error)
{
    weigh_alike(fit);
    fs_trial trial;
    fs_status status = fs_trial_create(fit, &trial, error);
    if (status == FS_OK) {
        status = fit_on_grids(fit, found, &trial, error);
    }
    fs_trial_free(fit, &trial);
    return status;
}

fs_status fs_try_other_minimum(fs_fitting *fit, fs_findings *found, fs_place place, bool *is_better,
                               fs_error *error)
{
    const fs_trial_grid grid = {found->best.spacing, fs_step_limit(&found->best), NULL};
    fs_trial trial;
    fs_status status = fs_trial_create(fit, &trial, error);
    *is_better = status == FS_OK && fs_trial_run(fit, &grid, place, &trial, NULL) == FS_OK &&
                 fs_misfit(fit, &trial) < fs_misfit(fit, &found->best) - 0.5;
    if (*is_better) {
        fs_trial_swap(&found->best, &trial);
        status = settle(fit, &grid, final_tolerance, found, error);
    }
    fs_trial_free(fit, &trial);
    return status;
}

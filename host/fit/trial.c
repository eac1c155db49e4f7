#include "fit/trial.h"

#include "base/text.h"
#include "case/planner.h"

#include <stdlib.h>

fs_status fs_trial_create(const fs_fitting *fit, fs_trial *trial, fs_error *error)
{
    *trial = (fs_trial){.residuals = calloc(fit->targets.residual_count, sizeof(double)),
                        .fronts = calloc(fit->targets.count, sizeof(fs_front)),
                        .warnings = calloc(1, sizeof(fs_warnings))};
    return trial->residuals == NULL || trial->fronts == NULL || trial->warnings == NULL
               ? FS_OUT_OF_MEMORY(error)
               : FS_OK;
}

void fs_trial_free(const fs_fitting *fit, fs_trial *trial)
{
    for (size_t k = 0; trial->fronts != NULL && k < fit->targets.count; ++k) {
        free(trial->fronts[k].points);
    }
    free(trial->fronts);
    free(trial->residuals);
    free(trial->warnings);
    *trial = (fs_trial){0};
}

void fs_trial_swap(fs_trial *a, fs_trial *b)
{
    const fs_trial kept = *a;
    *a = *b;
    *b = kept;
}

fs_status fs_trial_plan(const fs_fitting *fit, const fs_place *place, double spacing, fs_plan *plan,
                        fs_error *error)
{
    plan->settings = NULL;
    fs_case *settings = NULL;
    fs_status status = fs_case_copy(fit->settings, &settings, error);
    if (status == FS_OK) {
        status = fs_unknowns_apply(&fit->unknowns, place, settings, error);
    }
    status =
        status == FS_OK ? fs_case_set(settings, "time.when_filled", "continue", error) : status;
    if (status == FS_OK && spacing != fit->targets.grid.spacing) {
        status = fs_case_set(settings, "domain.spacing", fs_number_text(spacing).text, error);
    }
    if (status == FS_OK) {
        status = fs_plan_create(settings, plan, error);
    }
    fs_case_free(settings);
    return status;
}

static fs_status advance(fs_fitting *fit, const fs_trial_grid *grid, fs_simulation *simulation,
                         double t, fs_error *error)
{
    const fs_solver_state *state = fs_solver_current(simulation->solver);
    while (state->t < t && simulation->watch.outcome == FS_RUNNING) {
        if (!fs_observer_report(&fit->observer, &fit->warnings, fit->done, 1)) {
            return FS_FAIL(error, "the fit was interrupted");
        }
        if (grid->most_steps > 0 && state->steps > grid->most_steps) {
            return FS_FAIL(error, "the run takes more than %ld steps", grid->most_steps);
        }
        FS_TRY(fs_simulation_step(simulation, t, error));
    }
    return FS_OK;
}

static double layer_of(const fs_simulation *simulation)
{
    const fs_problem *problem = &simulation->plan.problem;
    const double speed =
        simulation->watch.travel * problem->grid.spacing / fs_solver_current(simulation->solver)->t;
    return fmin(fs_plan_layer(&simulation->plan), fs_least_diffusivity(&problem->model) / speed);
}

static fs_status follow_targets(fs_fitting *fit, const fs_trial_grid *grid,
                                fs_simulation *simulation, fs_trial *trial, fs_error *error)
{
    const fs_solver_state *state = fs_solver_current(simulation->solver);
    for (size_t k = 0; k < fit->targets.count; ++k) {
        const fs_target *target = &fit->targets.items[k];
        const fs_kind kind = target->datum->kind;
        FS_TRY(advance(fit, grid, simulation, target->datum->t, error));
        FS_TRY(fs_target_compare(&fit->targets, target, simulation, fit->corners,
                                 trial->residuals + target->first, error));
        if (kind == FS_MASK_DATA) {
            free(trial->fronts[k].points);
            FS_TRY(fs_solver_read_front(simulation->solver, &trial->fronts[k], error));
        } else if (state->t < target->datum->t && (int)kind != FS_SERIES_AREA) {
            fs_warn(&simulation->plan.warnings,
                    "the fitted run is %s at t = %.4g, so later values of %s are compared with its "
                    "last state",
                    fs_simulation_outcome(simulation), state->t, fs_kind_name(kind));
        }
    }
    for (size_t k = 0; grid->offsets != NULL && k < fit->targets.residual_count; ++k) {
        trial->residuals[k] += grid->offsets[k];
    }
    trial->spacing = grid->spacing;
    trial->steps = state->steps;
    trial->layer = layer_of(simulation);
    *trial->warnings = simulation->plan.warnings;
    return FS_OK;
}

fs_status fs_trial_run(fs_fitting *fit, const fs_trial_grid *grid, fs_place place, fs_trial *trial,
                       fs_error *error)
{
    trial->spacing = 0;
    trial->place = fs_within_bounds(&fit->unknowns, place);
    if (fit->observer.interrupted) {
        return FS_FAIL(error, "the fit was interrupted");
    }
    ++fit->runs;
    fit->done += (fit->stage_end - fit->done) / 12;
    fs_plan plan;
    fs_simulation *simulation = NULL;
    fs_status status = fs_trial_plan(fit, &trial->place, grid->spacing, &plan, error);
    if (status == FS_OK) {
        status = fs_simulation_start(&plan, fit->device, &simulation, error);
    }
    if (status == FS_OK) {
        status = follow_targets(fit, grid, simulation, trial, error);
    }
    fs_simulation_free(simulation);
    fs_plan_free(&plan);
    return status;
}

void fs_weigh(const fs_fitting *fit, const double *residuals, double *weighted)
{
    const fs_targets *targets = &fit->targets;
    for (const fs_target *target = targets->items; target < targets->items + targets->count;
         ++target) {
        for (size_t k = target->first; k < target->first + target->count; ++k) {
            weighted[k] = fit->weights[target->datum->kind] * residuals[k];
        }
    }
}

double fs_misfit(const fs_fitting *fit, const fs_trial *trial)
{
    const fs_targets *targets = &fit->targets;
    double sum = trial->spacing > 0 ? 0 : INFINITY;
    for (const fs_target *target = targets->items;
         isfinite(sum) && target < targets->items + targets->count; ++target) {
        for (size_t k = target->first; k < target->first + target->count; ++k) {
            sum += pow(fit->weights[target->datum->kind] * trial->residuals[k], 2);
        }
    }
    return sum;
}

#include "fit/trial.h"

#include "base/text.h"
#include "case/planner.h"
#include "device/open.h"
#include "fit/setups.h"
#include "model/clock.h"

#include <stdlib.h>
#include <string.h>

static void consult_monitor(void *context)
{
    static const fs_warnings none_yet = {.count = 0};
    fs_fitting *fit = context;
    if (pthread_equal(pthread_self(), fit->caller) &&
        !fs_observer_report(&fit->observer, &none_yet, fit->done, 1)) {
        atomic_store(&fit->is_interrupted, true);
    }
}

void fs_fitting_begin(fs_fitting *fit)
{
    size_t nodes = 0;
    for (size_t k = 0; k < fit->targets.setup_count; ++k) {
        const size_t count = fs_grid_nodes(&fit->targets.setups[k].grid);
        nodes = count > nodes ? count : nodes;
    }
    fit->threads = fs_device_lanes(fit->device, nodes);
    fit->caller = pthread_self();
    fit->crew.while_waiting = consult_monitor;
    fit->crew.context = fit;
    atomic_store(&fit->crew.spare, fit->threads - 1);
}

fs_status fs_trial_create(const fs_fitting *fit, fs_trial *trial, fs_error *error)
{
    *trial = (fs_trial){.residuals = calloc(fit->targets.residual_count, sizeof(double)),
                        .warnings = calloc(1, sizeof(fs_warnings))};
    return trial->residuals == NULL || trial->warnings == NULL ? FS_OUT_OF_MEMORY(error) : FS_OK;
}

void fs_trial_free(fs_trial *trial)
{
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

double fs_spacing_at(const fs_setup *setup, double coarseness)
{
    return fs_grid_height(&setup->grid) / ceil(setup->grid.cells_y / coarseness);
}

fs_status fs_trial_plan(const fs_fitting *fit, const fs_setup *setup, const fs_place *place,
                        double coarseness, fs_plan *plan, fs_error *error)
{
    plan->settings = NULL;
    fs_case *settings = NULL;
    fs_status status = fs_case_copy(setup->settings, &settings, error);
    status = status == FS_OK
                 ? fs_unknowns_apply(&fit->unknowns, place, setup->experiment, settings, error)
                 : status;
    status =
        status == FS_OK ? fs_case_set(settings, "time.when_filled", "continue", error) : status;
    if (status == FS_OK && coarseness != 1) {
        status = fs_case_set(settings, "domain.spacing",
                             fs_number_text(fs_spacing_at(setup, coarseness)).text, error);
    }
    status = status == FS_OK ? fs_plan_create(settings, plan, error) : status;
    fs_case_free(settings);
    return status;
}

fs_status fs_trial_start(const fs_fitting *fit, const fs_setup *setup, const fs_place *place,
                         double coarseness, fs_device *device, fs_probe *probe, fs_error *error)
{
    *probe = (fs_probe){0};
    fs_plan plan;
    fs_simulation *simulation = NULL;
    fs_status status = fs_trial_plan(fit, setup, place, coarseness, &plan, error);
    status = status == FS_OK ? fs_simulation_start(&plan, device, NULL, NULL, &simulation, error)
                             : status;
    fs_plan_free(&plan);
    return status == FS_OK ? fs_probe_begin(setup, simulation, probe, error) : status;
}

fs_status fs_trial_advance(fs_fitting *fit, fs_probe *probe, long most_steps, double t,
                           fs_error *error)
{
    const fs_solver_state *state = fs_solver_current(probe->simulation->solver);
    while (state->t < t && probe->simulation->watch.outcome == FS_RUNNING) {
        consult_monitor(fit);
        if (fit->is_interrupted) {
            return FS_FAIL(error, "the fit was interrupted");
        }
        if (most_steps > 0 && (double)(state->steps - most_steps) >
                                  2 * state->t / probe->simulation->plan.problem.max_step) {
            return FS_FAIL(error, "the run takes more than %ld steps", most_steps);
        }
        FS_TRY(fs_simulation_step_toward(probe->simulation, t, error));
    }
    return FS_OK;
}

/* A steady field keeps up with any front. */
static double layer_of(const fs_simulation *simulation)
{
    const fs_problem *problem = &simulation->plan.problem;
    const double speed =
        simulation->watch.travel * problem->grid.spacing / fs_solver_current(simulation->solver)->t;
    double layer = fs_plan_layer(&simulation->plan);
    FS_FOR_EACH_FIELD (field, &problem->model) {
        layer =
            fs_leads(field) && !field->is_steady ? fmin(layer, field->diffusivity / speed) : layer;
    }
    return layer;
}

/* Of one setup in one trial. */
typedef struct {
    fs_status status;
    long steps;
    double layer;
    char *failure;
    fs_warnings *warnings; /* NULL for none */
} run_result;

typedef struct {
    fs_fitting *fit;
    const fs_trial_grid *grid;
    fs_trial *trials;
    size_t *runs; /* those to be made, among the results */
    run_result *results;
    int threads; /* of each */
} run_batch;

static fs_status follow_targets(const run_batch *batch, fs_probe *probe, double *residuals,
                                fs_error *error)
{
    const fs_setup *setup = probe->setup;
    fs_simulation *simulation = probe->simulation;
    const fs_solver_state *state = fs_solver_current(simulation->solver);
    for (const fs_target *target = setup->targets; target < setup->targets + setup->count;
         ++target) {
        FS_TRY(
            fs_trial_advance(batch->fit, probe, batch->grid->most_steps, target->datum->t, error));
        FS_TRY(fs_probe_compare(probe, target, residuals + target->first, error));
        for (size_t k = target->first;
             batch->grid->offsets != NULL && k < target->first + target->count; ++k) {
            residuals[k] += batch->grid->offsets[k];
        }
        if (state->t < target->datum->t) {
            fs_warn(&simulation->plan.warnings,
                    "the fitted run is extinct at t = %s, so later data are compared with its last "
                    "state",
                    fs_clock_text(&simulation->plan.problem, state->t, 4).text);
        }
    }
    return FS_OK;
}

static void make_run(void *context, size_t item)
{
    const run_batch *batch = context;
    fs_fitting *fit = batch->fit;
    const size_t index = batch->runs[item];
    const fs_setup *setup = &fit->targets.setups[index % fit->targets.setup_count];
    fs_trial *trial = &batch->trials[index / fit->targets.setup_count];
    run_result *result = &batch->results[index];
    fs_error error = {""};
    fs_device *queue = NULL;
    fs_probe probe = {0};
    fs_status status = fit->is_interrupted ? FS_FAIL(&error, "the fit was interrupted") : FS_OK;
    if (status == FS_OK && batch->threads < fit->threads) {
        status = fs_device_share(fit->device, batch->threads, &queue, &error);
    }
    if (status == FS_OK) {
        ++fit->runs;
        status = fs_trial_start(fit, setup, &trial->place, batch->grid->coarseness,
                                queue != NULL ? queue : fit->device, &probe, &error);
    }
    status = status == FS_OK ? follow_targets(batch, &probe, trial->residuals, &error) : status;
    if (status == FS_OK) {
        const fs_warnings *warnings = &probe.simulation->plan.warnings;
        result->steps = fs_solver_current(probe.simulation->solver)->steps;
        result->layer = layer_of(probe.simulation) / setup->grid.spacing;
        result->warnings = warnings->count > 0 ? malloc(sizeof *warnings) : NULL;
        if (result->warnings != NULL) {
            *result->warnings = *warnings;
        }
    }
    result->status = fs_setup_blame(setup, status, &error);
    result->failure = status == FS_OK ? NULL : strdup(error.message);
    fs_probe_free(&probe);
    fs_device_close(queue);
    if (pthread_equal(pthread_self(), fit->caller)) {
        fit->done += (fit->stage_end - fit->done) / (12.0 * (double)fit->targets.setup_count);
    }
}

/* Copies the setup's residuals, if its values are the same in both trials. */
static bool recall(const fs_fitting *fit, const fs_setup *setup, const fs_trial *known,
                   fs_trial *trial)
{
    for (int k = 0; k < fit->unknowns.count; ++k) {
        if (fs_unknown_serves(&fit->unknowns.items[k], setup->experiment) &&
            known->place.z[k] != trial->place.z[k]) {
            return false;
        }
    }
    for (const fs_target *target = setup->targets; target < setup->targets + setup->count;
         ++target) {
        memcpy(trial->residuals + target->first, known->residuals + target->first,
               target->count * sizeof(double));
    }
    return true;
}

/* In the setups' order, whichever thread ran them. */
static fs_status gather_results(const run_batch *batch, const run_result *results, fs_trial *trial,
                                fs_error *error)
{
    trial->steps = 0;
    trial->layer = INFINITY;
    trial->warnings->count = 0;
    for (const run_result *result = results; result < results + batch->fit->targets.setup_count;
         ++result) {
        if (result->status != FS_OK) {
            fs_error_set(error, "%s",
                         result->failure == NULL ? "the host is out of memory" : result->failure);
            return result->status;
        }
        trial->steps = result->steps > trial->steps ? result->steps : trial->steps;
        trial->layer = result->layer > 0 ? fmin(trial->layer, result->layer) : trial->layer;
        if (result->warnings != NULL) {
            fs_warn_of_new_causes(trial->warnings, result->warnings);
        }
    }
    trial->coarseness = batch->grid->coarseness;
    return FS_OK;
}

fs_status fs_trials_run(fs_fitting *fit, const fs_trial_grid *grid, const fs_trial *known,
                        fs_trial *trials, size_t count, fs_error *error)
{
    const size_t setups = fit->targets.setup_count;
    for (size_t k = 0; k < count; ++k) {
        trials[k].coarseness = 0;
        trials[k].place = fs_within_bounds(&fit->unknowns, trials[k].place);
    }
    run_batch batch = {fit,
                       grid,
                       trials,
                       calloc(count * setups + 1, sizeof(size_t)),
                       calloc(count * setups + 1, sizeof(run_result)),
                       1};
    const bool has_room = batch.runs != NULL && batch.results != NULL;
    size_t runs = 0;
    for (size_t k = 0; has_room && k < count * setups; ++k) {
        if (known == NULL ||
            !recall(fit, &fit->targets.setups[k % setups], known, &trials[k / setups])) {
            batch.runs[runs++] = k;
        }
    }
    batch.threads = (int)fmax((1 + atomic_load(&fit->crew.spare)) / fmax((double)runs, 1), 1);
    fs_crew_run(&fit->crew, make_run, &batch, runs);
    fs_status status = has_room ? FS_OK : FS_OUT_OF_MEMORY(error);
    for (size_t k = 0; has_room && k < count; ++k) {
        const fs_status gathered = gather_results(&batch, batch.results + k * setups, &trials[k],
                                                  status == FS_OK ? error : NULL);
        status = status == FS_OK ? gathered : status;
    }
    for (size_t k = 0; has_room && k < count * setups; ++k) {
        free(batch.results[k].failure);
        free(batch.results[k].warnings);
    }
    free(batch.runs);
    free(batch.results);
    return status;
}

fs_status fs_trial_run(fs_fitting *fit, const fs_trial_grid *grid, fs_place place, fs_trial *trial,
                       fs_error *error)
{
    trial->place = place;
    return fs_trials_run(fit, grid, NULL, trial, 1, error);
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
    double sum = trial->coarseness > 0 ? 0 : INFINITY;
    for (const fs_target *target = targets->items;
         isfinite(sum) && target < targets->items + targets->count; ++target) {
        for (size_t k = target->first; k < target->first + target->count; ++k) {
            sum += pow(fit->weights[target->datum->kind] * trial->residuals[k], 2);
        }
    }
    return sum;
}

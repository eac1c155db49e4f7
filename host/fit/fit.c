#include "fit/fit.h"

#include "base/text.h"
#include "case/planner.h"
#include "fit/findings.h"
#include "fit/lost_frames.h"
#include "io/results.h"
#include "io/table.h"

#include <stdlib.h>

static const char *const files[] = {FS_CASE_FILES,
                                    "fit.csv",
                                    "fit_front_#.png",
                                    "profile_#.png",
                                    "fit_density.png",
                                    "fit_area.png",
                                    "fit_perimeter.png",
                                    "fit_mass.png",
                                    "fit_x_min.png",
                                    "fit_x_max.png",
                                    "fit_amplitude.png",
                                    "fit_u_min.png",
                                    "fit_u_max.png",
                                    "fit_outside_mass.png",
                                    NULL};

static fs_status check_folder(const fs_case *settings, const fs_data *data, const char *folder,
                              bool overwrite, fs_error *error)
{
    FS_TRY(fs_results_check(folder, files, overwrite, error));
    const fs_key key = fs_case_reads_from(settings, folder, files);
    if (key != FS_KEYS) {
        return fs_case_refuse(settings, key, error,
                              "it is one of the results that this fit would overwrite");
    }
    for (const fs_datum *datum = data->items; datum < data->items + data->count; ++datum) {
        if (fs_results_include(folder, files, datum->path)) {
            return FS_REFUSE(error, "%sit is one of the results that this fit would overwrite",
                             datum->origin);
        }
    }
    return FS_OK;
}

/* The case lasts as long as the data. The keys for masks may be there for the data's alone. */
static fs_status adapt_case(fs_fitting *fit, const fs_plan *plan, fs_error *error)
{
    const double last = fit->targets.items[fit->targets.count - 1].datum->t;
    for (size_t k = 0; plan->shape != FS_FILE && k < FS_LENGTH(fs_mask_keys); ++k) {
        fs_case_unset(fit->settings, fs_mask_keys[k]);
    }
    fit->rough_start = plan->shape == FS_FILE;
    return last > fs_plan_number(plan, FS_KEY_END)
               ? fs_case_set(fit->settings, "time.end", fs_number_text(last).text, error)
               : FS_OK;
}

static fs_status prepare(fs_fitting *fit, const fs_data *data, const char *const *keys,
                         size_t count, fs_findings *found, fs_error *error)
{
    fs_plan plan;
    fs_status status = fs_plan_create(fit->settings, &plan, error);
    if (status == FS_OK) {
        status = fs_unknowns_parse(keys, count, &plan, &fit->unknowns, error);
    }
    if (status == FS_OK) {
        status = fs_solver_check_size(&plan.problem, fit->device, error);
    }
    if (status == FS_OK) {
        status = fs_targets_read(data, fit->settings, &plan, &fit->targets, &fit->warnings, error);
    }
    if (status == FS_OK) {
        status = fs_drop_lost_frames(&fit->targets, &fit->warnings, error);
    }
    if (status == FS_OK) {
        fs_targets_measure(&fit->targets);
        status = adapt_case(fit, &plan, error);
    }
    fs_plan_free(&plan);
    FS_TRY(status);
    fit->corners = calloc(fs_lattice_corners(&fit->targets.grid), sizeof(double));
    found->slopes.columns = calloc(fit->targets.residual_count * count, sizeof(double));
    fs_forget_intervals(found);
    return fit->corners == NULL || found->slopes.columns == NULL
               ? FS_OUT_OF_MEMORY(error)
               : fs_trial_create(fit, &found->best, error);
}

/* Of the first kind that the data have after the start. */
static double rms_of(const fs_targets *targets, const double *residuals)
{
    double squares[FS_DATA_KINDS] = {0};
    double counts[FS_DATA_KINDS] = {0};
    fs_kind first = FS_DATA_KINDS - 1;
    for (const fs_target *target = targets->items; target < targets->items + targets->count;
         ++target) {
        const fs_kind kind = target->datum->kind;
        for (size_t k = 0; target->datum->t > 0 && k < target->count; ++k) {
            squares[kind] += pow(residuals[target->first + k], 2);
            ++counts[kind];
            first = kind < first ? kind : first;
        }
    }
    return sqrt(squares[first] / counts[first]);
}

static cJSON *result_of(const fs_fitting *fit, const fs_findings *found)
{
    static const char *const sides[] = {"low", "high"};
    cJSON *result = cJSON_CreateObject();
    cJSON *estimates = cJSON_AddObjectToObject(result, "estimates");
    for (int k = 0; k < fit->unknowns.count; ++k) {
        const fs_unknown *unknown = &fit->unknowns.items[k];
        cJSON *estimate = cJSON_AddObjectToObject(estimates, unknown->name);
        cJSON_AddNumberToObject(estimate, "value",
                                fs_unknown_value(unknown, found->best.place.z[k]));
        for (int above = 0; above < 2; ++above) {
            cJSON_AddNumberToObject(estimate, sides[above],
                                    fs_unknown_value(unknown, found->sides[k][above].end));
        }
    }
    cJSON_AddNumberToObject(result, "rms", rms_of(&fit->targets, found->best.residuals));
    cJSON_AddNumberToObject(result, "runs", (double)fit->runs);
    cJSON_AddBoolToObject(result, "converged", found->converged && !fit->observer.interrupted);
    fs_json_add_warnings(result, &fit->warnings);
    return result;
}

cJSON *fs_fit_rows(const cJSON *result)
{
    const cJSON *estimates = cJSON_GetObjectItem(result, "estimates");
    const cJSON *estimate = NULL;
    cJSON *rows = cJSON_CreateArray();
    cJSON_ArrayForEach (estimate, estimates) {
        cJSON *row = fs_json_add_row(rows);
        fs_json_add_text(row, "key", estimate->string);
        for (const cJSON *member = estimate->child; member != NULL; member = member->next) {
            cJSON_AddNumberToObject(row, member->string, cJSON_GetNumberValue(member));
        }
    }
    return rows;
}

static fs_status write_files(const fs_fitting *fit, const fs_findings *found, const cJSON *result,
                             const char *folder, fs_error *error)
{
    FS_TRY(fs_results_clear(folder, files, error));
    FS_TRY(fs_unknowns_apply(&fit->unknowns, &found->best.place, fit->settings, error));
    FS_TRY(fs_case_write(fit->settings, folder, error));
    cJSON *rows = fs_fit_rows(result);
    fs_status status = fs_table_write_csv(fs_path_in(folder, "fit.csv").text, rows, error);
    cJSON_Delete(rows);
    FS_TRY(status);
    fs_plan plan;
    status = fs_plan_create(fit->settings, &plan, error);
    if (status == FS_OK) {
        status = fs_draw_findings(fit, found, &plan, folder, error);
    }
    fs_plan_free(&plan);
    return status;
}

static fs_status search(fs_fitting *fit, fs_findings *found, fs_error *error)
{
    fs_status status = fs_find_estimates(fit, found, error);
    status = status == FS_OK ? fs_find_intervals(fit, found, error) : status;
    for (size_t k = 0; found->best.spacing > 0 && k < found->best.warnings->count; ++k) {
        fs_warn(&fit->warnings, "%s", found->best.warnings->texts[k]);
    }
    if (status == FS_OK && !found->converged) {
        fs_warn(&fit->warnings, "the search stopped before the misfit had a minimum; try another "
                                "first guess, bounds, or a finer grid");
    }
    if (!fit->observer.interrupted || found->best.spacing == 0) {
        return status;
    }
    fs_warn(&fit->warnings,
            "the fit was interrupted; these are the best values so far, at a spacing of %.4g, and "
            "an interval may be missing for that reason alone",
            found->best.spacing);
    return FS_OK;
}

static fs_status report(fs_fitting *fit, const fs_findings *found, const char *folder, char **json,
                        fs_error *error)
{
    cJSON *result = result_of(fit, found);
    fs_observer_report(&fit->observer, &fit->warnings, 1, 1);
    const fs_status status =
        folder == NULL ? FS_OK : write_files(fit, found, result, folder, error);
    FS_TRY(fs_json_finish(result, json, error));
    return status;
}

fs_status fs_fit(const fs_case *settings, const fs_data *data, const char *const *keys,
                 size_t count, fs_device *device, const char *folder, bool overwrite,
                 fs_monitor monitor, void *context, char **json, fs_error *error)
{
    *json = NULL;
    FS_TRY(folder == NULL ? FS_OK : check_folder(settings, data, folder, overwrite, error));
    fs_fitting fit = {.device = device,
                      .warnings = data->warnings,
                      .observer = {.monitor = monitor, .context = context}};
    fs_findings found = {0};
    fs_status status = fs_case_copy(settings, &fit.settings, error);
    if (status == FS_OK) {
        status = prepare(&fit, data, keys, count, &found, error);
    }
    if (status == FS_OK) {
        status = search(&fit, &found, error);
    }
    if (status == FS_OK) {
        status = report(&fit, &found, folder, json, error);
    }
    fs_trial_free(&fit, &found.best);
    free(found.slopes.columns);
    free(fit.corners);
    fs_targets_free(&fit.targets);
    fs_case_free(fit.settings);
    return status;
}

#include "fit/fit.h"

#include "base/text.h"
#include "fit/adequacy.h"
#include "fit/findings.h"
#include "fit/setups.h"
#include "io/plate.h"
#include "io/results.h"
#include "io/table.h"

#include <stdlib.h>

static void list_curves(const fs_case *settings, fs_file_list *list)
{
    fs_columns columns = {.count = 0};
    if (settings != NULL) {
        fs_case_columns(settings, &columns, NULL);
    }
    for (int column = FS_SERIES_AREA; column < columns.count; ++column) {
        fs_file_list_add(list, "fit_%s.png", columns.names[column].name);
        fs_file_list_add(list, "fit_%s.csv", columns.names[column].name);
    }
}

/* Those of this case, and of the one that the folder holds. */
static void list_files(const fs_case *settings, const char *folder, fs_file_list *list)
{
    static const char *const plots[] = {"fit_front_#",    "profile_#",     "fit_density",
                                        "fit_residual_#", "fit_profile_#", "fit_radius"};
    fs_file_list_add_all(list, (const char *const[]){FS_CASE_FILES, "fit.csv", NULL});
    for (size_t k = 0; k < 2 * FS_LENGTH(plots); ++k) {
        fs_file_list_add(list, "%s.%s", plots[k / 2], k % 2 == 0 ? "png" : "csv");
    }
    fs_case *earlier = fs_case_of_folder(folder);
    list_curves(settings, list);
    list_curves(earlier, list);
    fs_case_free(earlier);
}

static fs_status check_inputs(const fs_targets *targets, const fs_data *data, const char *folder,
                              const char *const *files, fs_error *error)
{
    for (const fs_setup *setup = targets->setups; setup < targets->setups + targets->setup_count;
         ++setup) {
        const fs_key key = fs_case_reads_from(setup->settings, folder, files);
        if (key != FS_KEYS) {
            return fs_case_refuse(setup->settings, key, error,
                                  "it is one of the results that this fit would overwrite");
        }
    }
    for (size_t k = 0; k < data->sheet_count; ++k) {
        if (fs_results_include(folder, files, data->sheets[k].path)) {
            return FS_REFUSE(error, "%s is one of the results that this fit would overwrite",
                             data->sheets[k].path);
        }
    }
    for (const fs_target *target = targets->items; target < targets->items + targets->count;
         ++target) {
        const fs_datum *datum = target->datum;
        if (fs_results_include(folder, files, datum->path) ||
            fs_results_include(folder, files, datum->case_path)) {
            return FS_REFUSE(error, "%sit is one of the results that this fit would overwrite",
                             datum->origin);
        }
    }
    return FS_OK;
}

typedef struct {
    fs_case *settings; /* the main case */
    fs_data *data;     /* as that reads them */
    fs_file_list files;
    fs_fitting fit;
    fs_findings found;
    fs_warnings notes; /* on how the data were read */
    fs_warnings warnings;
} study;

/* A shared key's guess is the main case's, where that has one. */
static fs_status prepare(study *work, const fs_data *data, const char *const *keys, size_t count,
                         fs_error *error)
{
    fs_fitting *fit = &work->fit;
    bool are_apart = false;
    for (size_t k = 0; k < count; ++k) {
        const fs_free_key text = fs_free_key_of(keys[k]);
        are_apart = are_apart || text.is_each;
        if (!text.is_each && fs_map_name(text.key) == NULL) {
            fs_case_pin(work->settings, text.key);
        }
    }
    FS_TRY(fs_data_for(data, work->settings, &work->data, error));
    work->notes = work->data->warnings;
    FS_TRY(fs_targets_create(work->data, work->settings, are_apart, fit->device, &fit->targets,
                             &work->notes, error));
    FS_TRY(fs_unknowns_parse(keys, count, &fit->targets, &fit->unknowns, error));
    fs_fitting_begin(fit);
    fs_forget_intervals(&work->found);
    work->found.slopes.columns =
        calloc(fit->targets.residual_count * (size_t)fit->unknowns.count + 1, sizeof(double));
    return work->found.slopes.columns == NULL ? FS_OUT_OF_MEMORY(error)
                                              : fs_trial_create(fit, &work->found.best, error);
}

/* Of the first kind that the data have after the start. */
static double first_rms(const fs_targets *targets, const double *residuals)
{
    double rms = NAN;
    for (fs_kind kind = 0; isnan(rms) && kind < FS_DATA_KINDS; ++kind) {
        rms = fs_rms(targets, residuals, kind, FS_SHARED);
    }
    return rms;
}

static void add_experiments(const fs_targets *targets, const double *residuals, cJSON *result)
{
    cJSON *experiments = cJSON_AddObjectToObject(result, "experiments");
    for (int k = 0; k < targets->experiment_count; ++k) {
        cJSON *entry = cJSON_AddObjectToObject(
            cJSON_AddObjectToObject(experiments, targets->experiments[k].text), "rms");
        for (fs_kind kind = 0; kind < FS_DATA_KINDS; ++kind) {
            const double rms = fs_rms(targets, residuals, kind, k);
            if (!isnan(rms)) {
                const char *name = fs_kind_name(&targets->columns, kind);
                fs_name second = {"profile"};
                if (fs_field_of(kind) > 0) {
                    fs_format(second.text, sizeof second.text, "%s_profile", name);
                }
                cJSON_AddNumberToObject(entry,
                                        cJSON_HasObjectItem(entry, name) ? second.text : name, rms);
            }
        }
    }
}

static cJSON *result_of(const study *work)
{
    static const char *const sides[] = {"low", "high"};
    const fs_fitting *fit = &work->fit;
    const fs_findings *found = &work->found;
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
    cJSON_AddNumberToObject(result, "rms", first_rms(&fit->targets, found->best.residuals));
    cJSON_AddNumberToObject(result, "runs", (double)fit->runs);
    cJSON_AddBoolToObject(result, "converged", fs_has_converged(fit, found));
    add_experiments(&fit->targets, found->best.residuals, result);
    fs_json_add_warnings(result, &work->warnings);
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

/* One setup is the best case. Of several, each has a folder, and the main case gets the shared
 * keys. */
static fs_status write_cases(study *work, const char *folder, fs_error *error)
{
    const fs_targets *targets = &work->fit.targets;
    const fs_place *best = &work->found.best.place;
    const bool is_joint = targets->setup_count > 1;
    for (size_t k = 0; k < targets->setup_count; ++k) {
        fs_case *settings = targets->setups[k].settings;
        FS_TRY(fs_unknowns_apply(&work->fit.unknowns, best, targets->setups[k].experiment, settings,
                                 error));
        const fs_path path =
            is_joint ? fs_path_in(folder, "case_%04zu", k) : fs_path_in(folder, ".");
        FS_TRY(fs_results_clear(path.text, (const char *const[]){FS_CASE_FILES, NULL}, error));
        FS_TRY(fs_case_write(settings, path.text, error));
    }
    FS_TRY(is_joint ? fs_unknowns_apply(&work->fit.unknowns, best, FS_SHARED, work->settings, error)
                    : FS_OK);
    return is_joint ? fs_case_write(work->settings, folder, error) : FS_OK;
}

static fs_status write_files(study *work, const cJSON *result, const char *folder, fs_error *error)
{
    FS_TRY(fs_results_clear(folder, work->files.patterns, error));
    FS_TRY(write_cases(work, folder, error));
    cJSON *rows = fs_fit_rows(result);
    const fs_status status = fs_table_write_csv(fs_path_in(folder, "fit.csv").text, rows, error);
    cJSON_Delete(rows);
    FS_TRY(status);
    /* The pictures are of the best trial's own grid, which after an interruption is quick. */
    work->fit.is_interrupted = false;
    work->fit.observer.interrupted = false;
    work->fit.observer.monitor = NULL;
    FS_TRY(work->found.has_intervals ? fs_find_intervals(&work->fit, &work->found, error) : FS_OK);
    return fs_draw_findings(&work->fit, &work->found, folder, error);
}

static fs_status study_data(study *work, const fs_data *data, const char *const *keys, size_t count,
                            const char *folder, fs_error *error)
{
    FS_TRY(prepare(work, data, keys, count, error));
    FS_TRY(folder == NULL
               ? FS_OK
               : check_inputs(&work->fit.targets, data, folder, work->files.patterns, error));
    fs_status status = fs_find_estimates(&work->fit, &work->found, error);
    status = status == FS_OK ? fs_find_intervals(&work->fit, &work->found, error) : status;
    FS_TRY(work->fit.is_interrupted && work->found.best.coarseness > 0 ? FS_OK : status);
    FS_TRY(work->fit.is_interrupted
               ? FS_OK
               : fs_test_adequacy(&work->fit, work->found.best.residuals, &work->warnings, error));
    fs_judge_findings(&work->fit, &work->found, &work->warnings);
    return FS_OK;
}

fs_status fs_fit(const fs_case *settings, const fs_data *data, const char *const *keys,
                 size_t count, fs_device *device, const char *folder, bool overwrite,
                 fs_monitor monitor, void *context, char **json, fs_error *error)
{
    *json = NULL;
    fs_claim claim = {0};
    study *work = calloc(1, sizeof *work);
    if (work == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    fs_status status = FS_OK;
    if (folder != NULL) {
        list_files(settings, folder, &work->files);
        status = fs_results_claim(folder, work->files.patterns, overwrite, &claim, error);
    }
    work->fit.device = device;
    work->fit.observer = (fs_observer){.monitor = monitor, .context = context};
    status = status == FS_OK ? fs_case_copy(settings, &work->settings, error) : status;
    status = status == FS_OK ? study_data(work, data, keys, count, folder, error) : status;
    fs_warn_of_new_causes(&work->warnings, &work->notes);
    fs_observer_report(&work->fit.observer, &work->warnings, status == FS_OK ? 1 : work->fit.done,
                       1);
    if (status == FS_OK) {
        cJSON *result = result_of(work);
        status = folder == NULL ? FS_OK : write_files(work, result, folder, error);
        const fs_status printed = fs_json_finish(result, json, status == FS_OK ? error : NULL);
        status = status == FS_OK ? printed : status;
    }
    fs_trial_free(&work->found.best);
    free(work->found.slopes.columns);
    fs_targets_free(&work->fit.targets);
    fs_data_free(work->data);
    fs_case_free(work->settings);
    free(work);
    fs_claim_release(&claim);
    return status;
}

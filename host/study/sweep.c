#include "study/sweep.h"

#include "base/text.h"
#include "io/csv.h"
#include "io/results.h"
#include "io/table.h"
#include "output/inputs.h"
#include "output/writers.h"
#include "solver/device.h"
#include "study/sweep_plot.h"
#include "study/sweep_results.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void list_sweep_files(const fs_sweep_plan *sweep, fs_file_list *list)
{
    *list = (fs_file_list){{"sweep.csv", "speed.png", "growth_rate.png", "area.png", "mass.png"},
                           .count = 5};
    for (size_t k = 0; k < sweep->base->measure_count; ++k) {
        fs_file_list_add(list, "%s.png", sweep->base->measures[k].name);
    }
}

/* Whether a folder's results, if it has any, are of this case in this precision. */
static bool holds_no_other_case(const fs_sweeper *work, const char *folder, const fs_plan *plan)
{
    fs_bytes stored;
    if (fs_read_file(fs_path_in(folder, "case.ini").text, FS_LARGEST_CASE_FILE, &stored, NULL) !=
        FS_OK) {
        fs_file_list files;
        fs_list_run_files(plan->settings, folder, &files);
        return !fs_results_exist(folder, files.patterns);
    }
    char *text = fs_case_text(plan->settings);
    cJSON *summary = fs_read_summary(folder);
    const bool same =
        text != NULL && strcmp(text, (const char *)stored.bytes) == 0 &&
        (!fs_is_complete(summary) || strcmp(fs_json_string(summary, "precision"),
                                            fs_device_property(work->device, "precision")) == 0);
    cJSON_Delete(summary);
    free(text);
    fs_bytes_free(&stored);
    return same;
}

/* A table of other runs would be lost. One that this sweep only extends would not. */
static fs_status check_table(const fs_sweeper *work, fs_error *error)
{
    fs_bytes table;
    if (fs_read_file(fs_path_in(work->sweep.folder, "sweep.csv").text, (size_t)1 << 26, &table,
                     NULL) != FS_OK) {
        return FS_OK;
    }
    const char *text = (const char *)table.bytes;
    size_t kept = 0;
    size_t listed = 0;
    for (size_t run = 0; run < work->sweep.runs; ++run) {
        char field[256];
        fs_format(field, sizeof field, ",%s,", fs_sweep_run_name(&work->sweep, run).text);
        kept += strstr(text, field) != NULL ? 1 : 0;
    }
    for (bool quoted = false; *text != '\0'; ++text) {
        quoted = quoted != (*text == '"');
        listed += *text == '\n' && !quoted ? 1 : 0;
    }
    fs_bytes_free(&table);
    fs_file_list files;
    list_sweep_files(&work->sweep, &files);
    return listed <= kept + 1 ? FS_OK
                              : fs_results_check(work->sweep.folder, files.patterns, false, error);
}

fs_status fs_sweep_check(fs_sweeper *work, fs_error *error)
{
    FS_TRY(fs_results_claim(work->sweep.folder, (const char *const[]){NULL}, true, &work->claim,
                            error));
    if (work->most_nodes == 0) {
        fs_plan plan;
        fs_sweep_run_plan(&work->sweep, work->sweep.runs - 1, &plan, error);
        fs_plan_free(&plan);
        return FS_BAD_INPUT;
    }
    for (size_t run = 0; !work->overwrite && run < work->sweep.runs; ++run) {
        const fs_path folder = fs_sweep_run_folder(&work->sweep, run);
        if (!fs_path_exists(folder.text)) {
            continue;
        }
        fs_plan plan;
        const bool sound = fs_sweep_run_plan(&work->sweep, run, &plan, NULL) == FS_OK;
        const bool clashes = sound && !holds_no_other_case(work, folder.text, &plan);
        const fs_key changed = sound && !clashes ? fs_changed_input(&plan, folder.text) : FS_KEYS;
        const fs_key_name name =
            changed == FS_KEYS ? (fs_key_name){""} : fs_case_key_name(plan.settings, changed);
        fs_plan_free(&plan);
        if (changed != FS_KEYS) {
            return FS_REFUSE(
                error,
                "%s holds results of other settings, since the file of %s has changed; "
                "choose another folder, or overwrite them with --force",
                folder.text, name.text);
        }
        if (clashes) {
            return FS_REFUSE(error,
                             "%s holds results of other settings; choose another folder, or "
                             "overwrite them with --force",
                             folder.text);
        }
    }
    return work->overwrite ? FS_OK : check_table(work, error);
}

static bool is_still_needed(const fs_sweep_plan *sweep, const cJSON *table, const char *name)
{
    const cJSON *row = NULL;
    cJSON_ArrayForEach (row, table) {
        if (strcmp(fs_json_string(row, "folder"), name) == 0) {
            return true;
        }
    }
    const fs_path folder = fs_path_in(sweep->folder, "%s", name);
    fs_file_list files;
    fs_list_run_files(NULL, folder.text, &files);
    return fs_case_reads_from(sweep->base, folder.text, files.patterns) != FS_KEYS;
}

/* The runs of the table that is about to be replaced, which this sweep does not have. */
static fs_status remove_stale_runs(const fs_sweep_plan *sweep, const cJSON *table, fs_error *error)
{
    fs_bytes file;
    fs_csv old = {0};
    fs_status status = FS_OK;
    if (fs_map_file(fs_path_in(sweep->folder, "sweep.csv").text, &file, NULL) == FS_OK &&
        fs_csv_parse(&file, &old, NULL) == FS_OK) {
        const int column =
            fs_word_index("folder", (const char *const *)old.rows->cells, old.rows->count);
        for (size_t k = 1; status == FS_OK && column >= 0 && k < old.count; ++k) {
            const char *name = fs_csv_cell(&old.rows[k], (size_t)column);
            const fs_path folder = fs_path_in(sweep->folder, "%s", name);
            if (strchr(name, '=') != NULL && strchr(name, '/') == NULL &&
                fs_path_exists(folder.text) && !is_still_needed(sweep, table, name)) {
                fs_file_list files;
                fs_list_run_files(NULL, folder.text, &files);
                fs_claim claim = {0};
                status = fs_claim_folder(folder.text, &claim, error);
                status =
                    status == FS_OK ? fs_results_clear(folder.text, files.patterns, error) : status;
                rmdir(folder.text); /* unless the user's own files are there */
                fs_claim_release(&claim);
            }
        }
    }
    fs_csv_free(&old);
    fs_bytes_free(&file);
    return status;
}

fs_status fs_sweep_publish(const fs_sweeper *work, const cJSON *table, fs_error *error)
{
    const cJSON **rows = calloc(work->sweep.runs + 1, sizeof(cJSON *));
    if (rows == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    size_t count = 0;
    size_t unfinished = 0;
    cJSON *row = NULL;
    cJSON_ArrayForEach (row, table) {
        rows[count++] = row;
        unfinished += fs_is_complete(row) ? 0 : 1;
    }
    fs_status status = work->overwrite ? remove_stale_runs(&work->sweep, table, error) : FS_OK;
    if (status == FS_OK) {
        fs_file_list files;
        list_sweep_files(&work->sweep, &files);
        status = fs_results_clear(work->sweep.folder, files.patterns, error);
    }
    if (status == FS_OK) {
        status = fs_table_write_csv(fs_path_in(work->sweep.folder, "sweep.csv").text, table, error);
    }
    if (status == FS_OK) {
        status = fs_sweep_plot(&work->sweep, rows, fs_pool_threads(work->device->pool), error);
    }
    free(rows);
    return status == FS_OK && unfinished > 0
               ? FS_FAIL(error, "%zu of %zu runs did not finish; see sweep.csv", unfinished, count)
               : status;
}

fs_status fs_sweep(const fs_case *settings, const char *const *varied, size_t count,
                   fs_device *device, const char *folder, bool overwrite, fs_monitor monitor,
                   void *context, char **json, fs_error *error)
{
    *json = NULL;
    fs_sweeper work = {.device = device,
                       .overwrite = overwrite,
                       .observer = {.monitor = monitor, .context = context}};
    fs_status status = fs_sweep_parse(settings, varied, count, folder, &work.sweep, error);
    if (status == FS_OK) {
        fs_sweep_weigh(&work, fs_pool_threads(device->pool));
        status = fs_sweep_check(&work, error);
    }
    if (status == FS_OK) {
        cJSON *table = cJSON_CreateArray();
        status = fs_sweep_run(&work, 0, 1, table, error);
        status = status == FS_OK ? fs_sweep_publish(&work, table, error) : status;
        status = fs_json_finish(table, json, error) == FS_OK ? status : FS_FAILED;
    }
    fs_claim_release(&work.claim);
    fs_sweep_free(&work.sweep);
    return status;
}

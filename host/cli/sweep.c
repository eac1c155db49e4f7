/* Runs a sweep's cases, rank by rank, and collects their summaries. */
#include "cli/sweep.h"

#include "base/text.h"
#include "cli/ranks.h"
#include "io/results.h"
#include "opencl/opencl.h"
#include "run/run.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

static const char *const files[] = {"sweep.csv", "speed.png", "growth_rate.png", "area.png", NULL};

typedef struct {
    const cli_arguments *arguments;
    cli_sweep_plan sweep;
    cli_ranks ranks;
    fs_device *device;
} sweeper;

static fs_path run_folder(const sweeper *work, size_t run)
{
    return fs_path_in(work->sweep.folder, "%s", cli_sweep_run_name(&work->sweep, run).text);
}

static cJSON *read_summary(const char *folder)
{
    fs_bytes content;
    if (fs_read_file(fs_path_in(folder, "summary.json").text, FS_LARGEST_CASE_FILE, &content,
                     NULL) != FS_OK) {
        return NULL;
    }
    cJSON *summary = cJSON_Parse((const char *)content.bytes);
    fs_bytes_free(&content);
    return summary;
}

static bool is_complete(const cJSON *summary)
{
    static const char *const outcomes[] = {"finished", "extinct", "filled"};
    return fs_word_index(fs_json_string(summary, "outcome"), outcomes, FS_LENGTH(outcomes)) >= 0;
}

/* Whether a folder's results, if it has any, are of this case in this precision. */
static bool holds_no_other_case(const sweeper *work, const char *folder, const fs_plan *plan)
{
    fs_bytes stored;
    if (fs_read_file(fs_path_in(folder, "case.ini").text, FS_LARGEST_CASE_FILE, &stored, NULL) !=
        FS_OK) {
        return !fs_results_exist(folder, fs_run_files());
    }
    char *text = fs_case_text(plan->settings);
    cJSON *summary = read_summary(folder);
    const bool same =
        text != NULL && strcmp(text, (const char *)stored.bytes) == 0 &&
        (!is_complete(summary) || strcmp(fs_json_string(summary, "precision"),
                                         fs_device_property(work->device, "precision")) == 0);
    cJSON_Delete(summary);
    free(text);
    fs_bytes_free(&stored);
    return same;
}

/* A table of other runs would be lost. One that this sweep only extends would not. */
static fs_status check_table(const sweeper *work, fs_error *error)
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
        fs_format(field, sizeof field, ",%s,", cli_sweep_run_name(&work->sweep, run).text);
        kept += strstr(text, field) != NULL ? 1 : 0;
    }
    for (bool quoted = false; *text != '\0'; ++text) {
        quoted = quoted != (*text == '"');
        listed += *text == '\n' && !quoted ? 1 : 0;
    }
    fs_bytes_free(&table);
    return listed <= kept + 1 ? FS_OK : fs_results_check(work->sweep.folder, files, false, error);
}

/* Refuses, before anything is written, a sweep with no sound run or one that would lose results. */
static fs_status check_sweep(const sweeper *work, fs_error *error)
{
    const bool forced = work->arguments->values[OPTION_FORCE] != NULL;
    FS_TRY(fs_results_check(work->sweep.folder, files, true, error));
    bool any_sound = false;
    for (size_t run = 0; run < work->sweep.runs; ++run) {
        fs_case *settings = NULL;
        fs_plan plan;
        const fs_path folder = run_folder(work, run);
        const bool sound = cli_sweep_run_plan(&work->sweep, run, &settings, &plan, error) == FS_OK;
        const bool clashes = sound && !forced && !holds_no_other_case(work, folder.text, &plan);
        fs_plan_free(&plan);
        fs_case_free(settings);
        if (clashes) {
            return FS_REFUSE(error,
                             "%s holds results of other settings; choose another folder, or "
                             "overwrite them with --force",
                             folder.text);
        }
        any_sound = any_sound || sound;
    }
    return !any_sound ? FS_BAD_INPUT : forced ? FS_OK : check_table(work, error);
}

/* Goes on from a checkpoint where there is a sound one. */
static cJSON *simulate(const sweeper *work, size_t run, const char *folder, bool may_resume)
{
    fs_case *settings = NULL;
    fs_plan plan;
    fs_error error = {""};
    char *text = NULL;
    cli_progress progress = cli_progress_begin();
    fs_status status = cli_sweep_run_plan(&work->sweep, run, &settings, &plan, &error);
    fs_backend backend = FS_BACKEND_AUTO;
    fs_precision precision = FS_PRECISION_AUTO;
    if (status == FS_OK && may_resume &&
        fs_checkpoint_device(folder, &backend, &precision, NULL) == FS_OK) {
        status =
            fs_resume(folder, NULL, work->device, cli_progress_monitor, &progress, &text, &error);
    } else if (status == FS_OK) {
        status = fs_run(settings, work->device, folder, true, cli_progress_monitor, &progress,
                        &text, &error);
    }
    cli_progress_end(&progress);
    fs_plan_free(&plan);
    fs_case_free(settings);
    cJSON *summary = cJSON_Parse(text == NULL ? "{\"outcome\": \"failed\"}" : text);
    if (text == NULL) {
        fs_json_add_text(summary, "error", error.message);
    }
    if (status != FS_OK) {
        fprintf(stderr, "fstefan: the run in %s failed: %s\n", folder, error.message);
    }
    fs_text_free(text);
    return summary;
}

static void add_row(const sweeper *work, size_t run, cJSON *rows)
{
    const bool forced = work->arguments->values[OPTION_FORCE] != NULL;
    const fs_path name = cli_sweep_run_name(&work->sweep, run);
    const fs_path folder = run_folder(work, run);
    cJSON *summary = forced ? NULL : read_summary(folder.text);
    if (!is_complete(summary) && cli_caught_signal() != 0) {
        cJSON_Delete(summary);
        summary = cJSON_Parse("{\"outcome\": \"interrupted\"}");
    } else {
        fprintf(stderr, "fstefan: run %zu of %zu, %s%s\n", run + 1, work->sweep.runs, name.text,
                is_complete(summary) ? ": skipped, already done" : "");
        if (!is_complete(summary)) {
            cJSON_Delete(summary);
            summary = simulate(work, run, folder.text, !forced);
        }
    }
    cJSON *row = fs_json_add_row(rows);
    for (const cli_axis *axis = work->sweep.axes; axis < work->sweep.axes + work->sweep.axis_count;
         ++axis) {
        if (isnan(cli_axis_number(axis, run))) {
            fs_json_add_text(row, fs_key_entry_of(axis->key)->name, cli_axis_value(axis, run));
        } else {
            cJSON_AddNumberToObject(row, fs_key_entry_of(axis->key)->name,
                                    cli_axis_number(axis, run));
        }
    }
    fs_json_add_text(row, "folder", name.text);
    const cJSON *member = NULL;
    cJSON_ArrayForEach (member, summary) {
        cJSON_AddItemToObject(row, member->string, cJSON_Duplicate(member, true));
    }
    cJSON_Delete(summary);
}

static fs_status publish(const sweeper *work, const cJSON *table, fs_error *error)
{
    static const char *const unshown[] = {"backend", "device", "device_type", "precision",
                                          "version", "nx",     "ny",          "spacing",
                                          "folder",  "error"};
    const cJSON **rows = calloc(work->sweep.runs + 1, sizeof(cJSON *));
    if (rows == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    size_t count = 0;
    size_t unfinished = 0;
    cJSON *row = NULL;
    cJSON_ArrayForEach (row, table) {
        rows[count++] = row;
        unfinished += is_complete(row) ? 0 : 1;
    }
    fs_status status = cli_clear_folder(work->arguments, files, error);
    if (status == FS_OK) {
        status = fs_table_write_csv(fs_path_in(work->sweep.folder, "sweep.csv").text, table, error);
    }
    if (status == FS_OK) {
        status = cli_sweep_plot(&work->sweep, rows, error);
    }
    free(rows);
    cJSON_ArrayForEach (row, table) {
        for (size_t k = 0; work->arguments->values[OPTION_JSON] == NULL && k < FS_LENGTH(unshown);
             ++k) {
            cJSON_DeleteItemFromObjectCaseSensitive(row, unshown[k]);
        }
    }
    cli_print(work->arguments, table);
    return status == FS_OK && unfinished > 0
               ? FS_FAIL(error, "%zu of %zu runs did not finish; see sweep.csv", unfinished, count)
               : status;
}

/* Rank r did runs r, r + count, and so on. */
static fs_status merge_and_publish(const sweeper *work, const char *texts, fs_error *error)
{
    cJSON *shares = cJSON_CreateArray();
    for (int rank = 0; rank < work->ranks.count; ++rank, texts += strlen(texts) + 1) {
        cJSON_AddItemToArray(shares, cJSON_Parse(texts));
    }
    cJSON *table = cJSON_CreateArray();
    for (size_t run = 0; run < work->sweep.runs; ++run) {
        cJSON_AddItemToArray(
            table,
            cJSON_DetachItemFromArray(cJSON_GetArrayItem(shares, (int)run % work->ranks.count), 0));
    }
    const fs_status status = (size_t)cJSON_GetArraySize(table) == work->sweep.runs
                                 ? publish(work, table, error)
                                 : FS_OUT_OF_MEMORY(error);
    cJSON_Delete(shares);
    cJSON_Delete(table);
    return status;
}

static fs_status run_share(const sweeper *work, fs_error *error)
{
    cJSON *rows = cJSON_CreateArray();
    for (size_t run = (size_t)work->ranks.rank; run < work->sweep.runs;
         run += (size_t)work->ranks.count) {
        add_row(work, run, rows);
    }
    char *text = NULL;
    char *texts = NULL;
    fs_json_finish(rows, &text, NULL);
    fs_status status = cli_ranks_gather(&work->ranks, text == NULL ? "[]" : text, &texts, error);
    if (status == FS_OK && work->ranks.rank == 0) {
        status = merge_and_publish(work, texts, error);
    }
    free(text);
    free(texts);
    return status;
}

/* The ranks of a node share out its best devices, or its cores. */
static fs_status prepare(sweeper *work, fs_error *error)
{
    cli_device_choice choice = {0};
    FS_TRY(cli_choose_device(work->arguments, &choice, error));
    FS_TRY(cli_sweep_parse(work->arguments, &work->sweep, error));
    char name[16];
    if (work->ranks.count_on_node > 1 && choice.name == NULL) {
        const int index =
            choice.backend == FS_BACKEND_CPU
                ? -1
                : fs_opencl_device_for_process(choice.precision, work->ranks.rank_on_node);
        fs_format(name, sizeof name, "%d", index);
        choice.name = index >= 0 ? name : NULL;
        if (index < 0 && choice.threads == 0) {
            choice.threads =
                (int)fmax((double)omp_get_max_threads() / work->ranks.count_on_node, 1);
        }
    }
    FS_TRY(cli_open_device(&choice, &work->device, error));
    return work->ranks.rank == 0 ? check_sweep(work, error) : FS_OK;
}

fs_status cli_sweep(const cli_arguments *arguments, fs_error *error)
{
    sweeper work = {.arguments = arguments};
    fs_status status = cli_ranks_begin(&work.ranks, error);
    if (status == FS_OK) {
        const fs_status own = prepare(&work, error);
        status = cli_ranks_agree(&work.ranks, own);
        if (own == FS_OK) {
            error->message[0] = '\0'; /* if another rank failed, it gives the reason */
        }
    }
    if (status == FS_OK) {
        status = run_share(&work, error);
    }
    fflush(stdout);
    fs_device_close(work.device);
    cli_sweep_free(&work.sweep);
    cli_ranks_end(&work.ranks);
    return status;
}

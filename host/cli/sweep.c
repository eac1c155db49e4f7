/* Shares a sweep's runs among the ranks. */
#include "study/sweep.h"

#include "base/text.h"
#include "cli/cli.h"
#include "cli/ranks.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    const cli_arguments *arguments;
    cli_ranks ranks;
    fs_case *base;
    fs_sweeper study;
} sweeper;

static void announce_run(const fs_sweep_plan *sweep, size_t run, bool is_done)
{
    fprintf(stderr, "%sfstefan: run %zu of %zu, %s%s\n", cli_line_start(), run + 1, sweep->runs,
            fs_sweep_run_name(sweep, run).text, is_done ? ": skipped, already done" : "");
}

static void announce_failure(const fs_sweep_plan *sweep, size_t run, const char *failure)
{
    fprintf(stderr, "%sfstefan: the run in %s/%s failed: %s\n", cli_line_start(), sweep->folder,
            fs_sweep_run_name(sweep, run).text, failure);
}

static fs_status publish(const sweeper *work, const cJSON *table, fs_error *error)
{
    static const char *const unshown[] = {"backend", "device", "device_type", "precision",
                                          "version", "nx",     "ny",          "spacing",
                                          "folder",  "error"};
    const fs_status status = fs_sweep_publish(&work->study, table, error);
    cJSON *row = NULL;
    cJSON_ArrayForEach (row, table) {
        for (size_t k = 0; work->arguments->values[OPTION_JSON] == NULL && k < FS_LENGTH(unshown);
             ++k) {
            cJSON_DeleteItemFromObjectCaseSensitive(row, unshown[k]);
        }
    }
    cli_print(work->arguments, table);
    return status;
}

/* Rank r did runs r, r + count, and so on. */
static fs_status merge_and_publish(const sweeper *work, const char *texts, fs_error *error)
{
    cJSON *shares = cJSON_CreateArray();
    for (int rank = 0; rank < work->ranks.count; ++rank, texts += strlen(texts) + 1) {
        cJSON_AddItemToArray(shares, cJSON_Parse(texts));
    }
    cJSON *table = cJSON_CreateArray();
    for (size_t run = 0; run < work->study.sweep.runs; ++run) {
        cJSON_AddItemToArray(
            table,
            cJSON_DetachItemFromArray(cJSON_GetArrayItem(shares, (int)run % work->ranks.count), 0));
    }
    const fs_status status = (size_t)cJSON_GetArraySize(table) == work->study.sweep.runs
                                 ? publish(work, table, error)
                                 : FS_OUT_OF_MEMORY(error);
    cJSON_Delete(shares);
    cJSON_Delete(table);
    return status;
}

static fs_status run_share(sweeper *work, fs_error *error)
{
    cJSON *rows = cJSON_CreateArray();
    cli_progress progress = cli_progress_begin();
    progress.hides_time = true;
    work->study.observer = (fs_observer){.monitor = cli_progress_monitor, .context = &progress};
    const fs_status ran = fs_sweep_run(&work->study, (size_t)work->ranks.rank,
                                       (size_t)work->ranks.count, rows, error);
    work->study.observer = (fs_observer){0};
    cli_progress_end(&progress);
    char *text = NULL;
    char *texts = NULL;
    fs_json_finish(rows, &text, NULL);
    fs_status status = cli_ranks_gather(&work->ranks, text == NULL ? "[]" : text, &texts,
                                        ran == FS_OK ? error : NULL);
    status = ran == FS_OK ? status : ran;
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
    fs_device_request choice = {0};
    FS_TRY(cli_choose_device(work->arguments, &choice, error));
    FS_TRY(cli_require(work->arguments, OPTION_VARY, error));
    FS_TRY(cli_require(work->arguments, OPTION_OUT, error));
    FS_TRY(cli_load_case(work->arguments, work->arguments->operand, &work->base, error));
    const cli_values varied = cli_values_of(work->arguments, OPTION_VARY);
    FS_TRY(cli_blame(OPTION_VARY,
                     fs_sweep_parse(work->base, varied.texts, varied.count,
                                    work->arguments->values[OPTION_OUT], &work->study.sweep, error),
                     error));
    work->study.overwrite = work->arguments->values[OPTION_FORCE] != NULL;
    choice.process = work->ranks.rank_on_node;
    if (work->ranks.count_on_node > 1 && choice.threads == 0) {
        /* A rank that the launcher has bound sees only its own cores, so the smaller of the two
         * counts. */
        choice.threads =
            (int)fmax(fmin(omp_get_max_threads(),
                           (double)sysconf(_SC_NPROCESSORS_ONLN) / work->ranks.count_on_node),
                      1);
    }
    fs_sweep_weigh(&work->study, choice.threads > 0 ? choice.threads : omp_get_max_threads());
    choice.work = work->study.workload;
    choice.work.core_seconds /= work->ranks.count;
    FS_TRY(cli_open_device(&choice, &work->study.device, error));
    return work->ranks.rank == 0 ? fs_sweep_check(&work->study, error) : FS_OK;
}

fs_status cli_sweep(const cli_arguments *arguments, fs_error *error)
{
    sweeper work = {.arguments = arguments,
                    .study = {.on_run = announce_run, .on_failure = announce_failure}};
    fs_status status = cli_ranks_begin(&work.ranks, error);
    if (status == FS_OK) {
        const fs_status prepared = prepare(&work, error);
        status = cli_ranks_agree(&work.ranks, prepared);
        if (prepared == FS_OK) {
            error->message[0] = '\0'; /* if another rank failed, it gives the reason */
        }
    }
    if (status == FS_OK) {
        status = run_share(&work, error);
    }
    fflush(stdout);
    fs_device_close(work.study.device);
    fs_claim_release(&work.study.claim);
    fs_sweep_free(&work.study.sweep);
    fs_case_free(work.base);
    return status;
}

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

static void add_row(sweeper *work, size_t run, cJSON *rows)
{
    const fs_path name = fs_sweep_run_name(&work->study.sweep, run);
    const bool done = fs_sweep_is_done(&work->study, run);
    cli_progress progress = cli_progress_begin();
    work->study.observer =
        (fs_observer){cli_progress_monitor, &progress, 0, cli_caught_signal() != 0};
    if (done || cli_caught_signal() == 0) {
        fprintf(stderr, "fstefan: run %zu of %zu, %s%s\n", run + 1, work->study.sweep.runs,
                name.text, done ? ": skipped, already done" : "");
    }
    const char *failure = fs_json_string(fs_sweep_add_row(&work->study, run, rows), "error");
    cli_progress_end(&progress);
    work->study.observer.context = NULL;
    if (*failure != '\0') {
        fprintf(stderr, "fstefan: the run in %s/%s failed: %s\n", work->study.sweep.folder,
                name.text, failure);
    }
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
    for (size_t run = (size_t)work->ranks.rank; run < work->study.sweep.runs;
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
    FS_TRY(cli_open_device(&choice, &work->study.device, error));
    return work->ranks.rank == 0 ? fs_sweep_check(&work->study, error) : FS_OK;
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
    fs_device_close(work.study.device);
    fs_claim_release(&work.study.claim);
    fs_sweep_free(&work.study.sweep);
    fs_case_free(work.base);
    cli_ranks_end(&work.ranks);
    return status;
}

#include "base/text.h"
#include "cli/bench_report.h"
#include "device/opencl/opencl.h"
#include "io/list.h"

#include <stdlib.h>

typedef struct {
    fs_case *changes;
    int *sizes;
    size_t count;
    cJSON *rows;
} benchmark;

static fs_status read_sizes(const char *text, benchmark *bench, fs_error *error)
{
    fs_list list;
    fs_status status = fs_parse_list(text == NULL ? "256,512,1024" : text, &list, error);
    bench->sizes = calloc(list.count + 1, sizeof *bench->sizes);
    if (bench->sizes == NULL) {
        status = FS_OUT_OF_MEMORY(error);
    }
    for (; status == FS_OK && bench->count < list.count; ++bench->count) {
        long long size = 0;
        status = fs_parse_integer(list.items[bench->count], 32, 1000000, &size, error);
        bench->sizes[bench->count] = (int)size;
    }
    fs_list_free(&list);
    return cli_blame(OPTION_SIZES, status, error);
}

static fs_status measure_precision(benchmark *bench, fs_device_request choice, bool with_cpu,
                                   fs_error *error)
{
    const fs_device_request host = {
        .backend = FS_BACKEND_CPU, .precision = choice.precision, .threads = choice.threads};
    fs_device *cpu = NULL;
    fs_device *opencl = NULL;
    fs_status status = with_cpu ? cli_open_device(&host, &cpu, error) : FS_OK;
    if (status == FS_OK && choice.backend != FS_BACKEND_CPU) {
        choice.backend = FS_BACKEND_OPENCL;
        status = cli_open_device(&choice, &opencl, error);
    }
    char *json = NULL;
    if (status == FS_OK) {
        cli_progress progress = cli_progress_begin();
        status = fs_bench(bench->changes, bench->sizes, bench->count, cpu, opencl,
                          cli_progress_monitor, &progress, &json, error);
        cli_progress_end(&progress);
    }
    cJSON *rows = cJSON_Parse(json);
    while (cJSON_GetArraySize(rows) > 0) {
        cJSON_AddItemToArray(bench->rows, cJSON_DetachItemFromArray(rows, 0));
    }
    cJSON_Delete(rows);
    fs_text_free(json);
    fs_device_close(cpu);
    fs_device_close(opencl);
    return status;
}

static fs_status measure_all(const cli_arguments *arguments, benchmark *bench, fs_error *error)
{
    fs_device_request choice = {0};
    FS_TRY(cli_choose_device(arguments, &choice, error));
    FS_TRY(cli_claim_folder(arguments, cli_bench_files, error));
    FS_TRY(read_sizes(arguments->values[OPTION_SIZES], bench, error));
    FS_TRY(cli_load_case(arguments, NULL, &bench->changes, error));
    const fs_precision asked = choice.precision;
    const bool only_opencl =
        choice.backend == FS_BACKEND_OPENCL && arguments->values[OPTION_BACKEND] != NULL;
    fs_precision best = asked;
    if (choice.backend != FS_BACKEND_CPU) {
        fs_opencl_device device;
        FS_TRY(fs_opencl_choose(choice.name, asked, 0, &device, error));
        best = fs_opencl_uses_double(&device, asked) ? FS_PRECISION_DOUBLE : FS_PRECISION_SINGLE;
    }
    for (choice.precision = FS_PRECISION_DOUBLE; choice.precision <= FS_PRECISION_SINGLE;
         ++choice.precision) {
        if (choice.precision == FS_PRECISION_DOUBLE && asked == FS_PRECISION_AUTO &&
            best == FS_PRECISION_SINGLE) {
            fputs("fstefan: the device has no double precision, so only single is timed\n", stderr);
        } else if (asked == FS_PRECISION_AUTO || asked == choice.precision) {
            FS_TRY(measure_precision(bench, choice, !only_opencl, error));
        }
    }
    return FS_OK;
}

fs_status cli_bench(const cli_arguments *arguments, fs_error *error)
{
    benchmark bench = {.rows = cJSON_CreateArray()};
    fs_status status = measure_all(arguments, &bench, error);
    if (cJSON_GetArraySize(bench.rows) > 0) {
        const fs_status reported =
            cli_bench_report(arguments, bench.changes, bench.rows, status == FS_OK ? error : NULL);
        status = status == FS_OK ? reported : FS_FAILED;
    }
    cJSON_Delete(bench.rows);
    free(bench.sizes);
    fs_case_free(bench.changes);
    return status;
}

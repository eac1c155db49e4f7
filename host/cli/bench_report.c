#include "cli/bench_report.h"

#include "base/system.h"
#include "base/text.h"
#include "draw/plot.h"
#include "output/labels.h"
#include "study/bench_runs.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

const char *const cli_bench_files[] = {"bench.csv", "kernels.csv", "bench.png", "bench.json", NULL};

typedef struct {
    const char *name, *heading;
    double scale;
    int decimals;
} column;

static const char *path_name(const cJSON *row)
{
    if (strcmp(fs_json_string(row, "backend"), "cpu") == 0) {
        return "CPU path";
    }
    const char *type = fs_json_string(row, "device_type");
    return strcmp(type, "gpu") == 0   ? "OpenCL on a GPU"
           : strcmp(type, "cpu") == 0 ? "OpenCL on a CPU"
                                      : "OpenCL on another device";
}

static void add_columns(cJSON *shown, const cJSON *row, const column *columns, size_t count)
{
    for (const column *each = columns; each < columns + count; ++each) {
        const double value = each->scale * fs_json_number(row, each->name);
        char text[32];
        fs_format(text, sizeof text, each->decimals < 0 ? "%.*g" : "%.*f",
                  each->decimals < 0 ? 2 : each->decimals, value);
        fs_json_add_text(shown, each->heading, isfinite(value) ? text : "-");
    }
}

static void print_and_free(cJSON *table)
{
    fs_table_print(stdout, table);
    putchar('\n');
    cJSON_Delete(table);
}

static void print_kernels(const cJSON *row)
{
    static const column columns[] = {{"launches", "launches", 1, 0},
                                     {"seconds", "ms", 1e3, 3},
                                     {"spread", "spread %", 100, 0},
                                     {"bytes", "MB", 1e-6, 2},
                                     {"bandwidth_share", "% of copy", 100, 0}};
    printf("Size %.0f, grading %s, %s, %s: %s, %.0f cores; copies %.1f GB/s; compiled in %.2f s\n",
           fs_json_number(row, "size"), fs_json_string(row, "grading"),
           fs_json_string(row, "precision"), path_name(row), fs_json_string(row, "device"),
           fs_json_number(row, "cores"), 1e-9 * fs_json_number(row, "copy_bytes_per_second"),
           fs_json_number(row, "compile_seconds"));
    cJSON *table = cJSON_CreateArray();
    const cJSON *kernel = NULL;
    cJSON_ArrayForEach (kernel, cJSON_GetObjectItemCaseSensitive(row, "kernels")) {
        cJSON *shown = fs_json_add_row(table);
        fs_json_add_text(shown, "kernel", fs_json_string(kernel, "kernel"));
        fs_json_add_text(shown, "level", fs_json_string(kernel, "level"));
        add_columns(shown, kernel, columns, FS_LENGTH(columns));
    }
    print_and_free(table);
}

static void print_whole_runs(const cJSON *rows)
{
    static const column columns[] = {{"steps", "steps", 1, 0},
                                     {"seconds", "seconds", 1, 2},
                                     {"host_share", "host %", 100, 1},
                                     {"waits", "waits", 1, 0},
                                     {"cpu_over_opencl", "CPU/OpenCL", 1, 2}};
    cJSON *table = cJSON_CreateArray();
    for (fs_bench_run run = 0; run < FS_BENCH_RUNS; ++run) {
        const cJSON *row = NULL;
        cJSON_ArrayForEach (row, rows) {
            if (strcmp(fs_json_string(row, "grading"), fs_json_string(rows->child, "grading")) !=
                0) {
                continue;
            }
            cJSON *shown = fs_json_add_row(table);
            fs_json_add_text(shown, "whole run", run == FS_BENCH_OWN ? "the case" : "colonies");
            fs_json_add_text(shown, "path", path_name(row));
            fs_json_add_text(shown, "precision", fs_json_string(row, "precision"));
            cJSON_AddNumberToObject(shown, "size", fs_json_number(row, "size"));
            for (size_t k = 0; k < FS_LENGTH(columns); ++k) {
                const fs_member_name member = fs_bench_member(run, columns[k].name);
                column relabelled = columns[k];
                relabelled.name = member.text;
                add_columns(shown, row, &relabelled, 1);
            }
        }
    }
    putchar('\n');
    print_and_free(table);
    puts("These are timed, with their frames. 'host' is the launching thread's own work, which no "
         "device\nshortens. A run that would take minutes, or not fit, is left out.");
}

static void print_tables(const cJSON *rows)
{
    static const column columns[] = {{"size", "size", 1, 0},
                                     {"step_seconds", "step ms", 1e3, 2},
                                     {"step_spread", "spread %", 100, 0},
                                     {"launches", "launches", 1, 0},
                                     {"cycles", "cycles", 1, 0},
                                     {"front_share", "front %", 100, 0},
                                     {"smoother_bandwidth_share", "smoother %", 100, 0},
                                     {"bytes_per_node", "B/node", 1, 1},
                                     {"run_seconds", "run s", 1, 2},
                                     {"baseline_seconds", "baseline s", 1, 2},
                                     {"baseline_over_run", "gain", 1, 1},
                                     {"cpu_over_opencl", "CPU/OpenCL", 1, 2},
                                     {"max_difference_u", "difference", 1, -1}};
    cJSON *table = cJSON_CreateArray();
    const cJSON *row = NULL;
    cJSON_ArrayForEach (row, rows) {
        print_kernels(row);
        cJSON *shown = fs_json_add_row(table);
        fs_json_add_text(shown, "path", path_name(row));
        fs_json_add_text(shown, "precision", fs_json_string(row, "precision"));
        fs_json_add_text(shown, "grading", fs_json_string(row, "grading"));
        add_columns(shown, row, columns, FS_LENGTH(columns));
    }
    print_and_free(table);
    puts("'run' and 'baseline' are projected to the case's end. 'gain' is the baseline, on the CPU "
         "path if\nthat was timed, over the run. A uniform grid that does not fit is left out.");
    print_whole_runs(rows);
}

static bool same_series(const cJSON *a, const cJSON *b)
{
    return strcmp(path_name(a), path_name(b)) == 0 &&
           strcmp(fs_json_string(a, "grading"), fs_json_string(b, "grading")) == 0 &&
           strcmp(fs_json_string(a, "precision"), fs_json_string(b, "precision")) == 0;
}

static void plot_series(fs_plot *plot, const cJSON *first, const char *name)
{
    for (const cJSON *row = first; row != NULL; row = row->next) {
        if (same_series(row, first)) {
            fs_plot_point(plot, fs_json_number(row, "size"), fs_json_number(row, name));
        }
    }
}

static fs_status plot_times(const cJSON *rows, const char *path, fs_error *error)
{
    fs_plot plot = {.x = {.label = "cells along a side", .logarithmic = true},
                    .y = {.label = "seconds for the whole run (projected)", .logarithmic = true}};
    size_t series = 0;
    const cJSON *row = NULL;
    cJSON_ArrayForEach (row, rows) {
        if (fs_json_number(row, "size") == fs_json_number(rows->child, "size")) {
            const uint32_t colour = fs_series_colour(series++, 8);
            fs_plot_begin(&plot, FS_LINE, colour, "%s, %s, grading %s", path_name(row),
                          fs_json_string(row, "precision"), fs_json_string(row, "grading"));
            plot_series(&plot, row, "run_seconds");
            fs_plot_begin(&plot, FS_DOTS, colour, "%s", "");
            plot_series(&plot, row, "run_seconds");
            fs_format(plot.title, sizeof plot.title, "%s (%s)", fs_json_string(row, "device"),
                      fs_json_string(row, "device_type"));
        }
    }
    fs_plot_begin(&plot, FS_DASHED, FS_INK, "explicit stencil, %s, %s", path_name(rows->child),
                  fs_json_string(rows->child, "precision"));
    plot_series(&plot, rows->child, "baseline_seconds");
    return fs_plot_write(&plot, path, error);
}

static fs_status write_kernels(const cJSON *rows, const char *path, fs_error *error)
{
    static const char *const shared[] = {"size",        "backend",   "device",
                                         "device_type", "precision", "grading"};
    cJSON *table = cJSON_CreateArray();
    const cJSON *row = NULL;
    cJSON_ArrayForEach (row, rows) {
        const cJSON *kernel = NULL;
        cJSON_ArrayForEach (kernel, cJSON_GetObjectItemCaseSensitive(row, "kernels")) {
            cJSON *line = cJSON_Duplicate(kernel, true);
            cJSON_AddItemToArray(table, line);
            for (size_t k = 0; k < FS_LENGTH(shared); ++k) {
                cJSON_AddItemToObject(
                    line, shared[k],
                    cJSON_Duplicate(cJSON_GetObjectItemCaseSensitive(row, shared[k]), true));
            }
        }
    }
    const fs_status status = fs_table_write_csv(path, table, error);
    cJSON_Delete(table);
    return status;
}

/* All that a reader needs to judge the figures. */
static fs_status write_report(const cli_arguments *arguments, const cJSON *rows, const char *path,
                              fs_error *error)
{
    cJSON *report = cJSON_CreateObject();
    fs_json_add_text(report, "version", fs_version());
    struct utsname system = {0};
    uname(&system);
    char text[sizeof system];
    fs_format(text, sizeof text, "%s %s %s", system.sysname, system.release, system.machine);
    fs_json_add_text(report, "system", text);
    fs_json_add_text(report, "compiler", __VERSION__);
    fs_name_processor(text, sizeof text);
    fs_json_add_text(report, "processor", text);
    cJSON_AddNumberToObject(report, "cores", (double)sysconf(_SC_NPROCESSORS_ONLN));
    cJSON_AddNumberToObject(report, "memory_bytes", fs_host_memory());
    const cli_values changes = cli_values_of(arguments, OPTION_SET);
    cJSON *list = cJSON_AddArrayToObject(report, "changes");
    for (size_t k = 0; k < changes.count; ++k) {
        cJSON_AddItemToArray(list, cJSON_CreateString(changes.texts[k]));
    }
    cJSON_AddItemToObject(report, "rows", cJSON_Duplicate(rows, true));
    char *json = NULL;
    FS_TRY(fs_json_finish(report, &json, error));
    const fs_status status = fs_write_text_file(path, json, error);
    free(json);
    return status;
}

fs_status cli_bench_report(const cli_arguments *arguments, const fs_case *changes,
                           const cJSON *rows, fs_error *error)
{
    if (arguments->values[OPTION_JSON] != NULL) {
        cli_print(arguments, rows);
    } else {
        print_tables(rows);
    }
    const char *folder = arguments->values[OPTION_OUT];
    if (folder == NULL) {
        return FS_OK;
    }
    FS_TRY(fs_results_clear(arguments->values[OPTION_OUT], cli_bench_files, error));
    FS_TRY(fs_table_write_csv(fs_path_in(folder, "bench.csv").text, rows, error));
    FS_TRY(write_report(arguments, rows, fs_path_in(folder, "bench.json").text, error));
    FS_TRY(write_kernels(rows, fs_path_in(folder, "kernels.csv").text, error));
    return plot_times(rows, fs_plot_path(changes, folder, "bench").text, error);
}

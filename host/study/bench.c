/* For each grading and size, the CPU path and then OpenCL. */
#include "base/system.h"
#include "base/text.h"
#include "case/planner.h"
#include "device/list.h"
#include "solver/device.h"
#include "study/bench_runs.h"
#include "study/compare.h"
#include "study/timing.h"

#include <stdlib.h>
#include <string.h>

enum { CPU, OPENCL, PATHS };

static const char standard_case[] =
    "[model]\nkappa = -0.5\nuf = 0.1\ngamma = 0.1\n"
    "[initial]\nposition = 8\namplitude = 0.1\nwavenumber = 2*pi/5\n"
    "[time]\nend = 1\n";

typedef struct {
    fs_case *settings;
    fs_bench_watch watch;
    bool times_whole_runs;
    fs_device *devices[PATHS];
    fs_pace pace;
    cJSON *rows;
    int whole_rows; /* of the sizes that are done */
    bool disagreed;
} benchmark;

static fs_status set_size(benchmark *bench, double size, fs_error *error)
{
    const fs_setting *height = &bench->settings->settings[FS_KEY_HEIGHT];
    char spacing[256];
    fs_format(spacing, sizeof spacing, "(%.200s)/%.0f",
              height->text == NULL ? fs_key_entry_of(FS_KEY_HEIGHT)->fallback : height->text, size);
    return fs_case_assign(bench->settings, FS_KEY_SPACING, spacing, "", "", error);
}

static fs_status measure_path(benchmark *bench, double size, int path, fs_simulation **simulation,
                              cJSON **row, fs_error *error)
{
    fs_device *device = bench->devices[path];
    FS_TRY(fs_simulation_create(bench->settings, device, simulation, error));
    const fs_grid *grid = &(*simulation)->plan.problem.grid;
    fs_yardsticks yardsticks;
    FS_TRY(fs_measure_yardsticks(device, grid, &yardsticks, error));
    *row = fs_json_add_row(bench->rows);
    cJSON_AddNumberToObject(*row, "size", size);
    cJSON_AddNumberToObject(*row, "nx", fs_grid_nx(grid));
    cJSON_AddNumberToObject(*row, "ny", fs_grid_ny(grid));
    fs_json_add_device(*row, device);
    fs_json_add_text(*row, "grading",
                     (*simulation)->plan.problem.most_uniform > 0 ? "auto" : "off");
    cJSON_AddNumberToObject(*row, "cores", device->backend.cores);
    FS_TRY(fs_measure_steps(*simulation, &yardsticks, &bench->pace, *row, error));
    cJSON_AddNumberToObject(*row, "compile_seconds", fs_device_compile_seconds(device));
    fs_json_add_text(*row, "driver", device->backend.driver);
    cJSON_AddNumberToObject(*row, "device_memory_bytes", device->backend.memory);
    return FS_OK;
}

/* The baseline is the CPU path's where there is one. */
static fs_status relate(benchmark *bench, fs_simulation *const *simulations, cJSON *const *rows,
                        fs_error *error)
{
    const double baseline =
        fs_json_number(rows[CPU] != NULL ? rows[CPU] : rows[OPENCL], "baseline_seconds");
    const bool both = rows[CPU] != NULL && rows[OPENCL] != NULL;
    double difference = NAN;
    if (both) {
        FS_TRY(fs_largest_difference(simulations[CPU], simulations[OPENCL], fs_values_of(0),
                                     &difference, error));
        bench->disagreed = bench->disagreed ||
                           !(difference <= (bench->devices[CPU]->backend.is_double ? 1e-8 : 1e-3));
    }
    for (int path = 0; path < PATHS; ++path) {
        if (rows[path] != NULL) {
            cJSON_AddNumberToObject(rows[path], "baseline_over_run",
                                    baseline / fs_json_number(rows[path], "run_seconds"));
            cJSON_AddNumberToObject(rows[path], "cpu_over_opencl",
                                    fs_json_number(rows[CPU], "step_seconds") /
                                        fs_json_number(rows[OPENCL], "step_seconds"));
            cJSON_AddNumberToObject(rows[path], "max_difference_u", difference);
        }
    }
    return FS_OK;
}

static fs_status add_whole_runs(benchmark *bench, cJSON *const *rows, fs_error *error)
{
    for (int path = 0; path < PATHS; ++path) {
        if (rows[path] != NULL) {
            FS_TRY(fs_time_whole_runs(bench->times_whole_runs ? bench->settings : NULL,
                                      bench->devices[path], &bench->watch, rows[path], error));
        }
    }
    for (fs_bench_run run = 0; run < FS_BENCH_RUNS; ++run) {
        const fs_member_name seconds = fs_bench_member(run, "seconds");
        for (int path = 0; path < PATHS; ++path) {
            cJSON_AddNumberToObject(rows[path], fs_bench_member(run, "cpu_over_opencl").text,
                                    fs_json_number(rows[CPU], seconds.text) /
                                        fs_json_number(rows[OPENCL], seconds.text));
        }
    }
    return FS_OK;
}

static fs_status measure_size(benchmark *bench, double size, fs_error *error)
{
    fs_simulation *simulations[PATHS] = {NULL, NULL};
    cJSON *rows[PATHS] = {NULL, NULL};
    const double cheap_size = 512;
    fs_status status = set_size(bench, fmin(size, cheap_size), error);
    if (status == FS_OK) {
        status = fs_measure_pace(bench->settings,
                                 bench->devices[bench->devices[CPU] != NULL ? CPU : OPENCL],
                                 &bench->pace, error);
    }
    status = status == FS_OK ? set_size(bench, size, error) : status;
    for (int path = 0; status == FS_OK && path < PATHS; ++path) {
        if (bench->devices[path] != NULL) {
            status = measure_path(bench, size, path, &simulations[path], &rows[path], error);
        }
    }
    if (status == FS_OK) {
        status = relate(bench, simulations, rows, error);
    }
    fs_simulation_free(simulations[CPU]);
    fs_simulation_free(simulations[OPENCL]);
    return status == FS_OK ? add_whole_runs(bench, rows, error) : status;
}

static fs_status check_size(benchmark *bench, double size, fs_error *error)
{
    FS_TRY(set_size(bench, size, error));
    fs_plan plan;
    fs_status status = fs_plan_create(bench->settings, &plan, error);
    for (int path = 0; status == FS_OK && path < PATHS; ++path) {
        status = bench->devices[path] == NULL
                     ? FS_OK
                     : fs_solver_check_size(&plan.problem, bench->devices[path], error);
    }
    fs_plan_free(&plan);
    return status;
}

static fs_status measure_all(benchmark *bench, const fs_case *changes, const int *sizes,
                             size_t count, fs_error *error)
{
    FS_TRY(fs_case_of_text(standard_case, &bench->settings, error));
    if (changes != NULL && changes->settings[FS_KEY_SPACING].text != NULL) {
        return FS_REFUSE(error, "domain.spacing: --sizes sets it here");
    }
    if (changes != NULL) {
        FS_TRY(fs_case_merge(bench->settings, changes, error));
    }
    for (size_t k = 0; k < count; ++k) {
        FS_TRY(check_size(bench, sizes[k], error));
    }
    /* Unless the case names a grading, the uniform grid follows, at the sizes that fit. */
    const size_t runs = bench->settings->settings[FS_KEY_GRADING].text == NULL ? 2 * count : count;
    const fs_warnings none = {0};
    for (size_t k = 0; k < runs; ++k) {
        bench->watch.done = (double)k;
        bench->watch.all = (double)runs;
        bench->times_whole_runs = k < count;
        if (!fs_observer_report(&bench->watch.observer, &none, (double)k, (double)runs)) {
            return FS_FAIL(error, "the benchmark was interrupted");
        }
        if (k == count) {
            FS_TRY(fs_case_assign(bench->settings, FS_KEY_GRADING, "off", "", "", error));
        }
        if (k < count || check_size(bench, sizes[k - count], NULL) == FS_OK) {
            FS_TRY(measure_size(bench, sizes[k % count], error));
            bench->whole_rows = cJSON_GetArraySize(bench->rows);
        }
    }
    return FS_OK;
}

fs_status fs_bench(const fs_case *changes, const int *sizes, size_t count, fs_device *cpu,
                   fs_device *opencl, fs_monitor monitor, void *context, char **json,
                   fs_error *error)
{
    *json = NULL;
    if ((cpu == NULL && opencl == NULL) ||
        (cpu != NULL && opencl != NULL && cpu->backend.is_double != opencl->backend.is_double)) {
        return FS_REFUSE(error, "a benchmark needs one device, or two of one precision");
    }
    benchmark bench = {.watch.observer = {.monitor = monitor, .context = context},
                       .devices = {cpu, opencl},
                       .rows = cJSON_CreateArray()};
    const fs_status status = measure_all(&bench, changes, sizes, count, error);
    fs_case_free(bench.settings);
    free(bench.pace.times);
    while (cJSON_GetArraySize(bench.rows) > bench.whole_rows) {
        cJSON_DeleteItemFromArray(bench.rows, bench.whole_rows);
    }
    FS_TRY(
        fs_json_finish(bench.rows, status == FS_OK || bench.whole_rows > 0 ? json : NULL, error));
    return status == FS_OK && bench.disagreed
               ? FS_FAIL(error,
                         "the CPU path and OpenCL gave different answers; see max_difference_u")
               : status;
}

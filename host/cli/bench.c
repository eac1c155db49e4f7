/* For each precision and size, the CPU path and then OpenCL. */
#include "bench/bench.h"

#include "base/system.h"
#include "base/text.h"
#include "cli/bench_report.h"
#include "io/formula.h"
#include "opencl/opencl.h"
#include "solver/device.h"

#include <stdlib.h>
#include <string.h>

enum { CPU, OPENCL, PATHS };

static const char standard_case[] =
    "[model]\nkappa = -0.5\nuf = 0.1\ngamma = 0.1\n"
    "[initial]\nposition = 8\namplitude = 0.1\nwavenumber = 2*pi/5\n"
    "[time]\nend = 1\n";

typedef struct {
    const cli_arguments *arguments;
    fs_case *settings;
    fs_numbers sizes;
    fs_device *devices[PATHS];
    double compile_seconds[PATHS];
    cJSON *rows;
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
    fprintf(stderr, "fstefan: size %.0f, %s, %s\n", size, fs_device_property(device, "precision"),
            fs_device_property(device, "backend"));
    FS_TRY(fs_simulation_create(bench->settings, device, simulation, error));
    const fs_grid *grid = &(*simulation)->plan.problem.grid;
    fs_yardsticks yardsticks;
    FS_TRY(fs_measure_yardsticks(device, grid, &yardsticks, error));
    *row = fs_json_add_row(bench->rows);
    cJSON_AddNumberToObject(*row, "size", size);
    cJSON_AddNumberToObject(*row, "nx", fs_grid_nx(grid));
    cJSON_AddNumberToObject(*row, "ny", fs_grid_ny(grid));
    fs_json_add_device(*row, device);
    cJSON_AddNumberToObject(*row, "cores", device->backend.cores);
    cJSON_AddNumberToObject(*row, "compile_seconds", bench->compile_seconds[path]);
    return fs_measure_steps(*simulation, &yardsticks, *row, error);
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
        FS_TRY(fs_largest_difference(simulations[CPU], simulations[OPENCL], FS_FIELD_U, &difference,
                                     error));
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

static fs_status measure_size(benchmark *bench, double size, fs_error *error)
{
    fs_simulation *simulations[PATHS] = {NULL, NULL};
    cJSON *rows[PATHS] = {NULL, NULL};
    fs_status status = set_size(bench, size, error);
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
    return status;
}

static fs_status check_size(benchmark *bench, double size, const fs_device *device, fs_error *error)
{
    FS_TRY(set_size(bench, size, error));
    fs_plan plan;
    fs_status status = fs_plan_create(bench->settings, &plan, error);
    if (status == FS_OK) {
        status = fs_solver_check_size(&plan.problem.grid, device, error);
    }
    fs_plan_free(&plan);
    return status;
}

static fs_status open_path(benchmark *bench, cli_device_choice choice, int path, fs_error *error)
{
    choice.backend = path == CPU ? FS_BACKEND_CPU : FS_BACKEND_OPENCL;
    choice.name = path == CPU ? NULL : choice.name;
    FS_TRY(cli_open_device(&choice, &bench->devices[path], error));
    fs_device *device = bench->devices[path];
    for (size_t k = 0; k < bench->sizes.count; ++k) {
        FS_TRY(check_size(bench, bench->sizes.values[k], device, error));
    }
    /* A driver may finish compiling a kernel at its first launch, which a second pass does not. */
    const double start = fs_seconds();
    FS_TRY(fs_warm_up(device, error));
    const double middle = fs_seconds();
    FS_TRY(fs_warm_up(device, error));
    bench->compile_seconds[path] =
        path == CPU ? 0
                    : device->backend.compile_seconds + fmax(2 * middle - start - fs_seconds(), 0);
    return FS_OK;
}

static fs_status measure_precision(benchmark *bench, const cli_device_choice *choice, bool with_cpu,
                                   bool with_opencl, fs_error *error)
{
    fs_status status = with_cpu ? open_path(bench, *choice, CPU, error) : FS_OK;
    if (status == FS_OK && with_opencl) {
        status = open_path(bench, *choice, OPENCL, error);
    }
    for (size_t k = 0; status == FS_OK && k < bench->sizes.count; ++k) {
        status = measure_size(bench, bench->sizes.values[k], error);
    }
    for (int path = 0; path < PATHS; ++path) {
        fs_device_close(bench->devices[path]);
        bench->devices[path] = NULL;
    }
    return status;
}

static fs_status prepare(benchmark *bench, fs_error *error)
{
    const char *sizes = bench->arguments->values[OPTION_SIZES];
    FS_TRY(cli_check_folder(bench->arguments, cli_bench_files, error));
    FS_TRY(cli_blame(OPTION_SIZES,
                     fs_parse_numbers(sizes == NULL ? "256,512,1024" : sizes, &bench->sizes, error),
                     error));
    for (size_t k = 0; k < bench->sizes.count; ++k) {
        long long size = 0;
        FS_TRY(cli_blame(OPTION_SIZES,
                         fs_parse_integer(fs_number_text(bench->sizes.values[k]).text, 32, 1000000,
                                          &size, error),
                         error));
    }
    FS_TRY(fs_case_create(&bench->settings, error));
    FS_TRY(fs_case_parse(bench->settings, (const unsigned char *)standard_case,
                         strlen(standard_case), "the benchmark's case", error));
    fs_case *changes = NULL;
    fs_status status = cli_load_case(bench->arguments, NULL, &changes, error);
    if (status == FS_OK) {
        status = changes->settings[FS_KEY_SPACING].text != NULL
                     ? FS_REFUSE(error, "domain.spacing: --sizes sets it here")
                     : fs_case_merge(bench->settings, changes, error);
    }
    fs_case_free(changes);
    return status;
}

static fs_status measure_all(benchmark *bench, fs_error *error)
{
    cli_device_choice choice = {0};
    FS_TRY(cli_choose_device(bench->arguments, &choice, error));
    FS_TRY(prepare(bench, error));
    const fs_precision asked = choice.precision;
    const bool only_opencl =
        choice.backend == FS_BACKEND_OPENCL && bench->arguments->values[OPTION_BACKEND] != NULL;
    fs_precision best = asked;
    if (choice.backend != FS_BACKEND_CPU) {
        FS_TRY(fs_opencl_best_precision(choice.name, asked, &best, error));
    }
    for (choice.precision = FS_PRECISION_DOUBLE; choice.precision <= FS_PRECISION_SINGLE;
         ++choice.precision) {
        if (choice.precision == FS_PRECISION_DOUBLE && asked == FS_PRECISION_AUTO &&
            best == FS_PRECISION_SINGLE) {
            fputs("fstefan: the device has no double precision, so only single is timed\n", stderr);
        } else if (asked == FS_PRECISION_AUTO || asked == choice.precision) {
            FS_TRY(measure_precision(bench, &choice, !only_opencl, choice.backend != FS_BACKEND_CPU,
                                     error));
        }
    }
    FS_TRY(cli_bench_report(bench->arguments, bench->rows, error));
    return bench->disagreed
               ? FS_FAIL(error,
                         "the CPU path and OpenCL gave different answers; see max_difference_u")
               : FS_OK;
}

fs_status cli_bench(const cli_arguments *arguments, fs_error *error)
{
    benchmark bench = {.arguments = arguments, .rows = cJSON_CreateArray()};
    const fs_status status = measure_all(&bench, error);
    cJSON_Delete(bench.rows);
    free(bench.sizes.values);
    fs_case_free(bench.settings);
    return status;
}

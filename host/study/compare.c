#include "study/compare.h"

#include "base/text.h"
#include "case/planner.h"
#include "device/list.h"
#include "draw/plot.h"
#include "io/results.h"
#include "io/table.h"
#include "model/clock.h"
#include "output/labels.h"
#include "solver/device.h"

#include <stdlib.h>
#include <string.h>

fs_status fs_largest_difference(fs_simulation *a, fs_simulation *b, fs_array array,
                                double *difference, fs_error *error)
{
    const fs_grid *grid = &a->plan.problem.grid;
    const size_t block = fs_solver_block_nodes(grid);
    double *values = calloc(2 * block, sizeof *values);
    fs_status status = values == NULL ? FS_OUT_OF_MEMORY(error) : FS_OK;
    *difference = 0;
    for (int first = 0, rows = 0; status == FS_OK && first < fs_grid_ny(grid); first += rows) {
        rows = fs_solver_block_rows(grid, first);
        status = fs_solver_read_visible(a->solver, array, first, rows, values, error);
        if (status == FS_OK) {
            status = fs_solver_read_visible(b->solver, array, first, rows, values + block, error);
        }
        for (size_t k = 0; k < (size_t)rows * (size_t)fs_grid_nx(grid); ++k) {
            const double gap = a->shore != NULL && isnan(values[k]) && isnan(values[block + k])
                                   ? 0
                                   : fabs(values[k] - values[block + k]);
            *difference = gap > *difference || isnan(gap) ? gap : *difference;
        }
    }
    free(values);
    return status;
}

/* The monitor sees the two runs as the halves of one. */
static fs_status run_half(fs_simulation *simulation, int half, fs_plot *plot, fs_monitor monitor,
                          void *context, fs_error *error)
{
    const fs_solver_state *state = fs_solver_current(simulation->solver);
    const double end = fs_plan_duration(&simulation->plan);
    fs_plot_begin(plot, FS_LINE, fs_series_colour((size_t)half, 2),
                  half == 0 ? "CPU path" : "OpenCL");
    fs_plot_point(plot, simulation->plan.problem.start, 0);
    for (size_t told = 0;;) {
        const char *warning = half == 0 ? fs_simulation_warning(simulation, told) : NULL;
        if (monitor != NULL && !monitor(context, (half * end + state->t) / 2, end, warning)) {
            return FS_FAIL(error, "the comparison was interrupted");
        }
        if (warning != NULL) {
            ++told;
        } else if (state->t < end && simulation->watch.outcome == FS_RUNNING) {
            FS_TRY(fs_simulation_step_toward(simulation, end, error));
            fs_plot_point(plot, fs_clock(&simulation->plan.problem, state->t),
                          simulation->solve_seconds);
        } else {
            return FS_OK;
        }
    }
}

const char *const fs_compare_files[] = {"compare.csv", "compare.png", NULL};

static fs_status write_files(const fs_case *settings, const char *folder, cJSON *result,
                             fs_plot *plot, fs_error *error)
{
    FS_TRY(fs_results_clear(folder, fs_compare_files, error));
    cJSON *list = cJSON_CreateArray();
    cJSON_AddItemReferenceToArray(list, result);
    const fs_status status =
        fs_table_write_csv(fs_path_in(folder, "compare.csv").text, list, error);
    cJSON_Delete(list);
    FS_TRY(status);
    fs_format(plot->title, sizeof plot->title,
              "The densities differ by at most %.2g, and the level sets by %.2g",
              fs_json_number(result, "max_difference_u"),
              fs_json_number(result, "max_difference_phi"));
    return fs_plot_write(plot, fs_plot_path(settings, folder, "compare").text, error);
}

static fs_status report(fs_simulation *cpu, fs_simulation *opencl, const char *folder,
                        fs_plot *plot, char **json, fs_error *error)
{
    const fs_model *model = &cpu->plan.problem.model;
    double differences[FS_MOST_FIELDS] = {0};
    double phi = 0;
    FS_TRY(fs_largest_difference(cpu, opencl, FS_PHI, &phi, error));
    for (int row = 0; row < model->count; ++row) {
        FS_TRY(fs_largest_difference(cpu, opencl, fs_values_of(row), &differences[row], error));
    }
    cJSON *result = cJSON_CreateObject();
    for (int row = 0; row < model->count; ++row) {
        char name[64];
        fs_format(name, sizeof name, "max_difference_%s", model->fields[row].name);
        cJSON_AddNumberToObject(result, name, differences[row]);
        if (row == 0) {
            cJSON_AddNumberToObject(result, "max_difference_phi", phi);
        }
    }
    cJSON_AddNumberToObject(result, "cpu_seconds", cpu->solve_seconds);
    cJSON_AddNumberToObject(result, "opencl_seconds", opencl->solve_seconds);
    cJSON_AddNumberToObject(result, "ratio", cpu->solve_seconds / opencl->solve_seconds);
    cJSON_AddNumberToObject(result, "cpu_steps", (double)fs_solver_current(cpu->solver)->steps);
    cJSON_AddNumberToObject(result, "opencl_steps",
                            (double)fs_solver_current(opencl->solver)->steps);
    cJSON_AddNumberToObject(result, "t", fs_solver_current(opencl->solver)->t);
    cJSON_AddNumberToObject(result, "nx", fs_grid_nx(&cpu->plan.problem.grid));
    cJSON_AddNumberToObject(result, "ny", fs_grid_ny(&cpu->plan.problem.grid));
    fs_json_add_device(result, opencl->device);
    const fs_status status =
        folder == NULL ? FS_OK : write_files(cpu->plan.settings, folder, result, plot, error);
    FS_TRY(fs_json_finish(result, json, error));
    return status;
}

fs_status fs_compare_plan(const fs_plan *plan, fs_device *device, const char *folder,
                          fs_monitor monitor, void *context, char **json, fs_error *error)
{
    *json = NULL;
    if (strcmp(device->backend.kind, "opencl") != 0) {
        return FS_REFUSE(
            error, "backend: the CPU path is compared with an OpenCL device, so it cannot be cpu");
    }
    fs_plot plot = {.x = {.label = "time t", .unit = fs_unit(plan, FS_KEY_TIME_UNIT)},
                    .y = {.label = "wall time in steps", .unit = "s"}};
    fs_device *devices[2] = {NULL, device};
    fs_simulation *simulations[2] = {NULL, NULL};
    fs_status status = fs_device_open(
        FS_BACKEND_CPU, NULL, device->backend.is_double ? FS_PRECISION_DOUBLE : FS_PRECISION_SINGLE,
        fs_pool_threads(device->pool), &devices[0], error);
    for (int k = 0; status == FS_OK && k < 2; ++k) {
        fs_plan copy;
        status = fs_plan_copy(plan, &copy, error);
        if (status == FS_OK) {
            status = fs_simulation_start(&copy, devices[k], NULL, NULL, &simulations[k], error);
        }
        fs_plan_free(&copy);
    }
    for (int k = 0; status == FS_OK && k < 2; ++k) {
        status = run_half(simulations[k], k, &plot, monitor, context, error);
    }
    if (status == FS_OK) {
        status = report(simulations[0], simulations[1], folder, &plot, json, error);
    }
    fs_simulation_free(simulations[0]);
    fs_simulation_free(simulations[1]);
    fs_device_close(devices[0]);
    fs_plot_free(&plot);
    return status;
}

fs_status fs_compare(const fs_case *settings, fs_device *device, fs_monitor monitor, void *context,
                     char **json, fs_error *error)
{
    *json = NULL;
    fs_plan plan;
    fs_status status = fs_plan_create(settings, &plan, error);
    if (status == FS_OK) {
        status = fs_compare_plan(&plan, device, NULL, monitor, context, json, error);
    }
    fs_plan_free(&plan);
    return status;
}

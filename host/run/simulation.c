#include "run/simulation.h"

#include "base/system.h"
#include "base/text.h"
#include "case/planner.h"
#include "device/check.h"
#include "model/clock.h"
#include "output/columns.h"
#include "solver/device.h"
#include "start/initial.h"
#include "start/obstacles.h"

#include <stdlib.h>
#include <string.h>

void fs_simulation_free(fs_simulation *simulation)
{
    if (simulation != NULL) {
        fs_solver_free(simulation->solver);
        fs_shore_free(simulation->shore);
        fs_plan_free(&simulation->plan);
        free(simulation);
    }
}

static fs_status keep_if_sound(fs_simulation **simulation, fs_status status)
{
    if (status != FS_OK) {
        fs_simulation_free(*simulation);
        *simulation = NULL;
    }
    return status;
}

static void warn_of_precision(fs_simulation *simulation)
{
    const fs_problem *problem = &simulation->plan.problem;
    const double shortest =
        1e-5 * pow(fs_problem_length(problem), 2) / problem->model.fields->diffusivity;
    if (fs_same_word(fs_device_property(simulation->device, "precision"), "single") &&
        problem->max_step < shortest) {
        fs_warn(&simulation->plan.warnings,
                "time.max_step is below %.2g, where single precision rounds away part of each "
                "step's change",
                shortest);
    }
}

fs_status fs_simulation_prepare(fs_plan *plan, fs_device *device, fs_simulation **created,
                                fs_error *error)
{
    fs_simulation *simulation = *created = calloc(1, sizeof *simulation);
    if (simulation == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    simulation->device = device;
    simulation->plan = *plan;
    plan->settings = NULL;
    warn_of_precision(simulation);
    fs_problem *problem = &simulation->plan.problem;
    fs_status status = fs_solver_check_size(problem, device, error);
    status = status == FS_OK
                 ? fs_trace_obstacles(&simulation->plan, device->pool, &simulation->shore, error)
                 : status;
    problem->shore = simulation->shore;
    status = status == FS_OK ? fs_device_prepare(device, fs_kernels_for(problem), error) : status;
    status =
        status == FS_OK ? fs_solver_create(problem, device, &simulation->solver, error) : status;
    return keep_if_sound(created, status);
}

static fs_status take_stock(fs_simulation *simulation, fs_status status)
{
    if (status == FS_OK) {
        fs_watch_state(&simulation->watch, &simulation->plan, simulation->solver);
    } else {
        simulation->watch.outcome = FS_BROKEN;
    }
    return status;
}

fs_status fs_simulation_start(fs_plan *plan, fs_device *device, fs_monitor monitor, void *context,
                              fs_simulation **created, fs_error *error)
{
    FS_TRY(fs_simulation_prepare(plan, device, created, error));
    fs_simulation *simulation = *created;
    fs_status status =
        fs_initial_write(&simulation->plan, simulation->solver, monitor, context, error);
    if (status == FS_OK) {
        status = take_stock(simulation, fs_solver_start(simulation->solver, error));
    }
    return keep_if_sound(created, status);
}

fs_status fs_simulation_create(const fs_case *settings, fs_device *device, fs_simulation **created,
                               fs_error *error)
{
    *created = NULL;
    fs_plan plan;
    fs_status status = fs_plan_create(settings, &plan, error);
    if (status == FS_OK) {
        status = fs_simulation_start(&plan, device, NULL, NULL, created, error);
    }
    fs_plan_free(&plan);
    return status;
}

fs_status fs_simulation_step_toward(fs_simulation *simulation, double t, fs_error *error)
{
    const double now = fs_solver_current(simulation->solver)->t;
    if (simulation->watch.outcome == FS_BROKEN) {
        return FS_FAIL(error, "the simulation has failed, and cannot go on");
    }
    if (!(t >= now)) {
        return FS_REFUSE(error, "cannot advance from t = %s to t = %s",
                         fs_clock_text(&simulation->plan.problem, now, 6).text,
                         fs_clock_text(&simulation->plan.problem, t, 6).text);
    }
    if (t == now || simulation->watch.outcome != FS_RUNNING) {
        return FS_OK;
    }
    const double end =
        isinf(t) ? fs_plan_duration(&simulation->plan) : fmax(t, simulation->horizon);
    const fs_status pace = fs_watch_for_stall(&simulation->stall, &simulation->plan,
                                              fs_solver_current(simulation->solver), end, error);
    simulation->has_stalled = pace != FS_OK;
    FS_TRY(pace);
    const double start = fs_seconds() - fs_device_compile_seconds(simulation->device);
    FS_TRY(fs_solver_make_room(simulation->solver, error));
    const fs_status status = fs_solver_step(simulation->solver, t, error);
    simulation->solve_seconds +=
        fs_seconds() - fs_device_compile_seconds(simulation->device) - start;
    return take_stock(simulation, status);
}

fs_status fs_simulation_step(fs_simulation *simulation, double t, fs_error *error)
{
    simulation->asked = t;
    return fs_simulation_step_toward(simulation, t - simulation->plan.problem.start, error);
}

fs_status fs_simulation_advance(fs_simulation *simulation, double t, fs_error *error)
{
    const fs_solver_state *state = fs_solver_current(simulation->solver);
    if (isinf(t)) {
        return FS_REFUSE(error, "cannot advance from t = %g to t = %g",
                         fs_clock(&simulation->plan.problem, state->t), t);
    }
    do {
        FS_TRY(fs_simulation_step(simulation, t, error));
    } while (state->t < t - simulation->plan.problem.start &&
             simulation->watch.outcome == FS_RUNNING);
    return FS_OK;
}

const char *fs_simulation_outcome(const fs_simulation *simulation)
{
    static const char *const names[] = {"running", "extinct", "filled", "failed"};
    return names[simulation->watch.outcome];
}

const char *fs_simulation_warning(const fs_simulation *simulation, size_t index)
{
    const fs_warnings *warnings = &simulation->plan.warnings;
    return index < warnings->count ? warnings->texts[index] : NULL;
}

fs_status fs_simulation_value(const fs_simulation *simulation, const char *name, double *value,
                              fs_error *error)
{
    static const char *const others[] = {"steps", "nx", "ny", "spacing", "x_offset"};
    const fs_plan *plan = &simulation->plan;
    const char *names[FS_MOST_COLUMNS + FS_LENGTH(others)];
    const size_t count = (size_t)plan->columns.count + FS_LENGTH(others);
    for (int k = 0; k < plan->columns.count; ++k) {
        names[k] = plan->columns.names[k].name;
    }
    memcpy(names + plan->columns.count, others, sizeof others);
    const int index = fs_word_index(name, names, count);
    if (index < 0) {
        return FS_REFUSE(error, "unknown value '%.80s'; %s", name,
                         fs_hint_for(name, names, count).text);
    }
    const fs_grid *grid = &plan->problem.grid;
    const fs_solver_state *state = fs_solver_current(simulation->solver);
    double values[FS_LENGTH(names)];
    memcpy(values + plan->columns.count,
           (const double[]){(double)state->steps, fs_grid_nx(grid), fs_grid_ny(grid), grid->spacing,
                            grid->spacing * (double)state->shifted_cells},
           FS_LENGTH(others) * sizeof *values);
    fs_series_row(plan, state, values);
    if (state->t > 0 && state->t == simulation->asked - plan->problem.start) {
        values[FS_SERIES_T] = simulation->asked;
    }
    if (index >= plan->columns.first_measure && index < plan->columns.count &&
        simulation->watch.outcome != FS_BROKEN) {
        FS_TRY(fs_solver_take_measures(simulation->solver, values, error));
    }
    *value = values[index];
    return FS_OK;
}

const char *fs_simulation_column(const fs_simulation *simulation, size_t index)
{
    const fs_plan *plan = &simulation->plan;
    index += index >= FS_SERIES_OUTSIDE_MASS && index < FS_MOST_COLUMNS &&
             fs_rival_row(&plan->problem.model) < 0;
    return index < (size_t)plan->columns.count ? plan->columns.names[index].name : NULL;
}

fs_status fs_simulation_field(fs_simulation *simulation, const char *name, double *values,
                              size_t count, fs_error *error)
{
    const fs_model *model = &simulation->plan.problem.model;
    const fs_grid *grid = &simulation->plan.problem.grid;
    const char *names[1 + FS_MOST_FIELDS] = {"phi"};
    for (int row = 0; row < model->count; ++row) {
        names[1 + row] = model->fields[row].name;
    }
    const int index = fs_word_index(name, names, 1 + (size_t)model->count);
    const fs_array array = index == 0 ? FS_PHI : fs_values_of(index - 1);
    if (index < 0) {
        return FS_REFUSE(error, "unknown field '%.80s'; %s", name,
                         fs_hint_for(name, names, 1 + (size_t)model->count).text);
    }
    if (count != fs_grid_nodes(grid)) {
        return FS_REFUSE(error, "the field has %zu values, not %zu", fs_grid_nodes(grid), count);
    }
    for (int first = 0, rows = 0; first < fs_grid_ny(grid); first += rows) {
        rows = fs_solver_block_rows(grid, first);
        FS_TRY(fs_solver_read_visible(simulation->solver, array, first, rows,
                                      values + (size_t)first * (size_t)fs_grid_nx(grid), error));
    }
    return FS_OK;
}

fs_status fs_simulation_front(fs_simulation *simulation, double *rows, size_t capacity,
                              size_t *count, fs_error *error)
{
    fs_front front;
    *count = 0;
    FS_TRY(fs_solver_read_front(simulation->solver, &front, error));
    *count = front.count;
    for (size_t k = 0; k < front.count && k < capacity; ++k) {
        rows[3 * k] = front.points[k].curve;
        rows[3 * k + 1] = front.points[k].x;
        rows[3 * k + 2] = front.points[k].y;
    }
    free(front.points);
    return FS_OK;
}

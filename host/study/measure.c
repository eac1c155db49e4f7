#include "study/measure.h"

#include "output/columns.h"
#include "output/lobes.h"
#include "output/trend.h"
#include "run/simulation.h"

#include <stdlib.h>

static int column_of(fs_quantity quantity)
{
    return (int)quantity - FS_FIRST_COLUMN + FS_SERIES_COLUMNS;
}

const char *fs_quantity_name(const fs_plan *plan, fs_quantity quantity)
{
    static const char *const names[FS_FIRST_COLUMN] = {
        "area", "mass", "speed", "growth_rate", "radius", "lobe_amplitude", "outside_mass", "t"};
    return quantity < FS_FIRST_COLUMN ? names[quantity]
                                      : plan->columns.names[column_of(quantity)].name;
}

bool fs_is_usual_quantity(const fs_plan *plan, fs_quantity quantity)
{
    return fs_has_quantity(plan, quantity) &&
           (quantity <= FS_RADIUS || column_of(quantity) >= plan->columns.first_measure ||
            (plan->problem.grid.is_revolved && column_of(quantity) == FS_SERIES_VOLUME));
}

bool fs_has_quantity(const fs_plan *plan, fs_quantity quantity)
{
    switch (quantity) {
    case FS_SPEED:
        return plan->shape == FS_WAVE;
    case FS_GROWTH_RATE:
        return fs_plan_has_ripple(plan);
    case FS_RADIUS:
    case FS_LOBE_AMPLITUDE:
        return fs_is_round(plan);
    case FS_OUTSIDE_MASS:
        return fs_rival_row(&plan->problem.model) >= 0;
    default:
        return (int)quantity < fs_quantity_count(plan);
    }
}

static fs_status run_to_end(fs_simulation *simulation, fs_monitor monitor, void *context,
                            double *values, fs_error *error)
{
    const fs_plan *plan = &simulation->plan;
    const fs_solver_state *state = fs_solver_current(simulation->solver);
    const double end = fs_plan_duration(plan);
    fs_trend trend = fs_trend_until(plan, end);
    double row[FS_MOST_COLUMNS];
    for (;;) {
        fs_series_row(plan, state, row);
        fs_trend_add(&trend, row);
        if (state->t >= end || simulation->watch.outcome != FS_RUNNING) {
            break;
        }
        if (monitor != NULL && !monitor(context, state->t, end, NULL)) {
            return FS_FAIL(error, "the run was interrupted");
        }
        FS_TRY(fs_simulation_step_toward(simulation, end, error));
    }
    FS_TRY(fs_measured_row(plan, simulation->solver, row, error));
    for (fs_quantity k = FS_FIRST_COLUMN; (int)k < fs_quantity_count(plan); ++k) {
        values[k] = row[column_of(k)];
    }
    fs_front front = {0};
    const fs_status status =
        fs_is_round(plan) ? fs_solver_read_front(simulation->solver, &front, error) : FS_OK;
    const fs_lobes lobes = fs_lobes_of(plan, &front);
    free(front.points);
    values[FS_AREA] = state->area;
    values[FS_MASS] = state->fields->mass;
    values[FS_SPEED] = state->t >= trend.position.to ? fs_line_slope(&trend.position) : NAN;
    values[FS_GROWTH_RATE] =
        state->t >= trend.log_amplitude.to ? fs_line_slope(&trend.log_amplitude) : NAN;
    values[FS_RADIUS] = lobes.radius;
    values[FS_LOBE_AMPLITUDE] = lobes.amplitude;
    values[FS_OUTSIDE_MASS] = row[FS_SERIES_OUTSIDE_MASS];
    values[FS_END_TIME] = row[FS_SERIES_T];
    return status;
}

fs_status fs_measure(fs_plan *plan, fs_device *device, fs_monitor monitor, void *context,
                     fs_measurement *result, fs_error *error)
{
    result->spacing = plan->problem.grid.spacing;
    fs_simulation *simulation = NULL;
    fs_status status = fs_simulation_start(plan, device, monitor, context, &simulation, error);
    if (status == FS_OK) {
        status = run_to_end(simulation, monitor, context, result->values, error);
        result->smoothing = fs_solver_current(simulation->solver)->smoothing;
        result->warnings = simulation->plan.warnings;
    }
    fs_simulation_free(simulation);
    return status;
}

#include "output/columns.h"

#include "model/clock.h"

void fs_series_row(const fs_plan *plan, const fs_solver_state *state, double *row)
{
    const fs_model *model = &plan->problem.model;
    row[FS_SERIES_T] = fs_clock(&plan->problem, state->t);
    row[FS_SERIES_DT] = state->dt;
    row[FS_SERIES_AREA] = state->area;
    row[FS_SERIES_PERIMETER] = state->perimeter;
    row[FS_SERIES_MASS] = state->fields->mass;
    row[FS_SERIES_X_MIN] = state->x_min;
    row[FS_SERIES_X_MAX] = state->x_max;
    row[FS_SERIES_AMPLITUDE] = (state->x_max - state->x_min) / 2;
    row[FS_SERIES_U_MIN] = state->fields->least;
    row[FS_SERIES_U_MAX] = state->fields->most;
    row[FS_SERIES_OUTSIDE_MASS] =
        fs_rival_row(model) < 0 ? NAN : state->fields[fs_rival_row(model)].mass;
    row[FS_SERIES_BALANCE] = state->balance.share;
    if (plan->problem.grid.is_revolved) {
        row[FS_SERIES_VOLUME] = state->volume;
        row[FS_SERIES_SURFACE] = state->surface;
    }
    int column = plan->columns.first_of_fields;
    for (int k = 0; k < model->count; ++k) {
        if (model->fields[k].is_declared) {
            row[column++] = state->fields[k].mass;
            row[column++] = state->fields[k].least;
            row[column++] = state->fields[k].most;
        }
    }
    while (column < plan->columns.count) {
        row[column++] = NAN;
    }
}

fs_status fs_measured_row(const fs_plan *plan, fs_solver *solver, double *row, fs_error *error)
{
    fs_series_row(plan, fs_solver_current(solver), row);
    return plan->columns.count > plan->columns.first_measure
               ? fs_solver_take_measures(solver, row, error)
               : FS_OK;
}

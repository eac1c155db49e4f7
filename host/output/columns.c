#include "output/columns.h"

const char *const fs_series_names[FS_SERIES_COLUMNS] = {
    "t",     "dt",        "area",  "perimeter", "mass",         "x_min",
    "x_max", "amplitude", "u_min", "u_max",     "outside_mass", "balance"};

double fs_outside_mass(const fs_model *model, const fs_solver_state *state)
{
    const int row = fs_row_on(model, FS_OUTSIDE);
    return row < 0 ? NAN : state->fields[row].mass;
}

void fs_series_row(const fs_model *model, const fs_solver_state *state, double *row)
{
    row[FS_SERIES_T] = state->t;
    row[FS_SERIES_DT] = state->dt;
    row[FS_SERIES_AREA] = state->area;
    row[FS_SERIES_PERIMETER] = state->perimeter;
    row[FS_SERIES_MASS] = state->fields->mass;
    row[FS_SERIES_X_MIN] = state->x_min;
    row[FS_SERIES_X_MAX] = state->x_max;
    row[FS_SERIES_AMPLITUDE] = (state->x_max - state->x_min) / 2;
    row[FS_SERIES_U_MIN] = state->fields->least;
    row[FS_SERIES_U_MAX] = state->fields->most;
    row[FS_SERIES_OUTSIDE_MASS] = fs_outside_mass(model, state);
    row[FS_SERIES_BALANCE] = fs_balance_share(&state->balance);
}

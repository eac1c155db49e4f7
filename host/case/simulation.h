/* A planned case on a solver: its outcome, its warnings, and its fields in the user's units. */
#ifndef FS_SIMULATION_H
#define FS_SIMULATION_H

#include "case/plan.h"
#include "solver/solver.h"

typedef enum { FS_RUNNING, FS_EXTINCT, FS_FILLED, FS_BROKEN } fs_outcome;

/* What is remembered of earlier steps. */
typedef struct {
    double peak_density, peak_mass;
    bool warned_negative, warned_wall;
    fs_outcome outcome;
} fs_watch;

struct fs_simulation {
    fs_plan plan;
    fs_device *device;
    fs_solver *solver;
    fs_watch watch;
    double solve_seconds;
};

/* Like fs_simulation_create, but leaves the solver empty for a saved state. */
fs_status fs_simulation_prepare(const fs_case *settings, fs_device *device, fs_simulation **created,
                                fs_error *error);
fs_status fs_simulation_step(fs_simulation *simulation, double until, fs_error *error);

/* FS_FIELD_U, which is uf where vacant, or FS_FIELD_PHI as a length. */
fs_status fs_simulation_rows(fs_simulation *simulation, fs_field field, int first_row, int rows,
                             double *values, fs_error *error);

typedef enum {
    FS_SERIES_T,
    FS_SERIES_DT,
    FS_SERIES_AREA,
    FS_SERIES_PERIMETER,
    FS_SERIES_MASS,
    FS_SERIES_X_MIN,
    FS_SERIES_X_MAX,
    FS_SERIES_AMPLITUDE,
    FS_SERIES_U_MIN,
    FS_SERIES_U_MAX,
    FS_SERIES_COLUMNS
} fs_series_column;

const char *fs_series_name(fs_series_column column);
void fs_simulation_series_row(const fs_simulation *simulation, double *row);

#endif

/* A row of the series. */
#ifndef FS_OUTPUT_COLUMNS_H
#define FS_OUTPUT_COLUMNS_H

#include "case/plan.h"
#include "solver/solver.h"

/* All but the measures, which are NaN. */
void fs_series_row(const fs_plan *plan, const fs_solver_state *state, double *row);
/* With the measures, for which the device may have to work. */
fs_status fs_measured_row(const fs_plan *plan, fs_solver *solver, double *row, fs_error *error);

#endif

/* The columns of the series. */
#ifndef FS_OUTPUT_COLUMNS_H
#define FS_OUTPUT_COLUMNS_H

#include "solver/solver.h"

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
    FS_SERIES_OUTSIDE_MASS, /* written only with two species */
    FS_SERIES_BALANCE,
    FS_SERIES_COLUMNS
} fs_series_column;

extern const char *const fs_series_names[FS_SERIES_COLUMNS];
/* That of the field outside; NaN if there is none. */
double fs_outside_mass(const fs_model *model, const fs_solver_state *state);
void fs_series_row(const fs_model *model, const fs_solver_state *state, double *row);

#endif

/* A measured density, of any size, on the nodes. */
#ifndef FS_CASE_MEASURED_H
#define FS_CASE_MEASURED_H

#include "io/dataset.h"
#include "model/problem.h"

/* Free the data whatever the status. */
fs_status fs_measured_read(fs_input input, fs_plane plane, fs_dataset *data, fs_warnings *warnings,
                           fs_error *error);
/* Data with the shape of the nodes lie on them, and any other are pixels that cover the domain. A
 * NaN takes its neighbours' value; NaN is returned where none is near. */
double fs_measured_at(const fs_dataset *data, const fs_grid *grid, int i, int j);
/* The mean over `widening` pixels or cells; NaN if they have no value. */
double fs_measured_within(const fs_dataset *data, const fs_grid *grid, int i, int j, int widening);

#endif

/* A measured map or density, of any size, on the nodes. */
#ifndef FS_CASE_MEASURED_H
#define FS_CASE_MEASURED_H

#include "case/plan.h"
#include "io/dataset.h"

/* Reads the file of a map or a density, and warns of what does not suit the domain. A `channel` of
 * 0 is none. Free the data whatever the status. */
fs_status fs_measured_read(fs_plan *plan, fs_key key, int channel, fs_dataset *data,
                           fs_error *error);
/* Warns if a file has a place on the map, and an earlier one has another. */
void fs_plan_note_ground(fs_plan *plan, const char *path, fs_ground ground);
/* Adds a curve to the maps, in the case's units. */
fs_status fs_measured_curve(fs_plan *plan, fs_key key, const fs_curve *curve, fs_maps *maps,
                            fs_error *error);
/* Data with the shape of the nodes lie on them, and any other are pixels that cover the domain. A
 * NaN takes its neighbours' value; NaN is returned where none is near. */
double fs_measured_at(const fs_dataset *data, const fs_grid *grid, int i, int j);
/* The mean over `widening` pixels or cells; NaN if they have no value. */
double fs_measured_within(const fs_dataset *data, const fs_grid *grid, int i, int j, int widening);

double fs_measured_nearest(const fs_dataset *data, const fs_grid *grid, int i, int j);

#endif

/* From outlines to a level set. */
#ifndef FS_START_POLYGON_FILL_H
#define FS_START_POLYGON_FILL_H

#include "base/warnings.h"
#include "start/distances.h"

/* Outlines that overlap unite, and one within another is a hole in it. */
fs_status fs_polygons_level_set(const fs_polygons *polygons, const fs_grid *grid, float *phi,
                                fs_warnings *warnings, fs_error *error);

#endif

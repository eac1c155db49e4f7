/* The nodes' signed distances, in cells, from curves drawn over them. */
#ifndef FS_START_DISTANCES_H
#define FS_START_DISTANCES_H

#include "base/system.h"
#include "io/polygons.h"
#include "model/problem.h"

/* The solver needs distances only this near the front. */
#define FS_FAR_DISTANCE 4.0F

/* Sets every node to NaN, for unknown. */
void fs_distances_clear(const fs_grid *grid, float *phi);
/* Gives the nodes within `reach` of a short segment their distance plus `handicap`, if that is less
 * than they have: negative on its left. Beyond a wall the segment is mirrored, or wraps round. */
void fs_distances_draw(const fs_grid *grid, fs_vector from, fs_vector to, double reach,
                       double handicap, float *phi);

#endif

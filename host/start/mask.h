/* From a mask to a level set. */
#ifndef FS_START_MASK_H
#define FS_START_MASK_H

#include "model/problem.h"
#include "start/levels.h"

/* Fills `phi` with the signed distance, in cells, to the smoothed outline of the occupied pixels.
 */
fs_status fs_mask_level_set(const fs_mask *mask, const fs_grid *grid, float *phi, fs_error *error);

#endif

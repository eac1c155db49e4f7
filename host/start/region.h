/* The occupied region that a file describes. */
#ifndef FS_START_REGION_H
#define FS_START_REGION_H

#include "case/plan.h"
#include "io/dataset.h"

typedef struct {
    fs_dataset data; /* with a level set on the nodes, or */
    float *distances;
} fs_region;

/* By the plan's keys for initial.file, apart from `invert`. A later frame comes with the size of
 * the `start`, and need have no front; the start itself has NULL. Free the region whatever the
 * status. */
fs_status fs_region_read(fs_plan *plan, fs_input input, fs_plane plane, const fs_raster *start,
                         fs_region *region, fs_error *error);
/* Negative where occupied. */
double fs_region_at(const fs_region *region, const fs_grid *grid, int i, int j);
void fs_region_free(fs_region *region);

#endif

/* How a case's keys read its masks. */
#ifndef FS_CASE_MASK_PLAN_H
#define FS_CASE_MASK_PLAN_H

#include "case/plan.h"
#include "io/dataset.h"

fs_plane fs_plan_plane(const fs_plan *plan);
fs_dataset_use fs_plan_mask_use(const fs_plan *plan);
/* The size of initial.file, without its values; a width of 0 where it has no pixels. */
fs_status fs_plan_mask_size(const fs_plan *plan, fs_raster *size, fs_error *error);
/* With initial.pixel_size, fills in the domain's size and spacing. */
fs_status fs_plan_size_from_mask(fs_plan *plan, fs_error *error);

#endif

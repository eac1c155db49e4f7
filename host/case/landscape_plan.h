/* A case's maps, and its coefficients of place and time. */
#ifndef FS_CASE_LANDSCAPE_PLAN_H
#define FS_CASE_LANDSCAPE_PLAN_H

#include "case/plan.h"

/* Both need the grid, and the kind of each wall. */
fs_status fs_plan_maps(fs_plan *plan, fs_error *error);
/* If any key varies: reads the terms, checks them at t = 0, and gives the model their sizes. */
fs_status fs_plan_landscape(fs_plan *plan, fs_error *error);

#endif

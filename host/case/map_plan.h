/* A case's maps. */
#ifndef FS_CASE_MAP_PLAN_H
#define FS_CASE_MAP_PLAN_H

#include "case/plan.h"

/* Needs the grid, and the kind of each wall. */
fs_status fs_plan_maps(fs_plan *plan, fs_error *error);

#endif

/* Reads a case's maps. */
#ifndef FS_CASE_MAP_PLAN_H
#define FS_CASE_MAP_PLAN_H

#include "case/plan.h"

/* Gives the plan its maps. They are read from their files, unless they are `given`. */
fs_status fs_plan_maps(fs_plan *plan, fs_maps *given, fs_error *error);

#endif

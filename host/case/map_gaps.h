/* Terms are evaluated within obstacles too, so a map needs values there, though none counts. */
#ifndef FS_CASE_MAP_GAPS_H
#define FS_CASE_MAP_GAPS_H

#include "case/plan.h"

/* Makes the plan's maps from those that are given. */
fs_status fs_fill_gaps_in_obstacles(fs_plan *plan, fs_error *error);

#endif

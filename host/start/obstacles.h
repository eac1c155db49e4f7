/* A case's obstacles, from a formula or a file. */
#ifndef FS_START_OBSTACLES_H
#define FS_START_OBSTACLES_H

#include "case/plan.h"
#include "solver/shore/shore.h"

/* Leaves NULL if the case has none. A file is read into the plan's `obstacle_map`, unless it has
 * that already. */
fs_status fs_trace_obstacles(fs_plan *plan, fs_pool *pool, fs_shore **traced, fs_error *error);

#endif

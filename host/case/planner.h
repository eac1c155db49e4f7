/* From a case to its plan. */
#ifndef FS_CASE_PLANNER_H
#define FS_CASE_PLANNER_H

#include "case/plan.h"

/* Free the plan whatever the status. */
fs_status fs_plan_create(const fs_case *settings, fs_plan *plan, fs_error *error);

#endif

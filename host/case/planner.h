/* From a case to its plan. */
#ifndef FS_CASE_PLANNER_H
#define FS_CASE_PLANNER_H

#include "case/plan.h"

/* Free the plan whatever the status. */
fs_status fs_plan_create(const fs_case *settings, fs_plan *plan, fs_error *error);
/* Plans with the maps as an earlier plan had them, in place of their files. */
fs_status fs_plan_with_maps(const fs_case *settings, fs_maps *maps, fs_plan *plan, fs_error *error);

#endif

/* The checks of a case's model. */
#ifndef FS_CASE_MODEL_PLAN_H
#define FS_CASE_MODEL_PLAN_H

#include "case/plan.h"

/* Plans the model alone, as the theory needs it. Free the plan whatever the status. */
fs_status fs_plan_model(const fs_case *settings, fs_plan *plan, fs_error *error);
/* Its parts: the keys and their numbers; that none varies, as `use` needs; and the fields' terms,
 * once there are any grid and maps. */
fs_status fs_plan_model_keys(const fs_case *settings, fs_plan *plan, fs_error *error);
fs_status fs_plan_require_uniform(const fs_plan *plan, const char *use, fs_error *error);
fs_status fs_plan_terms(fs_plan *plan, fs_error *error);
/* Refuses a sign of gamma that would roughen the front. */
fs_status fs_plan_tension(fs_plan *plan, fs_error *error);
/* Once the grid and any wave are planned: chooses the filter, and warns of the resolution. */
fs_status fs_plan_front(fs_plan *plan, fs_error *error);

#endif

/* The table of fields and the measures, from their keys. */
#ifndef FS_CASE_FIELD_PLAN_H
#define FS_CASE_FIELD_PLAN_H

#include "case/plan.h"

/* Fills the rows, but for their terms. */
fs_status fs_plan_fields(fs_plan *plan, fs_error *error);
/* Once the grid is planned and the terms are read: refuses keys that cannot act, and gives each
 * declared field the size of its start. */
fs_status fs_plan_check_fields(fs_plan *plan, fs_error *error);
/* A key that declares a field, or gives u or v a flow, no diffusion or no rate of change; or
 * FS_KEYS. */
fs_key fs_plan_first_coupling(const fs_plan *plan);
/* Once the terms are tabulated. */
fs_status fs_plan_measures(fs_plan *plan, fs_error *error);
fs_status fs_plan_panels(fs_plan *plan, fs_error *error);

#endif

/* The result of `converge` as a table, and as files. */
#ifndef FS_STUDY_CONVERGE_REPORT_H
#define FS_STUDY_CONVERGE_REPORT_H

#include "base/json.h"
#include "case/plan.h"

/* A row for each quantity, on the finest grid. Release it with cJSON_Delete. */
cJSON *fs_converge_rows(const cJSON *result);
fs_status fs_converge_write(const fs_plan *plan, const cJSON *result, const char *folder,
                            fs_error *error);

#endif

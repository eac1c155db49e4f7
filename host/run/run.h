/* A simulation with its folder of results. */
#ifndef FS_RUN_RUN_H
#define FS_RUN_RUN_H

#include "case/plan.h"

/* fs_run, for a case that is planned already. It takes what the plan holds. */
fs_status fs_run_plan(fs_plan *plan, fs_device *device, const char *folder, bool overwrite,
                      fs_monitor monitor, void *context, char **summary, fs_error *error);

#endif

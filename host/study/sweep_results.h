/* What a sweep's runs have left in their folders. */
#ifndef FS_STUDY_SWEEP_RESULTS_H
#define FS_STUDY_SWEEP_RESULTS_H

#include "study/sweep_plan.h"

fs_path fs_sweep_run_folder(const fs_sweep_plan *sweep, size_t run);
/* NULL if there is none. */
cJSON *fs_read_summary(const char *folder);
/* Whether the run has nothing left to do. */
bool fs_is_complete(const cJSON *summary);

#endif

/* A sweep's plots. */
#ifndef FS_STUDY_SWEEP_PLOT_H
#define FS_STUDY_SWEEP_PLOT_H

#include "study/sweep_plan.h"

/* `rows` has a member for each run. */
fs_status fs_sweep_plot(const fs_sweep_plan *sweep, const cJSON *const *rows, int threads,
                        fs_error *error);

#endif

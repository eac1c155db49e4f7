/* A sweep's stages, for a caller that shares its runs among processes. */
#ifndef FS_STUDY_SWEEP_H
#define FS_STUDY_SWEEP_H

#include "io/claim.h"
#include "study/sweep_plan.h"

typedef struct {
    fs_sweep_plan sweep;
    fs_device *device;
    bool overwrite;
    fs_observer observer;
    fs_claim claim; /* of its folder, by fs_sweep_check */
} fs_sweeper;

/* Refuses, before anything is written, a sweep with no sound run or one that would lose results. */
fs_status fs_sweep_check(fs_sweeper *work, fs_error *error);
/* Whether an earlier sweep left the run complete, so that it will be skipped. */
bool fs_sweep_is_done(const fs_sweeper *work, size_t run);
/* Does what is left of a run, unless the sweep is interrupted, and adds its row. */
const cJSON *fs_sweep_add_row(fs_sweeper *work, size_t run, cJSON *rows);
/* Writes the table of all runs, and the plots. Fails if a run did not finish. */
fs_status fs_sweep_publish(const fs_sweeper *work, const cJSON *table, fs_error *error);

#endif

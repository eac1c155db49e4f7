/* A sweep's stages, for a caller that shares its runs among processes. */
#ifndef FS_STUDY_SWEEP_H
#define FS_STUDY_SWEEP_H

#include "device/open.h"
#include "io/claim.h"
#include "study/sweep_plan.h"

typedef struct {
    fs_sweep_plan sweep;
    fs_device *device;
    bool overwrite;
    fs_observer observer;
    fs_claim claim;       /* of its folder, by fs_sweep_check */
    fs_workload workload; /* from fs_sweep_weigh, as `most_nodes` is */
    size_t most_nodes;    /* 0 if no run is sound */
    /* May be NULL. Any thread calls them: before a run or its skipping, and with a run's failure.
     */
    void (*on_run)(const fs_sweep_plan *sweep, size_t run, bool is_done);
    void (*on_failure)(const fs_sweep_plan *sweep, size_t run, const char *failure);
} fs_sweeper;

/* Plans every run, on so many threads. It needs no device. */
void fs_sweep_weigh(fs_sweeper *work, int threads);
/* Refuses, before anything is written, a sweep with no sound run or one that would lose results. */
fs_status fs_sweep_check(fs_sweeper *work, fs_error *error);
/* Does what is left of runs `first`, `first` + `stride` and so on, unless the sweep is interrupted,
 * and adds their rows in that order. */
fs_status fs_sweep_run(fs_sweeper *work, size_t first, size_t stride, cJSON *rows, fs_error *error);
/* Writes the table of all runs, and the plots. Fails if a run did not finish. */
fs_status fs_sweep_publish(const fs_sweeper *work, const cJSON *table, fs_error *error);

#endif

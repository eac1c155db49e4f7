/* Whole runs with their frames, as a user would make them. */
#ifndef FS_STUDY_BENCH_RUNS_H
#define FS_STUDY_BENCH_RUNS_H

#include "base/json.h"
#include "base/warnings.h"

typedef enum { FS_BENCH_OWN, FS_BENCH_COLONIES, FS_BENCH_RUNS } fs_bench_run;

typedef struct {
    char text[48];
} fs_member_name;

fs_member_name fs_bench_member(fs_bench_run run, const char *name);

/* The monitor, and how far the benchmark has come. */
typedef struct {
    fs_observer observer;
    double done, all;
} fs_bench_watch;

/* Times the benchmark's own case, and one of many colonies at the same size. The row has the
 * device's steps already. With no `settings`, or where a run would take minutes, its members are
 * null. */
fs_status fs_time_whole_runs(const fs_case *settings, fs_device *device, fs_bench_watch *watch,
                             cJSON *row, fs_error *error);

#endif

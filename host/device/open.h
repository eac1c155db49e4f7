/* Chooses a back end, and opens it. */
#ifndef FS_DEVICE_OPEN_H
#define FS_DEVICE_OPEN_H

#include "model/problem.h"
#include "solver/backend.h"

/* What a device is wanted for. It starts as zeros. */
typedef struct {
    double core_seconds; /* roughly, on one core of the CPU path; 0 if that is not known */
    double steps, runs;
    bool needs[FS_KERNEL_SETS];
} fs_workload;

void fs_workload_add(fs_workload *work, const fs_problem *problem, double end, double runs);

typedef struct {
    fs_backend backend;
    const char *name;
    fs_precision precision;
    int threads;
    int process; /* among those that share out a machine's GPUs */
    fs_workload work;
    fs_audience audience;
} fs_device_request;

fs_status fs_device_open_as(const fs_device_request *request, fs_device **opened, fs_error *error);
/* The same for a back end that is named, with nothing compiled or checked yet. */
fs_status fs_device_open_unchecked(const fs_device_request *request, fs_device **opened,
                                   fs_error *error);

/* How many runs with so many nodes go best side by side. */
int fs_device_lanes(const fs_device *device, size_t nodes);
/* A device for one of them, with threads or a queue of its own. Close it before the first. */
fs_status fs_device_share(const fs_device *device, int threads, fs_device **opened,
                          fs_error *error);

#endif

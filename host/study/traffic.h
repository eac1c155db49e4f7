/* An estimate of the bytes that each kernel of a step moves. A kernel that it lacks counts 0. */
#ifndef FS_STUDY_TRAFFIC_H
#define FS_STUDY_TRAFFIC_H

#include "solver/device.h"
#include "solver/solver.h"

/* Fills bytes[FS_KERNEL_COUNT], for a launch on one level. Each value that a kernel uses counts
 * once, and vacant blocks are left out. */
void fs_estimate_traffic(const fs_device *device, fs_census work, double *bytes);

#endif

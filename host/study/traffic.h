/* The bytes that a kernel touches: each that it reads, unless it wrote it, and each that it writes.
 */
#ifndef FS_TRAFFIC_H
#define FS_TRAFFIC_H

#include "solver/device.h"
#include "solver/solver.h"

/* For a launch of each kernel that counts for that level. Those that only choose or fill a new grid
 * get 0. */
void fs_estimate_traffic(const fs_device *device, const fs_census *work, int depth, double *bytes);

#endif

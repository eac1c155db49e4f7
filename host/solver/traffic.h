/* The bytes that a launch must move: each value that it uses is read or written once. */
#ifndef FS_TRAFFIC_H
#define FS_TRAFFIC_H

#include "solver/device.h"
#include "solver/solver.h"

/* For each kernel, on one multigrid level, as the last step left it. Vacant blocks do not count. */
fs_status fs_solver_traffic(fs_solver *solver, int depth, double *bytes, fs_error *error);

#endif

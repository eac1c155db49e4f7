/* A small case on an OpenCL device, against the CPU path. */
#ifndef FS_DEVICE_CHECK_H
#define FS_DEVICE_CHECK_H

#include "solver/device.h"

/* Fails, with what to try, if the densities differ. *difference is NaN if the case did not run. A
 * pass is remembered in the user's cache, and a failure forgets it. */
fs_status fs_device_check(fs_device *device, double *difference, fs_error *error);
/* Compiles a set of kernels, and checks those that most runs need, unless that has been done. */
fs_status fs_device_prepare(fs_device *device, fs_kernel_set set, fs_error *error);

#endif

/* A small case on an OpenCL device, against the CPU path. */
#ifndef FS_DEVICE_CHECK_H
#define FS_DEVICE_CHECK_H

#include "solver/device.h"

/* Fails, with what to try, if the densities differ. *difference is NaN if the case did not run. A
 * pass is remembered in the user's cache, and a failure forgets it. */
fs_status fs_device_check(fs_device *device, double *difference, fs_error *error);
/* The same, unless this device has passed with this driver and these kernels. */
fs_status fs_device_check_once(fs_device *device, fs_error *error);

#endif

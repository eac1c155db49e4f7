/* Chooses a back end, and opens it. */
#ifndef FS_DEVICE_OPEN_H
#define FS_DEVICE_OPEN_H

#include "base/error.h"

/* fs_device_open, without the check of a device that is new. */
fs_status fs_device_open_unchecked(fs_backend backend, const char *name, fs_precision precision,
                                   int threads, fs_device **opened, fs_error *error);

#endif

/* Small cases that between them launch every kernel. */
#ifndef FS_CHECK_CASES_H
#define FS_CHECK_CASES_H

#include "solver/device.h"

enum { FS_CHECK_CASES = 9, FS_CHECK_VALUES = 201 * 41 };

typedef struct {
    fs_kernel_set set;
    bool is_usual; /* it launches what most runs of that set do */
} fs_check_use;

extern const fs_check_use fs_check_uses[FS_CHECK_CASES];

static inline double fs_check_tolerance(const fs_device *device)
{
    return device->backend.is_double ? 1e-8 : 1e-4;
}

/* Gives that many values or fewer, which depend on all of its launches. */
fs_status fs_run_check_case(fs_device *device, int which, double *values, fs_error *error);

#endif

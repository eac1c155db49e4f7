/* The OpenCL back end. */
#ifndef FS_OPENCL_H
#define FS_OPENCL_H

#include "solver/backend.h"

#define FS_FORK_ADVICE                                                                             \
    "OpenCL cannot be used in a process that was forked after it started; start workers with "     \
    "spawn, as in multiprocessing.get_context('spawn')"

/* At 0, PoCL compiles a kernel once for all launches. Only a program may safely set it. */
#define FS_POCL_SPECIALISES "POCL_WORK_GROUP_SPECIALIZATION"

enum { FS_MOST_DEVICES = 64 };

typedef struct {
    void *id;
    char name[256], platform[256], version[256], driver[256];
    const char *type;
    bool has_double, rounds_singles, is_discrete;
    int compute_units;
    double memory, largest_buffer, local_memory;
} fs_opencl_device;

/* The usable devices, at most FS_MOST_DEVICES. A platform or device that fails is passed over. */
size_t fs_opencl_list(fs_opencl_device *devices);
/* A child has none of the threads that a driver started in its parent, and would wait for ever. */
bool fs_opencl_is_forked(void);
/* What to do where there is no device, or where a GPU's driver is installed but unlisted; else "".
 */
typedef struct {
    char text[640];
} fs_advice;
fs_advice fs_opencl_advice(const fs_opencl_device *devices, size_t count);
/* The named device, or else one of the best kind, which several processes share out. */
fs_status fs_opencl_choose(const char *name, fs_precision precision, int process,
                           fs_opencl_device *chosen, fs_error *error);

static inline bool fs_opencl_uses_double(const fs_opencl_device *device, fs_precision asked)
{
    return asked != FS_PRECISION_SINGLE && device->has_double;
}

/* Whether the user's cache has them. */
bool fs_opencl_has_kernels(const fs_opencl_device *device, bool is_double, fs_kernel_set set);
fs_status fs_opencl_open(const fs_opencl_device *device, bool is_double, int threads,
                         fs_audience audience, fs_open_backend *opened, fs_error *error);

#endif

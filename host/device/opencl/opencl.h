/* The OpenCL back end. */
#ifndef FS_OPENCL_H
#define FS_OPENCL_H

#include "solver/backend.h"

#define FS_OPENCL_ADVICE                                                                           \
    "install your GPU's OpenCL driver, or PoCL to run OpenCL on the CPU (on Debian or Ubuntu: "    \
    "apt-get install pocl-opencl-icd); Mesa's driver shows a GPU only when RUSTICL_ENABLE names "  \
    "it, "                                                                                         \
    "as in RUSTICL_ENABLE=radeonsi or iris"

#define FS_FORK_ADVICE                                                                             \
    "OpenCL cannot be used in a process that was forked after it started; start workers with "     \
    "spawn, as in multiprocessing.get_context('spawn')"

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
bool fs_opencl_has_device(fs_precision precision);
/* The index of a device for one of several processes: they share out the devices of the best kind.
 * -1 if there is none. */
int fs_opencl_device_for_process(fs_precision precision, int process);
/* The precision that fs_opencl_open would give. */
fs_status fs_opencl_best_precision(const char *name, fs_precision asked, fs_precision *best,
                                   fs_error *error);
fs_status fs_opencl_open(const char *name, fs_precision precision, int threads,
                         fs_open_backend *opened, fs_error *error);

#endif

#include "device/open.h"

#include "base/system.h"
#include "base/text.h"
#include "device/check.h"
#include "device/cpu/cpu.h"
#include "device/opencl/opencl.h"
#include "solver/device.h"

#include <omp.h>
#include <stdlib.h>

static fs_status open_backend(fs_backend backend, const char *name, fs_precision precision,
                              int threads, fs_device *device, fs_error *error)
{
    if (threads < 0 || threads > FS_MOST_THREADS) {
        return FS_REFUSE(error, "threads: %d is not between 1 and %d", threads, FS_MOST_THREADS);
    }
    if (backend == FS_BACKEND_CPU && name != NULL) {
        return FS_REFUSE(error, "device: '%s' names an OpenCL device, but the back end is cpu",
                         name);
    }
    fs_unpin_thread();
    FS_TRY(fs_pool_create(threads > 0 ? threads : omp_get_max_threads(), &device->pool, error));
    if (backend == FS_BACKEND_CPU ||
        (backend == FS_BACKEND_AUTO && name == NULL && !fs_opencl_has_device(precision))) {
        FS_TRY(
            fs_cpu_open(precision != FS_PRECISION_SINGLE, device->pool, &device->backend, error));
        if (backend == FS_BACKEND_AUTO && fs_opencl_is_forked()) {
            fs_format(device->backend.notice, sizeof device->backend.notice,
                      "the CPU path is taken, since " FS_FORK_ADVICE);
        }
        return FS_OK;
    }
    return fs_opencl_open(name, precision, threads, &device->backend, error);
}

fs_status fs_device_open_unchecked(fs_backend backend, const char *name, fs_precision precision,
                                   int threads, fs_device **opened, fs_error *error)
{
    *opened = calloc(1, sizeof **opened);
    if (*opened == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    const fs_status status = open_backend(backend, name, precision, threads, *opened, error);
    if (status != FS_OK) {
        fs_device_close(*opened);
        *opened = NULL;
    }
    return status;
}

fs_status fs_device_open(fs_backend backend, const char *name, fs_precision precision, int threads,
                         fs_device **opened, fs_error *error)
{
    FS_TRY(fs_device_open_unchecked(backend, name, precision, threads, opened, error));
    const fs_status status = fs_device_check_once(*opened, error);
    if (status != FS_OK) {
        fs_device_close(*opened);
        *opened = NULL;
    }
    return status;
}

void fs_device_close(fs_device *device)
{
    if (device != NULL) {
        if (device->backend.ops != NULL) {
            device->backend.ops->close(device->backend.state);
        }
        fs_pool_free(device->pool);
        free(device);
    }
}

const char *fs_device_property(const fs_device *device, const char *property)
{
    static const char *const names[] = {"backend", "name", "type", "precision", "notice"};
    const fs_open_backend *backend = &device->backend;
    const char *const values[] = {backend->kind, backend->name, backend->type,
                                  backend->is_double ? "double" : "single", backend->notice};
    const int index = fs_word_index(property, names, FS_LENGTH(names));
    return index < 0 ? NULL : values[index];
}

#include "solver/device.h"

#include "base/text.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

double fs_device_compile_seconds(const fs_device *device)
{
    const fs_open_backend *backend = &device->backend;
    return backend->ops->compile_seconds == NULL ? 0
                                                 : backend->ops->compile_seconds(backend->state);
}

size_t fs_device_real_size(const fs_device *device)
{
    return device->backend.is_double ? sizeof(double) : sizeof(float);
}

/* Lays a value out as single-precision kernels see it. */
static void narrow(const fs_parameter *parameter, const char *wide, char *single)
{
    const size_t reals = parameter->reals;
    for (size_t k = 0; k < reals; ++k) {
        ((float *)single)[k] = (float)((const double *)wide)[k];
    }
    memcpy(single + reals * sizeof(float), wide + reals * sizeof(double),
           parameter->single_bytes - reals * sizeof(float));
}

fs_status fs_device_launch(fs_device *device, fs_kernel_set set, fs_kernel kernel, fs_extent extent,
                           const void *arguments, fs_error *error)
{
    const fs_kernel_entry *entry = &fs_kernel_entries[kernel];
    if (entry->shape == FS_SHAPE_PATCH && extent.columns == 0) {
        return FS_OK;
    }
    fs_argument list[FS_MOST_ARGUMENTS];
    float singles[FS_MOST_ARGUMENTS]
                 [sizeof(fs_equation) / sizeof(float)]; /* the largest with reals */
    for (size_t k = 0; k < entry->count; ++k) {
        const fs_parameter *parameter = &entry->parameters[k];
        const char *value = (const char *)arguments + parameter->offset;
        list[k] = (fs_argument){parameter->bytes == 0 ? *(fs_buffer *const *)value : NULL, value,
                                parameter->bytes};
        if (parameter->bytes == 0 && list[k].buffer == NULL) {
            return FS_FAIL(error, "kernel %s lacks its argument %zu", entry->name, k + 1);
        }
        if (parameter->reals > 0 && !device->backend.is_double) {
            assert(parameter->single_bytes <= sizeof singles[k]);
            narrow(parameter, value, (char *)singles[k]);
            list[k] = (fs_argument){NULL, singles[k], parameter->single_bytes};
        }
    }
    const fs_launch launch = {set, kernel, list, extent.columns, extent.rows};
    double seconds = 0;
    FS_TRY(device->backend.ops->launch(device->backend.state, &launch,
                                       device->profiling ? &seconds : NULL, error));
    ++device->usage.launches;
    if (device->profiling) {
        fs_kernel_time *time = &device->usage.kernels[extent.depth][kernel];
        time->seconds += seconds;
        ++time->launches;
    }
    return FS_OK;
}

bool fs_device_gains_by_chains(const fs_device *device)
{
    return device->backend.ops->open_chain != NULL && !device->profiling;
}

void fs_device_open_chain(fs_device *device, fs_buffer *transient)
{
    device->backend.ops->open_chain(device->backend.state, transient,
                                    FS_BLOCK_NODES * fs_device_real_size(device));
}

void fs_device_close_chain(fs_device *device)
{
    device->backend.ops->close_chain(device->backend.state);
}

fs_status fs_device_allocate(fs_device *device, size_t bytes, fs_buffer **buffer, fs_error *error)
{
    const fs_open_backend *backend = &device->backend;
    const size_t whole_words = (bytes / 8 + 1) * 8;
    fs_device_release(device, buffer);
    fs_status status = backend->ops->allocate(backend->state, whole_words, buffer, error);
    if (status == FS_OK) {
        status = backend->ops->clear(backend->state, *buffer, whole_words, error);
    }
    if (status != FS_OK) {
        fs_error_prefix(error, "cannot allocate %s on %s: ", fs_bytes_text((double)bytes).text,
                        backend->name);
    }
    return status;
}

void fs_device_release(fs_device *device, fs_buffer **buffer)
{
    if (*buffer != NULL) {
        device->backend.ops->release(device->backend.state, *buffer);
        *buffer = NULL;
    }
}

fs_status fs_device_finish(fs_device *device, fs_error *error)
{
    FS_TRY(device->backend.ops->finish(device->backend.state, error));
    ++device->waits;
    return FS_OK;
}

fs_status fs_device_read(fs_device *device, fs_buffer *buffer, size_t offset, size_t bytes,
                         void *to, fs_error *error)
{
    if (bytes == 0) {
        return FS_OK;
    }
    ++device->usage.reads;
    FS_TRY(
        device->backend.ops->read(device->backend.state, buffer, offset, bytes, to, true, error));
    ++device->waits;
    return FS_OK;
}

fs_status fs_device_read_later(fs_device *device, fs_buffer *buffer, size_t offset, size_t bytes,
                               void *to, fs_error *error)
{
    return bytes == 0 ? FS_OK
                      : device->backend.ops->read(device->backend.state, buffer, offset, bytes, to,
                                                  false, error);
}

fs_status fs_device_await(fs_device *device, fs_status status, fs_error *error)
{
    const fs_status finished = fs_device_finish(device, status == FS_OK ? error : NULL);
    return status == FS_OK ? finished : status;
}

fs_status fs_device_write(fs_device *device, fs_buffer *buffer, size_t offset, size_t bytes,
                          const void *from, fs_error *error)
{
    return bytes == 0 ? FS_OK
                      : device->backend.ops->write(device->backend.state, buffer, offset, bytes,
                                                   from, error);
}

fs_status fs_device_read_values(fs_device *device, fs_buffer *buffer, size_t size, size_t first,
                                size_t count, double *to, fs_error *error)
{
    FS_TRY(fs_device_read(device, buffer, first * size, count * size, to, error));
    /* Widening from the end never overwrites a float that is still to be read. */
    for (size_t k = count; size == sizeof(float) && k-- > 0;) {
        float single = 0;
        memcpy(&single, (const char *)to + k * size, size);
        to[k] = single;
    }
    return FS_OK;
}

fs_status fs_device_write_values(fs_device *device, fs_buffer *buffer, size_t size, size_t first,
                                 size_t count, const double *from, fs_error *error)
{
    if (size == sizeof(double)) {
        return fs_device_write(device, buffer, first * size, count * size, from, error);
    }
    float *single = calloc(count + 1, size);
    if (single == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    for (size_t k = 0; k < count; ++k) {
        single[k] = (float)from[k];
    }
    const fs_status status =
        fs_device_write(device, buffer, first * size, count * size, single, error);
    free(single);
    return status;
}

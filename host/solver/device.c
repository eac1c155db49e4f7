#include "solver/device.h"

#include "base/text.h"

#include <assert.h>
#include <math.h>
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

/* Lays the parameters out as single-precision kernels see them, and returns their size. */
static size_t narrow_parameters(const fs_parameters *wide, unsigned char *narrow)
{
    static_assert(offsetof(fs_parameters, cycle) == FS_PARAMETER_REALS * sizeof(double),
                  "the reals come first");
    static_assert(offsetof(fs_parameters, items) + sizeof(int) == sizeof(fs_parameters),
                  "and no padding last");
    double doubles[FS_PARAMETER_REALS];
    float floats[FS_PARAMETER_REALS];
    memcpy(doubles, wide, sizeof doubles);
    for (size_t k = 0; k < FS_PARAMETER_REALS; ++k) {
        floats[k] = (float)doubles[k];
    }
    memcpy(narrow, floats, sizeof floats);
    memcpy(narrow + sizeof floats, (const char *)wide + sizeof doubles,
           sizeof *wide - sizeof doubles);
    return sizeof floats + sizeof *wide - sizeof doubles;
}

fs_status fs_device_launch(fs_device *device, fs_kernel kernel, const fs_parameters *parameters,
                           size_t columns, size_t rows, fs_buffer *const *buffers, fs_error *error)
{
    assert(buffers[fs_kernel_entry_of(kernel).buffers] == NULL);
    unsigned char narrow[sizeof *parameters];
    fs_launch launch = {kernel, parameters, sizeof *parameters, buffers, columns, rows};
    if (!device->backend.is_double) {
        launch.parameters = narrow;
        launch.parameter_bytes = narrow_parameters(parameters, narrow);
    }
    double seconds = 0;
    FS_TRY(device->backend.ops->launch(device->backend.state, &launch,
                                       device->profiling ? &seconds : NULL, error));
    ++device->usage.launches;
    if (device->profiling) {
        const long depth = lround(log2(fmax(parameters->cycle.spacing, 1)));
        fs_kernel_time *time = &device->usage.kernels[depth][kernel];
        time->seconds += seconds;
        ++time->launches;
    }
    return FS_OK;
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
    return device->backend.ops->finish(device->backend.state, error);
}

fs_status fs_device_read(fs_device *device, fs_buffer *buffer, size_t offset, size_t bytes,
                         void *to, fs_error *error)
{
    ++device->usage.reads;
    return bytes == 0
               ? FS_OK
               : device->backend.ops->read(device->backend.state, buffer, offset, bytes, to, error);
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
    float piece[256] = {0};
    for (size_t left = count; size == sizeof(float) && left > 0;) {
        const size_t length = left < FS_LENGTH(piece) ? left : FS_LENGTH(piece);
        left -= length;
        memcpy(piece, (const char *)to + left * size, length * size);
        for (size_t k = 0; k < length; ++k) {
            to[left + k] = piece[k];
        }
    }
    return FS_OK;
}

fs_status fs_device_write_values(fs_device *device, fs_buffer *buffer, size_t size, size_t first,
                                 size_t count, const double *from, fs_error *error)
{
    if (size == sizeof(double)) {
        return fs_device_write(device, buffer, first * size, count * size, from, error);
    }
    float *narrow = calloc(count + 1, size);
    if (narrow == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    for (size_t k = 0; k < count; ++k) {
        narrow[k] = (float)from[k];
    }
    const fs_status status =
        fs_device_write(device, buffer, first * size, count * size, narrow, error);
    free(narrow);
    return status;
}

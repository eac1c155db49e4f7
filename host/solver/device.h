/* A back end with what the solver adds to each: precision, counting and profiling. */
#ifndef FS_DEVICE_H
#define FS_DEVICE_H

#include "base/pool.h"
#include "solver/backend.h"

enum { FS_MOST_LEVELS = 16 };

typedef struct {
    double seconds;
    long launches;
} fs_kernel_time;

typedef struct {
    long launches;
    long reads;
    /* Kept only while profiling; by multigrid level. */
    fs_kernel_time kernels[FS_MOST_LEVELS][FS_KERNEL_COUNT];
} fs_device_usage;

struct fs_device {
    fs_open_backend backend;
    fs_pool *pool; /* for work on the host */
    bool profiling;
    fs_device_usage usage;
};

double fs_device_compile_seconds(const fs_device *device);
size_t fs_device_real_size(const fs_device *device);

/* `buffers` ends with NULL. */
fs_status fs_device_launch(fs_device *device, fs_kernel kernel, const fs_parameters *parameters,
                           size_t columns, size_t rows, fs_buffer *const *buffers, fs_error *error);

/* Replaces *buffer, which may be NULL, by a new one of zeros. */
fs_status fs_device_allocate(fs_device *device, size_t bytes, fs_buffer **buffer, fs_error *error);
void fs_device_release(fs_device *device, fs_buffer **buffer);
fs_status fs_device_finish(fs_device *device, fs_error *error);
fs_status fs_device_read(fs_device *device, fs_buffer *buffer, size_t offset, size_t bytes,
                         void *to, fs_error *error);
fs_status fs_device_write(fs_device *device, fs_buffer *buffer, size_t offset, size_t bytes,
                          const void *from, fs_error *error);
/* These convert between doubles on the host and items of `size` bytes, floats or doubles. */
fs_status fs_device_read_values(fs_device *device, fs_buffer *buffer, size_t size, size_t first,
                                size_t count, double *to, fs_error *error);
fs_status fs_device_write_values(fs_device *device, fs_buffer *buffer, size_t size, size_t first,
                                 size_t count, const double *from, fs_error *error);

static inline fs_status fs_device_read_reals(fs_device *device, fs_buffer *buffer, size_t first,
                                             size_t count, double *to, fs_error *error)
{
    return fs_device_read_values(device, buffer, fs_device_real_size(device), first, count, to,
                                 error);
}

static inline fs_status fs_device_write_reals(fs_device *device, fs_buffer *buffer, size_t first,
                                              size_t count, const double *from, fs_error *error)
{
    return fs_device_write_values(device, buffer, fs_device_real_size(device), first, count, from,
                                  error);
}

#endif

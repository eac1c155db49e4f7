/* A back end with what the solver adds to each: precision, counting and profiling. */
#ifndef FS_DEVICE_H
#define FS_DEVICE_H

#include "base/pool.h"
#include "solver/backend.h"

typedef struct {
    double seconds;
    long launches;
} fs_kernel_time;

typedef struct {
    long launches;
    long reads; /* that were waited for */
    /* Kept only while profiling; by multigrid level. */
    fs_kernel_time kernels[FS_MOST_LEVELS][FS_KERNEL_COUNT];
} fs_device_usage;

struct fs_device {
    fs_open_backend backend;
    fs_pool *pool;                 /* for work on the host */
    bool is_ready[FS_KERNEL_SETS]; /* compiled and checked */
    long waits;                    /* for the device, since it was opened */
    bool profiling;
    fs_device_usage usage;
};

double fs_device_compile_seconds(const fs_device *device);
size_t fs_device_real_size(const fs_device *device);

/* One that needs no compiling, if there is one. */
static inline fs_kernel_set fs_device_any_set(const fs_device *device)
{
    return device->is_ready[FS_GENERAL_KERNELS] && !device->is_ready[FS_PLAIN_KERNELS]
               ? FS_GENERAL_KERNELS
               : FS_PLAIN_KERNELS;
}

/* The size of a launch, and the multigrid level that its time counts for. */
typedef struct {
    size_t columns, rows;
    int depth;
} fs_extent;

static inline fs_extent fs_items(int count)
{
    return (fs_extent){(size_t)count, 1, 0};
}

static inline fs_extent fs_items_at(int count, int depth)
{
    return (fs_extent){(size_t)count, 1, depth};
}

static inline fs_extent fs_nodes_of(fs_mesh grid)
{
    return (fs_extent){(size_t)grid.x.nodes, (size_t)grid.y.nodes, 0};
}

fs_status fs_device_launch(fs_device *device, fs_kernel_set set, fs_kernel kernel, fs_extent extent,
                           const void *arguments, fs_error *error);
/* The arguments go by the names in the kernel's signature, as in `.u = field->u`. A value that is
 * left out is 0. Needs `error` in scope. */
#define FS_LAUNCH_FROM(device, set, kernel, extent, ...)                                           \
    fs_device_launch(device, set, FS_KERNEL_##kernel, extent,                                      \
                     &(const fs_##kernel##_arguments){__VA_ARGS__}, error)
/* For a kernel that both sets have. */
#define FS_LAUNCH(device, ...) FS_LAUNCH_FROM(device, fs_device_any_set(device), __VA_ARGS__)
/* Of one item of a typed buffer. */
#define FS_ITEM_BYTES(device, buffer)                                                              \
    ((device)->backend.is_double ? sizeof *(buffer).wide : sizeof *(buffer).single)

/* A CPU does, by taking one block at a time through all of a chain's kernels. */
bool fs_device_gains_by_chains(const fs_device *device);
/* Only on such a device. Until the chain is closed, nothing may be done but launches over the same
 * blocks, in which none reads what another writes. A `transient` buffer, which may be NULL, has
 * reals for each block's nodes. It never leaves the cache, and loses its contents. */
void fs_device_open_chain(fs_device *device, fs_buffer *transient);
void fs_device_close_chain(fs_device *device);

/* Replaces *buffer, which may be NULL, by a new one of zeros. */
fs_status fs_device_allocate(fs_device *device, size_t bytes, fs_buffer **buffer, fs_error *error);
void fs_device_release(fs_device *device, fs_buffer **buffer);
fs_status fs_device_finish(fs_device *device, fs_error *error);
fs_status fs_device_read(fs_device *device, fs_buffer *buffer, size_t offset, size_t bytes,
                         void *to, fs_error *error);
/* Does not wait: `to` is filled when `waits` has next risen, and must live until then. */
fs_status fs_device_read_later(fs_device *device, fs_buffer *buffer, size_t offset, size_t bytes,
                               void *to, fs_error *error);
/* Waits for such reads, even after a failure, whose status it passes on. */
fs_status fs_device_await(fs_device *device, fs_status status, fs_error *error);
fs_status fs_device_write(fs_device *device, fs_buffer *buffer, size_t offset, size_t bytes,
                          const void *from, fs_error *error);
/* These convert between doubles on the host and numbers of `size` bytes, floats or doubles. */
fs_status fs_device_read_values(fs_device *device, fs_buffer *buffer, size_t size, size_t first,
                                size_t count, double *to, fs_error *error);
fs_status fs_device_write_values(fs_device *device, fs_buffer *buffer, size_t size, size_t first,
                                 size_t count, const double *from, fs_error *error);
#define fs_device_read_reals(device, buffer, ...)                                                  \
    fs_device_read_values(device, (buffer).memory, fs_device_real_size(device), __VA_ARGS__)
#define fs_device_write_reals(device, buffer, ...)                                                 \
    fs_device_write_values(device, (buffer).memory, fs_device_real_size(device), __VA_ARGS__)
#define FS_REALS_IN(type) (sizeof(type) / (sizeof(double)))

#endif

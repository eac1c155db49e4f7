/* What a back end provides: buffers, and launches of the kernels in kernels/catalogue.h. */
#ifndef FS_BACKEND_H
#define FS_BACKEND_H

#include "base/error.h"
#include "catalogue.h"
#include "parameters.h"

#include <stdint.h>

#define FS_KERNEL_ID(name, shape, buffers, part) FS_KERNEL_##name,
typedef enum { FS_KERNELS(FS_KERNEL_ID) FS_KERNEL_COUNT } fs_kernel;

typedef enum {
    FS_SHAPE_GRID,
    FS_SHAPE_PATCH,
    FS_SHAPE_LIST,
    FS_SHAPE_TEAMS,
    FS_SHAPE_SOLO
} fs_launch_shape;
typedef enum { FS_PART_FRONT, FS_PART_BULK, FS_PART_OTHER } fs_step_part;

typedef struct {
    const char *name;
    fs_launch_shape shape;
    int buffers;
    fs_step_part part;
} fs_kernel_entry;

static inline fs_kernel_entry fs_kernel_entry_of(fs_kernel kernel)
{
#define FS_KERNEL_ENTRY(name, shape, buffers, part)                                                \
    {#name, FS_SHAPE_##shape, buffers, FS_PART_##part},
    static const fs_kernel_entry entries[] = {FS_KERNELS(FS_KERNEL_ENTRY)};
    return entries[kernel];
}

enum { FS_MOST_BUFFERS = 19, FS_MOST_THREADS = 4096 };

typedef struct fs_buffer fs_buffer;

typedef struct {
    fs_kernel kernel;
    const void *parameters; /* an fs_parameters in the back end's precision */
    size_t parameter_bytes;
    fs_buffer *const *buffers;
    size_t columns; /* of a GRID or PATCH launch; for others, about how many items it has */
    size_t rows;
} fs_launch;

/* Among how many work-items a CPU's cores share a launch. Waking them costs more than a small one.
 */
static inline int fs_launch_shares(const fs_launch *launch, int cores)
{
    static const size_t worth_a_share[] = {[FS_SHAPE_GRID] = 4096,
                                           [FS_SHAPE_PATCH] = 4096,
                                           [FS_SHAPE_LIST] = 64,
                                           [FS_SHAPE_TEAMS] = 4,
                                           [FS_SHAPE_SOLO] = SIZE_MAX};
    const size_t shares =
        launch->columns * launch->rows / worth_a_share[fs_kernel_entry_of(launch->kernel).shape];
    const size_t most = cores == 1 ? 1 : (size_t)cores * (shares > 256 * (size_t)cores ? 16 : 4);
    return (int)(shares < 1 ? 1 : shares < most ? shares : most);
}

/* Operations run in order. Only `read` and `finish` are sure to wait for the earlier ones. */
typedef struct {
    fs_status (*allocate)(void *state, size_t bytes, fs_buffer **buffer, fs_error *error);
    void (*release)(void *state, fs_buffer *buffer);
    fs_status (*clear)(void *state, fs_buffer *buffer, size_t bytes, fs_error *error);
    fs_status (*write)(void *state, fs_buffer *buffer, size_t offset, size_t bytes,
                       const void *from, fs_error *error);
    fs_status (*read)(void *state, fs_buffer *buffer, size_t offset, size_t bytes, void *to,
                      fs_error *error);
    /* With `seconds`, waits for the kernel and gives its time. */
    fs_status (*launch)(void *state, const fs_launch *launch, double *seconds, fs_error *error);
    fs_status (*finish)(void *state, fs_error *error);
    void (*close)(void *state);
    /* So far, with what a driver does at a kernel's first launch. May be NULL. */
    double (*compile_seconds)(const void *state);
} fs_backend_ops;

typedef struct {
    const fs_backend_ops *ops;
    void *state;
    const char *kind; /* "opencl" or "cpu" */
    const char *type; /* "gpu", "cpu", "accelerator" or "other" */
    char name[256];
    bool is_double;
    int cores;
    double memory;           /* bytes */
    double largest_buffer;   /* bytes */
    char notice[256];        /* what the user should know of it, or "" */
    unsigned long signature; /* of the device, its driver and the kernels as built */
} fs_open_backend;

#endif

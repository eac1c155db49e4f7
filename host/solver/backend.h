/* What a back end provides: buffers, and launches of kernels. */
#ifndef FS_BACKEND_H
#define FS_BACKEND_H

#include "base/error.h"
#include "kernel_arguments.h" /* which the build writes from the kernels' signatures */

typedef enum {
    FS_SHAPE_GRID,
    FS_SHAPE_PATCH,
    FS_SHAPE_LIST,
    FS_SHAPE_TEAM,
    FS_SHAPE_SOLO
} fs_launch_shape;
typedef enum { FS_PART_FRONT, FS_PART_BULK, FS_PARTS } fs_step_part;

/* The kernels are compiled in two forms: for the paper's terms alone, and for any. */
typedef enum { FS_PLAIN_KERNELS, FS_GENERAL_KERNELS, FS_KERNEL_SETS } fs_kernel_set;

typedef struct {
    size_t offset;              /* among the kernel's arguments */
    size_t bytes, single_bytes; /* 0 for a buffer */
    size_t reals;               /* with which it starts */
} fs_parameter;

typedef struct {
    const char *name;
    fs_launch_shape shape;
    fs_step_part part;
    const fs_parameter *parameters;
    size_t count;
} fs_kernel_entry;

extern const fs_kernel_entry fs_kernel_entries[FS_KERNEL_COUNT];

enum { FS_MOST_THREADS = 4096 };

/* A buffer, or else a value in the back end's precision. */
typedef struct {
    fs_buffer *buffer;
    const void *value;
    size_t bytes;
} fs_argument;

typedef struct {
    fs_kernel_set set;
    fs_kernel kernel;
    const fs_argument *arguments;
    size_t columns, rows; /* of a GRID launch; for others, about how many items, and 1 */
} fs_launch;

/* The work-items among which a CPU's cores share a launch. A small one is not worth waking them. */
static inline int fs_launch_shares(const fs_launch *launch, int cores)
{
    static const size_t worth_a_share[] = {[FS_SHAPE_GRID] = 4096,
                                           [FS_SHAPE_PATCH] = 2,
                                           [FS_SHAPE_LIST] = 64,
                                           [FS_SHAPE_TEAM] = 4,
                                           [FS_SHAPE_SOLO] = SIZE_MAX};
    const size_t shares =
        launch->columns * launch->rows / worth_a_share[fs_kernel_entries[launch->kernel].shape];
    const size_t most = cores == 1 ? 1 : (size_t)cores * (shares > 64 * (size_t)cores ? 16 : 4);
    return (int)(shares < 1 ? 1 : shares < most ? shares : most);
}

typedef struct {
    long count;
    double seconds;
} fs_waiting;

/* Operations run in order. Only `finish`, and a `read` that `waits`, are sure to wait for them. */
typedef struct {
    fs_status (*allocate)(void *state, size_t bytes, fs_buffer **buffer, fs_error *error);
    void (*release)(void *state, fs_buffer *buffer);
    fs_status (*clear)(void *state, fs_buffer *buffer, size_t bytes, fs_error *error);
    fs_status (*write)(void *state, fs_buffer *buffer, size_t offset, size_t bytes,
                       const void *from, fs_error *error);
    fs_status (*read)(void *state, fs_buffer *buffer, size_t offset, size_t bytes, void *to,
                      bool waits, fs_error *error);
    fs_status (*copy)(void *state, fs_buffer *from, fs_buffer *to, size_t bytes, fs_error *error);
    /* With `seconds`, waits for the kernel and gives its time. */
    fs_status (*launch)(void *state, const fs_launch *launch, double *seconds, fs_error *error);
    fs_status (*finish)(void *state, fs_error *error);
    void (*close)(void *state);
    /* The next four are NULL where nothing is compiled. */
    fs_status (*compile)(void *state, fs_kernel_set set, fs_error *error);
    /* So far, with what a driver does at a kernel's first launch. */
    double (*compile_seconds)(const void *state);
    /* How often a thread has had to wait for this queue, and its processor time meanwhile, which
     * some drivers spend in a loop. */
    fs_waiting (*waiting)(const void *state);
    /* Another queue, with the same compiled kernels. Close it first. */
    fs_status (*share)(void *state, void **shared, fs_error *error);
    /* NULL unless the back end gains by it. See fs_device_open_chain. */
    void (*open_chain)(void *state, fs_buffer *transient, size_t block_bytes);
    void (*close_chain)(void *state);
} fs_backend_ops;

typedef struct {
    const fs_backend_ops *ops;
    void *state;
    const char *kind; /* "opencl" or "cpu" */
    const char *type; /* "gpu", "cpu", "accelerator" or "other" */
    char name[256];
    char driver[800]; /* its platform and versions, or "" */
    bool is_double;
    int cores;
    double memory;                       /* bytes */
    double largest_buffer;               /* bytes */
    char notice[640];                    /* what the user should know of it, or "" */
    char reason[256];                    /* why it was chosen, or "" */
    uint64_t signatures[FS_KERNEL_SETS]; /* of the device, its driver and the kernels as built */
} fs_open_backend;

/* Who hears of a long wait. */
typedef struct {
    fs_notifier notify; /* may be NULL */
    void *context;
} fs_audience;

#endif

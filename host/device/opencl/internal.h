#ifndef FS_OPENCL_INTERNAL_H
#define FS_OPENCL_INTERNAL_H

#include "device/opencl/opencl.h"

#include <CL/cl.h>
#include <pthread.h>

/* What the queues of a device share. */
typedef struct {
    fs_opencl_device device;
    cl_device_id id;   /* its own, or that of its part */
    cl_device_id part; /* of a CPU device, when the threads are limited */
    cl_context context;
    bool is_double;
    bool whole_rows; /* the launch shape for CPUs */
    size_t compute_units;
    fs_audience audience;
    pthread_mutex_t lock; /* round compiling */
    cl_program programs[FS_KERNEL_SETS];
    bool is_lazy[FS_KERNEL_SETS]; /* the driver may compile a kernel at its first launch */
} fs_opencl_context;

typedef struct {
    cl_kernel kernel; /* made at its first launch */
    size_t group[2];
} fs_opencl_kernel;

/* The copy of what a write sends, which the driver may need until the queue is next waited for. */
typedef struct fs_parcel {
    struct fs_parcel *next;
    char bytes[];
} fs_parcel;

/* One queue. */
typedef struct {
    fs_opencl_context *shared;
    bool owns_shared;
    cl_command_queue queue;
    cl_command_queue timed_queue; /* made when a launch is first timed */
    fs_parcel *parcels;
    size_t parcel_bytes;
    double compile_seconds;
    fs_waiting waiting;
    fs_opencl_kernel kernels[FS_KERNEL_SETS][FS_KERNEL_COUNT];
} fs_opencl_state;

/* kernels/program.cl with its includes resolved, written by the build. */
extern const unsigned char fs_kernel_source[];

/* FS_OK for CL_SUCCESS; otherwise names the call and its error. */
fs_status fs_opencl_check(cl_int code, const char *call, fs_error *error);
#define FS_CL(function, ...) fs_opencl_check(function(__VA_ARGS__), #function, error)

/* Fails in a forked child. */
fs_status fs_opencl_check_process(fs_error *error);
bool fs_opencl_takes_whole_rows(const fs_opencl_device *device);
uint64_t fs_opencl_signature(const fs_opencl_device *device, bool is_double, fs_kernel_set set);
/* Unless the set is compiled. */
fs_status fs_opencl_compile(void *state, fs_kernel_set set, fs_error *error);
fs_status fs_opencl_launch(void *state, const fs_launch *launch, double *seconds, fs_error *error);

#endif

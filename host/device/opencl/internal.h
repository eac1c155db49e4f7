#ifndef FS_OPENCL_INTERNAL_H
#define FS_OPENCL_INTERNAL_H

#include "device/opencl/opencl.h"

#include <CL/cl.h>

typedef struct {
    cl_kernel kernel;
    size_t group[2];
    bool was_launched;
} fs_opencl_kernel;

typedef struct {
    cl_device_id device;
    cl_device_id part; /* of a CPU device, when the threads are limited */
    cl_context context;
    cl_command_queue queue;
    cl_command_queue timed_queue; /* made when a launch is first timed */
    cl_program program;
    bool whole_rows; /* the launch shape for CPUs */
    size_t compute_units;
    double compile_seconds;
    unsigned long signature;
    fs_opencl_kernel kernels[FS_KERNEL_COUNT];
} fs_opencl_state;

/* kernels/program.cl with its includes resolved, written by the build. */
extern const unsigned char fs_kernel_source[];

/* FS_OK for CL_SUCCESS; otherwise names the call and its error. */
fs_status fs_opencl_check(cl_int code, const char *call, fs_error *error);
#define FS_CL(function, ...) fs_opencl_check(function(__VA_ARGS__), #function, error)

/* Fails in a forked child. */
fs_status fs_opencl_check_process(fs_error *error);
fs_status fs_opencl_choose(const char *name, fs_precision precision, fs_opencl_device *chosen,
                           fs_error *error);
/* Builds the program and sizes each kernel's work-group. */
fs_status fs_opencl_build(fs_opencl_state *state, const fs_opencl_device *device, bool is_double,
                          fs_error *error);
fs_status fs_opencl_launch(void *state, const fs_launch *launch, double *seconds, fs_error *error);

#endif

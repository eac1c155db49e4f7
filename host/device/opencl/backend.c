/* The context, the queue and the buffers. */
#include "device/opencl/internal.h"

#include "base/system.h"
#include "base/text.h"

#include <stdlib.h>
#include <string.h>

static fs_status opencl_allocate(void *state, size_t bytes, fs_buffer **buffer, fs_error *error)
{
    FS_TRY(fs_opencl_check_process(error));
    const fs_opencl_state *opencl = state;
    cl_int code = CL_SUCCESS;
    *buffer = (fs_buffer *)clCreateBuffer(opencl->context, CL_MEM_READ_WRITE, bytes, NULL, &code);
    return fs_opencl_check(code, "clCreateBuffer", error);
}

static void opencl_release(void *state, fs_buffer *buffer)
{
    (void)state;
    if (!fs_opencl_is_forked()) {
        clReleaseMemObject((cl_mem)buffer);
    }
}

static fs_status opencl_write(void *state, fs_buffer *buffer, size_t offset, size_t bytes,
                              const void *from, fs_error *error)
{
    FS_TRY(fs_opencl_check_process(error));
    const fs_opencl_state *opencl = state;
    return FS_CL(clEnqueueWriteBuffer, opencl->queue, (cl_mem)buffer, CL_TRUE, offset, bytes, from,
                 0, NULL, NULL);
}

/* Oclgrind loses track of which bytes are set unless a buffer is written whole, so small buffers,
 * the only ones that it can run, are cleared that way. */
static fs_status opencl_clear(void *state, fs_buffer *buffer, size_t bytes, fs_error *error)
{
    FS_TRY(fs_opencl_check_process(error));
    const fs_opencl_state *opencl = state;
    const cl_ulong zero = 0;
    if (bytes > (size_t)1 << 20) {
        return FS_CL(clEnqueueFillBuffer, opencl->queue, (cl_mem)buffer, &zero, sizeof zero, 0,
                     bytes, 0, NULL, NULL);
    }
    void *zeros = calloc(bytes, 1);
    const fs_status status = zeros == NULL ? FS_OUT_OF_MEMORY(error)
                                           : opencl_write(state, buffer, 0, bytes, zeros, error);
    free(zeros);
    return status;
}

static fs_status opencl_read(void *state, fs_buffer *buffer, size_t offset, size_t bytes, void *to,
                             fs_error *error)
{
    FS_TRY(fs_opencl_check_process(error));
    const fs_opencl_state *opencl = state;
    return FS_CL(clEnqueueReadBuffer, opencl->queue, (cl_mem)buffer, CL_TRUE, offset, bytes, to, 0,
                 NULL, NULL);
}

static fs_status opencl_finish(void *state, fs_error *error)
{
    FS_TRY(fs_opencl_check_process(error));
    const fs_opencl_state *opencl = state;
    return FS_CL(clFinish, opencl->queue);
}

static void opencl_close(void *state)
{
    fs_opencl_state *opencl = state;
    if (fs_opencl_is_forked()) {
        *opencl = (fs_opencl_state){0};
    }
    if (opencl->queue != NULL) {
        clFinish(opencl->queue);
        clReleaseCommandQueue(opencl->queue);
    }
    if (opencl->timed_queue != NULL) {
        clReleaseCommandQueue(opencl->timed_queue);
    }
    for (fs_kernel id = 0; id < FS_KERNEL_COUNT; ++id) {
        if (opencl->kernels[id].kernel != NULL) {
            clReleaseKernel(opencl->kernels[id].kernel);
        }
    }
    if (opencl->program != NULL) {
        clReleaseProgram(opencl->program);
    }
    if (opencl->context != NULL) {
        clReleaseContext(opencl->context);
    }
    if (opencl->part != NULL) {
        clReleaseDevice(opencl->part);
    }
    free(opencl);
}

/* Not every driver can divide a device. */
static void limit_cores(fs_opencl_state *state, int threads)
{
    const cl_device_partition_property counts[] = {CL_DEVICE_PARTITION_BY_COUNTS, threads,
                                                   CL_DEVICE_PARTITION_BY_COUNTS_LIST_END, 0};
    if (clCreateSubDevices(state->device, counts, 1, &state->part, NULL) == CL_SUCCESS) {
        state->device = state->part;
        state->compute_units = (size_t)threads;
    } else {
        state->part = NULL;
    }
}

static double opencl_compile_seconds(const void *state)
{
    return ((const fs_opencl_state *)state)->compile_seconds;
}

static fs_status connect(fs_opencl_state *state, const fs_opencl_device *device, bool is_double,
                         int threads, fs_error *error)
{
    state->device = device->id;
    state->compute_units = (size_t)device->compute_units;
    const bool is_cpu = strcmp(device->type, "cpu") == 0;
    /* Mesa's llvmpipe imitates a GPU, and gives wrong results with the CPU shape's long loops. */
    state->whole_rows = is_cpu && strstr(device->name, "llvmpipe") == NULL;
    if (is_cpu && threads > 0 && threads < device->compute_units) {
        limit_cores(state, threads);
    }
    cl_int code = CL_SUCCESS;
    state->context = clCreateContext(NULL, 1, &state->device, NULL, NULL, &code);
    FS_TRY(fs_opencl_check(code, "clCreateContext", error));
    state->queue = clCreateCommandQueue(state->context, state->device, 0, &code);
    FS_TRY(fs_opencl_check(code, "clCreateCommandQueue", error));
    return fs_opencl_build(state, device, is_double, error);
}

fs_status fs_opencl_open(const char *name, fs_precision precision, int threads,
                         fs_open_backend *opened, fs_error *error)
{
    static const fs_backend_ops ops = {opencl_allocate, opencl_release, opencl_clear,
                                       opencl_write,    opencl_read,    fs_opencl_launch,
                                       opencl_finish,   opencl_close,   opencl_compile_seconds};
    fs_opencl_device device;
    FS_TRY(fs_opencl_choose(name, precision, &device, error));
    fs_opencl_state *state = calloc(1, sizeof *state);
    if (state == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    const bool is_double = precision != FS_PRECISION_SINGLE && device.has_double;
    const double start = fs_seconds();
    const fs_status status = connect(state, &device, is_double, threads, error);
    if (status != FS_OK) {
        fs_error_prefix(error, "%s: ", device.name);
        opencl_close(state);
        return status;
    }
    *opened = (fs_open_backend){.ops = &ops,
                                .state = state,
                                .kind = "opencl",
                                .type = device.type,
                                .is_double = is_double,
                                .cores = (int)state->compute_units,
                                .memory = device.memory,
                                .largest_buffer = device.largest_buffer,
                                .signature = state->signature};
    state->compile_seconds = fs_seconds() - start;
    if (strcmp(device.type, "cpu") == 0 && threads > 0 && opened->cores > threads) {
        fs_format(opened->notice, sizeof opened->notice,
                  "this driver cannot divide its device, so it uses all %d cores, not %d",
                  opened->cores, threads);
    }
    fs_format(opened->name, sizeof opened->name, "%s", device.name);
    return FS_OK;
}

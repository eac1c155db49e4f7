/* The context, its queues and the buffers. */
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
    *buffer =
        (fs_buffer *)clCreateBuffer(opencl->shared->context, CL_MEM_READ_WRITE, bytes, NULL, &code);
    return fs_opencl_check(code, "clCreateBuffer", error);
}

static void opencl_release(void *state, fs_buffer *buffer)
{
    (void)state;
    if (!fs_opencl_is_forked()) {
        clReleaseMemObject((cl_mem)buffer);
    }
}

static void drop_parcels(fs_opencl_state *state)
{
    while (state->parcels != NULL) {
        fs_parcel *next = state->parcels->next;
        free(state->parcels);
        state->parcels = next;
    }
    state->parcel_bytes = 0;
}

/* From the thread's processor time before the wait. */
static void note_wait(fs_opencl_state *state, double start)
{
    ++state->waiting.count;
    state->waiting.seconds += fs_thread_seconds() - start;
    drop_parcels(state);
}

static fs_waiting opencl_waiting(const void *state)
{
    return ((const fs_opencl_state *)state)->waiting;
}

/* A small write is sent from a copy, so that it need not be waited for. */
static fs_status opencl_write(void *state, fs_buffer *buffer, size_t offset, size_t bytes,
                              const void *from, fs_error *error)
{
    const size_t most_copied = (size_t)4 << 20;
    FS_TRY(fs_opencl_check_process(error));
    fs_opencl_state *opencl = state;
    fs_parcel *parcel =
        opencl->parcel_bytes + bytes <= most_copied ? malloc(sizeof *parcel + bytes) : NULL;
    if (parcel != NULL) {
        from = memcpy(parcel->bytes, from, bytes);
        parcel->next = opencl->parcels;
        opencl->parcels = parcel;
        opencl->parcel_bytes += bytes;
    }
    const double start = fs_thread_seconds();
    FS_TRY(FS_CL(clEnqueueWriteBuffer, opencl->queue, (cl_mem)buffer, parcel == NULL, offset, bytes,
                 from, 0, NULL, NULL));
    if (parcel == NULL) {
        note_wait(opencl, start);
    }
    return FS_OK;
}

/* Oclgrind loses track of which bytes are set unless a buffer is written whole, so small buffers,
 * the only ones that it can run, are cleared that way. */
static fs_status opencl_clear(void *state, fs_buffer *buffer, size_t bytes, fs_error *error)
{
    FS_TRY(fs_opencl_check_process(error));
    const fs_opencl_state *opencl = state;
    static char zeros[1 << 20]; /* never written; as a constant it would take room in the file */
    return bytes > sizeof zeros ? FS_CL(clEnqueueFillBuffer, opencl->queue, (cl_mem)buffer, zeros,
                                        sizeof(cl_ulong), 0, bytes, 0, NULL, NULL)
                                : FS_CL(clEnqueueWriteBuffer, opencl->queue, (cl_mem)buffer,
                                        CL_FALSE, 0, bytes, zeros, 0, NULL, NULL);
}

static fs_status opencl_read(void *state, fs_buffer *buffer, size_t offset, size_t bytes, void *to,
                             bool waits, fs_error *error)
{
    FS_TRY(fs_opencl_check_process(error));
    fs_opencl_state *opencl = state;
    const double start = fs_thread_seconds();
    FS_TRY(FS_CL(clEnqueueReadBuffer, opencl->queue, (cl_mem)buffer, waits, offset, bytes, to, 0,
                 NULL, NULL));
    if (waits) {
        note_wait(opencl, start);
    }
    return FS_OK;
}

static fs_status opencl_copy(void *state, fs_buffer *from, fs_buffer *to, size_t bytes,
                             fs_error *error)
{
    FS_TRY(fs_opencl_check_process(error));
    const fs_opencl_state *opencl = state;
    return FS_CL(clEnqueueCopyBuffer, opencl->queue, (cl_mem)from, (cl_mem)to, 0, 0, bytes, 0, NULL,
                 NULL);
}

static fs_status opencl_finish(void *state, fs_error *error)
{
    FS_TRY(fs_opencl_check_process(error));
    fs_opencl_state *opencl = state;
    const double start = fs_thread_seconds();
    FS_TRY(FS_CL(clFinish, opencl->queue));
    note_wait(opencl, start);
    return FS_OK;
}

static void release_context(fs_opencl_context *shared)
{
    for (fs_kernel_set set = 0; set < FS_KERNEL_SETS; ++set) {
        if (shared->programs[set] != NULL) {
            clReleaseProgram(shared->programs[set]);
        }
    }
    if (shared->context != NULL) {
        clReleaseContext(shared->context);
    }
    if (shared->part != NULL) {
        clReleaseDevice(shared->part);
    }
    pthread_mutex_destroy(&shared->lock);
}

static void release_queue(fs_opencl_state *state)
{
    if (state->queue != NULL) {
        clFinish(state->queue);
        clReleaseCommandQueue(state->queue);
    }
    if (state->timed_queue != NULL) {
        clReleaseCommandQueue(state->timed_queue);
    }
    for (int k = 0; k < FS_KERNEL_SETS * FS_KERNEL_COUNT; ++k) {
        cl_kernel kernel = state->kernels[k / FS_KERNEL_COUNT][k % FS_KERNEL_COUNT].kernel;
        if (kernel != NULL) {
            clReleaseKernel(kernel);
        }
    }
}

static void opencl_close(void *state)
{
    fs_opencl_state *opencl = state;
    if (!fs_opencl_is_forked()) {
        release_queue(opencl);
        if (opencl->owns_shared) {
            release_context(opencl->shared);
        }
    }
    drop_parcels(opencl);
    free(opencl->owns_shared ? opencl->shared : NULL);
    free(opencl);
}

/* Not every driver can divide a device. */
static void limit_cores(fs_opencl_context *shared, int threads)
{
    const cl_device_partition_property counts[] = {CL_DEVICE_PARTITION_BY_COUNTS, threads,
                                                   CL_DEVICE_PARTITION_BY_COUNTS_LIST_END, 0};
    if (clCreateSubDevices(shared->id, counts, 1, &shared->part, NULL) == CL_SUCCESS) {
        shared->id = shared->part;
        shared->compute_units = (size_t)threads;
    } else {
        shared->part = NULL;
    }
}

static double opencl_compile_seconds(const void *state)
{
    return ((const fs_opencl_state *)state)->compile_seconds;
}

static fs_status create_queue(fs_opencl_state *state, fs_error *error)
{
    cl_int code = CL_SUCCESS;
    state->queue = clCreateCommandQueue(state->shared->context, state->shared->id, 0, &code);
    return fs_opencl_check(code, "clCreateCommandQueue", error);
}

static fs_status opencl_share(void *state, void **shared, fs_error *error)
{
    FS_TRY(fs_opencl_check_process(error));
    fs_opencl_state *other = calloc(1, sizeof *other);
    if (other == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    other->shared = ((fs_opencl_state *)state)->shared;
    if (create_queue(other, error) != FS_OK) {
        free(other);
        return FS_FAILED;
    }
    *shared = other;
    return FS_OK;
}

static fs_status connect(fs_opencl_state *state, int threads, fs_error *error)
{
    fs_opencl_context *shared = state->shared;
    const bool is_cpu = strcmp(shared->device.type, "cpu") == 0;
    if (is_cpu && threads > 0 && threads < shared->device.compute_units) {
        limit_cores(shared, threads);
    }
    shared->compute_units *= shared->whole_rows && !is_cpu ? FS_TILE_NODES : 1;
    cl_int code = CL_SUCCESS;
    shared->context = clCreateContext(NULL, 1, &shared->id, NULL, NULL, &code);
    FS_TRY(fs_opencl_check(code, "clCreateContext", error));
    return create_queue(state, error);
}

static fs_open_backend describe(fs_opencl_state *state, const fs_opencl_device *device, int threads)
{
    static const fs_backend_ops ops = {.allocate = opencl_allocate,
                                       .release = opencl_release,
                                       .clear = opencl_clear,
                                       .write = opencl_write,
                                       .read = opencl_read,
                                       .copy = opencl_copy,
                                       .launch = fs_opencl_launch,
                                       .finish = opencl_finish,
                                       .close = opencl_close,
                                       .compile = fs_opencl_compile,
                                       .compile_seconds = opencl_compile_seconds,
                                       .waiting = opencl_waiting,
                                       .share = opencl_share};
    fs_open_backend opened = {.ops = &ops,
                              .state = state,
                              .kind = "opencl",
                              .type = device->type,
                              .is_double = state->shared->is_double,
                              .cores = (int)state->shared->compute_units,
                              .memory = device->memory,
                              .largest_buffer = device->largest_buffer};
    for (fs_kernel_set set = 0; set < FS_KERNEL_SETS; ++set) {
        opened.signatures[set] = fs_opencl_signature(device, opened.is_double, set);
    }
    if (strcmp(device->type, "cpu") == 0 && threads > 0 && opened.cores > threads) {
        fs_format(opened.notice, sizeof opened.notice,
                  "this driver cannot divide its device, so it uses all %d cores, not %d",
                  opened.cores, threads);
    }
    fs_format(opened.name, sizeof opened.name, "%s", device->name);
    fs_format(opened.driver, sizeof opened.driver, "%s; %s; %s", device->platform, device->version,
              device->driver);
    return opened;
}

fs_status fs_opencl_open(const fs_opencl_device *device, bool is_double, int threads,
                         fs_audience audience, fs_open_backend *opened, fs_error *error)
{
    fs_opencl_state *state = calloc(1, sizeof *state);
    fs_opencl_context *shared = calloc(1, sizeof *shared);
    if (state == NULL || shared == NULL) {
        free(state);
        free(shared);
        return FS_OUT_OF_MEMORY(error);
    }
    *shared = (fs_opencl_context){.device = *device,
                                  .id = device->id,
                                  .is_double = is_double,
                                  .whole_rows = fs_opencl_takes_whole_rows(device),
                                  .compute_units = (size_t)device->compute_units,
                                  .audience = audience};
    pthread_mutex_init(&shared->lock, NULL);
    state->shared = shared;
    state->owns_shared = true;
    const fs_status status = connect(state, threads, error);
    if (status != FS_OK) {
        fs_error_prefix(error, "%s: ", device->name);
        opencl_close(state);
        return status;
    }
    *opened = describe(state, device, threads);
    return FS_OK;
}

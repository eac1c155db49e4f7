/* Turns a launch into ranges of work-items. */
#include "base/system.h"
#include "device/opencl/internal.h"

/* A display's watchdog stops a launch that takes seconds. A slice of this many nodes moves at most
 * some 700 MB. */
enum { MOST_NODES_A_LAUNCH = 1 << 24 };

static size_t round_up(size_t count, size_t multiple)
{
    return (count + multiple - 1) / multiple * multiple;
}

static fs_status add_event_time(cl_event event, double *seconds, fs_error *error)
{
    cl_ulong start = 0;
    cl_ulong end = 0;
    FS_TRY(FS_CL(clWaitForEvents, 1, &event));
    FS_TRY(FS_CL(clGetEventProfilingInfo, event, CL_PROFILING_COMMAND_START, sizeof start, &start,
                 NULL));
    FS_TRY(FS_CL(clGetEventProfilingInfo, event, CL_PROFILING_COMMAND_END, sizeof end, &end, NULL));
    *seconds += 1e-9 * (double)(end - start);
    return FS_OK;
}

static fs_status enqueue(const fs_opencl_state *state, const fs_opencl_kernel *kernel,
                         size_t first_row, size_t columns, size_t rows, double *seconds,
                         fs_error *error)
{
    const size_t offset[2] = {0, first_row};
    const size_t items[2] = {round_up(columns, kernel->group[0]), round_up(rows, kernel->group[1])};
    cl_event event = NULL;
    FS_TRY(FS_CL(clEnqueueNDRangeKernel, seconds == NULL ? state->queue : state->timed_queue,
                 kernel->kernel, 2, offset, items, kernel->group, 0, NULL,
                 seconds == NULL ? NULL : &event));
    if (seconds == NULL) {
        return FS_OK;
    }
    const fs_status status = add_event_time(event, seconds, error);
    clReleaseEvent(event);
    return status;
}

/* A row is of places, or is one group's patch. */
static fs_status enqueue_rows(const fs_opencl_state *state, const fs_launch *launch,
                              bool of_patches, double *seconds, fs_error *error)
{
    const fs_opencl_kernel *kernel = &state->kernels[launch->set][launch->kernel];
    const size_t columns = of_patches ? kernel->group[0] : launch->columns;
    const size_t rows = of_patches ? launch->columns : launch->rows;
    const size_t slice =
        round_up(MOST_NODES_A_LAUNCH / (of_patches ? FS_BLOCK_NODES : launch->columns) + 1,
                 kernel->group[1]);
    for (size_t row = 0; row < rows; row += slice) {
        FS_TRY(enqueue(state, kernel, row, columns, rows - row < slice ? rows - row : slice,
                       seconds, error));
    }
    return FS_OK;
}

static fs_status set_arguments_and_enqueue(const fs_opencl_state *state, const fs_launch *launch,
                                           double *seconds, fs_error *error)
{
    const fs_kernel_entry entry = fs_kernel_entries[launch->kernel];
    const fs_opencl_kernel *kernel = &state->kernels[launch->set][launch->kernel];
    for (cl_uint k = 0; k < entry.count; ++k) {
        const fs_argument *argument = &launch->arguments[k];
        FS_TRY(FS_CL(clSetKernelArg, kernel->kernel, k,
                     argument->buffer == NULL ? argument->bytes : sizeof(cl_mem),
                     argument->buffer == NULL ? argument->value : &argument->buffer));
    }
    if (state->shared->whole_rows) {
        return enqueue(state, kernel, 0,
                       (size_t)fs_launch_shares(launch, (int)state->shared->compute_units), 1,
                       seconds, error);
    }
    if (entry.shape == FS_SHAPE_GRID || entry.shape == FS_SHAPE_PATCH) {
        return enqueue_rows(state, launch, entry.shape == FS_SHAPE_PATCH, seconds, error);
    }
    /* The list may have grown by a little since the host last saw it. */
    const size_t items = entry.shape == FS_SHAPE_SOLO   ? 1
                         : entry.shape == FS_SHAPE_TEAM ? (launch->columns + 1) * kernel->group[0]
                                                        : launch->columns + launch->columns / 8 + 1;
    return enqueue(state, kernel, 0, items, 1, seconds, error);
}

/* The largest power of two within all three. */
static size_t fitting(size_t wanted, size_t limit, size_t other_limit)
{
    while (wanted > 1 && (wanted > limit || wanted > other_limit)) {
        wanted /= 2;
    }
    return wanted;
}

/* From what the device and the kernel allow. */
static fs_status size_group(const fs_opencl_context *shared, fs_launch_shape shape,
                            fs_opencl_kernel *kernel, fs_error *error)
{
    size_t item_limits[16] = {1, 1};
    size_t limit = 1;
    FS_TRY(FS_CL(clGetDeviceInfo, shared->id, CL_DEVICE_MAX_WORK_ITEM_SIZES, sizeof item_limits,
                 item_limits, NULL));
    FS_TRY(FS_CL(clGetKernelWorkGroupInfo, kernel->kernel, shared->id, CL_KERNEL_WORK_GROUP_SIZE,
                 sizeof limit, &limit, NULL));
    const size_t wanted[] = {[FS_SHAPE_GRID] = FS_BLOCK,
                             [FS_SHAPE_PATCH] = 256,
                             [FS_SHAPE_LIST] = FS_TILE_NODES,
                             [FS_SHAPE_TEAM] = FS_TILE_NODES,
                             [FS_SHAPE_SOLO] = 128};
    kernel->group[0] = shared->whole_rows ? 1 : fitting(wanted[shape], limit, item_limits[0]);
    kernel->group[1] = shared->whole_rows || shape != FS_SHAPE_GRID
                           ? 1
                           : fitting(FS_TILE, limit / kernel->group[0], item_limits[1]);
    return FS_OK;
}

static fs_status create_kernel(fs_opencl_state *state, const fs_launch *launch,
                               fs_opencl_kernel *kernel, fs_error *error)
{
    const fs_kernel_entry *entry = &fs_kernel_entries[launch->kernel];
    FS_TRY(fs_opencl_compile(state, launch->set, error));
    cl_int code = CL_SUCCESS;
    if (kernel->kernel == NULL) {
        kernel->kernel = clCreateKernel(state->shared->programs[launch->set], entry->name, &code);
    }
    FS_TRY(fs_opencl_check(code, "clCreateKernel", error));
    return size_group(state->shared, entry->shape, kernel, error);
}

/* Where a driver compiles a kernel at its first launch, that launch is timed as compilation. */
static fs_status launch_in_turn(fs_opencl_state *state, const fs_launch *launch, double *seconds,
                                fs_error *error)
{
    fs_opencl_kernel *kernel = &state->kernels[launch->set][launch->kernel];
    const bool is_first = kernel->group[0] == 0;
    FS_TRY(is_first ? create_kernel(state, launch, kernel, error) : FS_OK);
    const bool compiles = is_first && state->owns_shared && state->shared->is_lazy[launch->set];
    if (!compiles && seconds == NULL) {
        return set_arguments_and_enqueue(state, launch, NULL, error);
    }
    if (seconds != NULL && state->timed_queue == NULL) {
        cl_int code = CL_SUCCESS;
        state->timed_queue = clCreateCommandQueue(state->shared->context, state->shared->id,
                                                  CL_QUEUE_PROFILING_ENABLE, &code);
        FS_TRY(fs_opencl_check(code, "clCreateCommandQueue", error));
    }
    FS_TRY(FS_CL(clFinish, state->queue));
    const double start = fs_seconds();
    FS_TRY(set_arguments_and_enqueue(state, launch, seconds, error));
    FS_TRY(FS_CL(clFinish, state->queue));
    state->compile_seconds += compiles ? fs_seconds() - start : 0;
    return FS_OK;
}

fs_status fs_opencl_launch(void *state, const fs_launch *launch, double *seconds, fs_error *error)
{
    FS_TRY(fs_opencl_check_process(error));
    const fs_status status = launch_in_turn(state, launch, seconds, error);
    if (status != FS_OK) {
        fs_error_prefix(error, "kernel %s: ", fs_kernel_entries[launch->kernel].name);
    }
    return status;
}

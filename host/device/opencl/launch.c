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
    const fs_opencl_kernel *kernel = &state->kernels[launch->kernel];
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
    const fs_opencl_kernel *kernel = &state->kernels[launch->kernel];
    for (cl_uint k = 0; k < entry.count; ++k) {
        const fs_argument *own = &launch->arguments[k];
        FS_TRY(FS_CL(clSetKernelArg, kernel->kernel, k,
                     own->buffer == NULL ? own->bytes : sizeof(cl_mem),
                     own->buffer == NULL ? own->value : &own->buffer));
    }
    if (state->whole_rows) {
        return enqueue(state, kernel, 0,
                       (size_t)fs_launch_shares(launch, (int)state->compute_units), 1, seconds,
                       error);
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

/* A driver may compile a kernel at its first launch, so that launch is timed as compilation. */
static fs_status launch_in_turn(fs_opencl_state *state, const fs_launch *launch, double *seconds,
                                fs_error *error)
{
    fs_opencl_kernel *kernel = &state->kernels[launch->kernel];
    if (kernel->was_launched && seconds == NULL) {
        return set_arguments_and_enqueue(state, launch, NULL, error);
    }
    if (seconds != NULL && state->timed_queue == NULL) {
        cl_int code = CL_SUCCESS;
        state->timed_queue =
            clCreateCommandQueue(state->context, state->device, CL_QUEUE_PROFILING_ENABLE, &code);
        FS_TRY(fs_opencl_check(code, "clCreateCommandQueue", error));
    }
    FS_TRY(FS_CL(clFinish, state->queue));
    const double start = fs_seconds();
    FS_TRY(set_arguments_and_enqueue(state, launch, seconds, error));
    FS_TRY(FS_CL(clFinish, state->queue));
    state->compile_seconds += kernel->was_launched ? 0 : fs_seconds() - start;
    kernel->was_launched = true;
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

/* Turns a launch into ranges of work-items. */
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
    FS_TRY(FS_CL(clEnqueueNDRangeKernel, state->queue, kernel->kernel, 2, offset, items,
                 kernel->group, 0, NULL, seconds == NULL ? NULL : &event));
    if (seconds == NULL) {
        return FS_OK;
    }
    const fs_status status = add_event_time(event, seconds, error);
    clReleaseEvent(event);
    return status;
}

static fs_status enqueue_grid(const fs_opencl_state *state, const fs_launch *launch,
                              double *seconds, fs_error *error)
{
    const size_t nodes_a_row =
        launch->columns *
        (fs_kernel_entry_of(launch->kernel).shape == FS_SHAPE_ROWS ? FS_ROWS_PER_TALLY : 1);
    const size_t slice =
        state->whole_rows ? launch->rows : round_up(MOST_NODES_A_LAUNCH / nodes_a_row + 1, FS_TILE);
    for (size_t row = 0; row < launch->rows; row += slice) {
        FS_TRY(enqueue(state, &state->kernels[launch->kernel], row,
                       state->whole_rows ? 1 : launch->columns,
                       launch->rows - row < slice ? launch->rows - row : slice, seconds, error));
    }
    return FS_OK;
}

static fs_status set_arguments_and_enqueue(const fs_opencl_state *state, const fs_launch *launch,
                                           double *seconds, fs_error *error)
{
    const fs_kernel_entry entry = fs_kernel_entry_of(launch->kernel);
    const fs_opencl_kernel *kernel = &state->kernels[launch->kernel];
    FS_TRY(FS_CL(clSetKernelArg, kernel->kernel, 0, launch->parameter_bytes, launch->parameters));
    for (int k = 0; k < entry.buffers; ++k) {
        cl_mem memory = (cl_mem)launch->buffers[k];
        FS_TRY(FS_CL(clSetKernelArg, kernel->kernel, (cl_uint)k + 1, sizeof(cl_mem), &memory));
    }
    if (entry.shape <= FS_SHAPE_ROWS) {
        return enqueue_grid(state, launch, seconds, error);
    }
    size_t items = kernel->group[0];
    if (entry.shape == FS_SHAPE_LIST) {
        /* The list may have grown by a little since the host last saw it. */
        items = state->whole_rows ? 16 * state->compute_units
                                  : launch->columns + launch->columns / 8 + 1;
    }
    return enqueue(state, kernel, 0, items, 1, seconds, error);
}

fs_status fs_opencl_launch(void *state, const fs_launch *launch, double *seconds, fs_error *error)
{
    const fs_status status = set_arguments_and_enqueue(state, launch, seconds, error);
    if (status != FS_OK) {
        fs_error_prefix(error, "kernel %s: ", fs_kernel_entry_of(launch->kernel).name);
    }
    return status;
}

/* Builds the kernels, and sizes their work-groups from what the device and each kernel allow. */
#include "device/opencl/internal.h"

#include "base/text.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

static void append_build_log(const fs_opencl_state *state, fs_error *error)
{
    size_t size = 0;
    if (error == NULL || clGetProgramBuildInfo(state->program, state->device, CL_PROGRAM_BUILD_LOG,
                                               0, NULL, &size) != CL_SUCCESS) {
        return;
    }
    char *log = calloc(size + 1, 1);
    if (log != NULL && clGetProgramBuildInfo(state->program, state->device, CL_PROGRAM_BUILD_LOG,
                                             size, log, NULL) == CL_SUCCESS) {
        fs_append(error->message, sizeof error->message, "; build log:\n%s", log);
    }
    free(log);
}

/* The largest power of two within all three. */
static size_t fitting(size_t wanted, size_t limit, size_t other_limit)
{
    while (wanted > 1 && (wanted > limit || wanted > other_limit)) {
        wanted /= 2;
    }
    return wanted;
}

static fs_status create_kernel(fs_opencl_state *state, fs_kernel id, const size_t *item_limits,
                               fs_error *error)
{
    const fs_kernel_entry entry = fs_kernel_entries[id];
    fs_opencl_kernel *kernel = &state->kernels[id];
    cl_int code = CL_SUCCESS;
    kernel->kernel = clCreateKernel(state->program, entry.name, &code);
    FS_TRY(fs_opencl_check(code, "clCreateKernel", error));
    size_t limit = 1;
    FS_TRY(FS_CL(clGetKernelWorkGroupInfo, kernel->kernel, state->device, CL_KERNEL_WORK_GROUP_SIZE,
                 sizeof limit, &limit, NULL));
    const size_t wanted[] = {[FS_SHAPE_GRID] = FS_BLOCK,
                             [FS_SHAPE_PATCH] = 256,
                             [FS_SHAPE_LIST] = FS_TILE_NODES,
                             [FS_SHAPE_TEAM] = FS_TILE_NODES,
                             [FS_SHAPE_SOLO] = 128};
    kernel->group[0] = state->whole_rows ? 1 : fitting(wanted[entry.shape], limit, item_limits[0]);
    kernel->group[1] = state->whole_rows || entry.shape != FS_SHAPE_GRID
                           ? 1
                           : fitting(FS_TILE, limit / kernel->group[0], item_limits[1]);
    return FS_OK;
}

/* A GPU with less local memory than the standard asks gets the CPU's shape, which uses none. */
static void choose_shape(fs_opencl_state *state, double local_memory)
{
    if (!state->whole_rows && local_memory < 32768) {
        state->whole_rows = true;
        state->compute_units *= FS_TILE_NODES;
    }
}

fs_status fs_opencl_build(fs_opencl_state *state, const fs_opencl_device *device, bool is_double,
                          fs_error *error)
{
    const char *source = (const char *)fs_kernel_source;
    cl_int code = CL_SUCCESS;
    state->program = clCreateProgramWithSource(state->context, 1, &source, NULL, &code);
    FS_TRY(fs_opencl_check(code, "clCreateProgramWithSource", error));
    /* The model's numbers are arguments, so one build serves every case, and the driver's cache
     * every run. -w keeps drivers from printing warnings of their own. */
    choose_shape(state, device->local_memory);
    char options[200];
    fs_format(options, sizeof options, "-cl-std=CL1.2 -w -DFS_DOUBLE=%d -DFS_WHOLE_ROWS=%d%s",
              is_double, state->whole_rows,
              device->rounds_singles ? " -cl-fp32-correctly-rounded-divide-sqrt" : "");
    const char *const identity[] = {source,           options,         device->name,
                                    device->platform, device->version, device->driver};
    for (size_t k = 0; k < FS_LENGTH(identity); ++k) {
        state->signature =
            crc32_z(state->signature, (const Bytef *)identity[k], strlen(identity[k]) + 1);
    }
    if (FS_CL(clBuildProgram, state->program, 1, &state->device, options, NULL, NULL) != FS_OK) {
        append_build_log(state, error);
        return FS_FAILED;
    }
    size_t item_limits[16] = {1, 1};
    FS_TRY(FS_CL(clGetDeviceInfo, state->device, CL_DEVICE_MAX_WORK_ITEM_SIZES, sizeof item_limits,
                 item_limits, NULL));
    for (fs_kernel id = 0; id < FS_KERNEL_COUNT; ++id) {
        FS_TRY(create_kernel(state, id, item_limits, error));
    }
    return FS_OK;
}

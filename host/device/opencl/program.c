/* Compiles the kernels, or takes the driver's binary of them from the user's cache. */
#include "device/opencl/internal.h"

#include "base/cache.h"
#include "base/system.h"
#include "base/text.h"

#include <stdlib.h>
#include <string.h>

/* Mesa's llvmpipe imitates a GPU, and gives wrong results with the CPU shape's long loops. A GPU
 * with less local memory than the standard asks gets the CPU's shape, which uses none. */
bool fs_opencl_takes_whole_rows(const fs_opencl_device *device)
{
    return (strcmp(device->type, "cpu") == 0 && strstr(device->name, "llvmpipe") == NULL) ||
           device->local_memory < 32768;
}

typedef struct {
    char text[200];
} build_options;

/* The model's numbers are arguments, so one build serves every case. -w keeps drivers from printing
 * warnings of their own. */
static build_options options_of(const fs_opencl_device *device, bool is_double, fs_kernel_set set)
{
    build_options options;
    fs_format(options.text, sizeof options.text,
              "-cl-std=CL1.2 -w -DFS_DOUBLE=%d -DFS_WHOLE_ROWS=%d -DFS_GENERAL=%d%s", is_double,
              fs_opencl_takes_whole_rows(device), set == FS_GENERAL_KERNELS,
              device->rounds_singles ? " -cl-fp32-correctly-rounded-divide-sqrt" : "");
    return options;
}

uint64_t fs_opencl_signature(const fs_opencl_device *device, bool is_double, fs_kernel_set set)
{
    const build_options options = options_of(device, is_double, set);
    const char *const parts[] = {(const char *)fs_kernel_source,
                                 options.text,
                                 device->name,
                                 device->platform,
                                 device->version,
                                 device->driver};
    uint64_t signature = 0;
    for (size_t k = 0; k < FS_LENGTH(parts); ++k) {
        signature = fs_sign(signature, parts[k]);
    }
    return signature;
}

static fs_cache_key key_of(const fs_opencl_device *device, bool is_double, fs_kernel_set set)
{
    return (fs_cache_key){"kernels", fs_opencl_signature(device, is_double, set)};
}

bool fs_opencl_has_kernels(const fs_opencl_device *device, bool is_double, fs_kernel_set set)
{
    return fs_cache_has(key_of(device, is_double, set));
}

static void append_build_log(cl_program program, cl_device_id device, fs_error *error)
{
    size_t size = 0;
    if (error == NULL || clGetProgramBuildInfo(program, device, CL_PROGRAM_BUILD_LOG, 0, NULL,
                                               &size) != CL_SUCCESS) {
        return;
    }
    char *log = calloc(size + 1, 1);
    if (log != NULL && clGetProgramBuildInfo(program, device, CL_PROGRAM_BUILD_LOG, size, log,
                                             NULL) == CL_SUCCESS) {
        fs_append(error->message, sizeof error->message, "; build log:\n%s", log);
    }
    free(log);
}

/* Gives the program its place, or else frees it. */
static fs_status build(fs_opencl_context *shared, fs_kernel_set set, cl_program program,
                       fs_error *error)
{
    const build_options options = options_of(&shared->device, shared->is_double, set);
    if (FS_CL(clBuildProgram, program, 1, &shared->id, options.text, NULL, NULL) != FS_OK) {
        append_build_log(program, shared->id, error);
        clReleaseProgram(program);
        return FS_FAILED;
    }
    shared->programs[set] = program;
    return FS_OK;
}

static bool load_binary(fs_opencl_context *shared, fs_kernel_set set, const unsigned char *binary,
                        size_t size)
{
    cl_int code = CL_SUCCESS;
    cl_program program =
        clCreateProgramWithBinary(shared->context, 1, &shared->id, &size, &binary, NULL, &code);
    return code == CL_SUCCESS && build(shared, set, program, NULL) == FS_OK;
}

/* Unless it is told otherwise, PoCL compiles each kernel for its binary, and again for a launch. It
 * keeps the second itself. */
static bool is_binary_of_use(const fs_opencl_device *device)
{
    const char *specialises = getenv(FS_POCL_SPECIALISES);
    return strstr(device->platform, "Portable Computing Language") == NULL ||
           (specialises != NULL && strcmp(specialises, "0") == 0);
}

/* An empty entry says that the driver has compiled them, and gave no binary. */
static void keep_binary(const fs_opencl_context *shared, fs_kernel_set set, fs_cache_key key)
{
    size_t size = 0;
    unsigned char *binary = NULL;
    if (!shared->is_lazy[set] && clGetProgramInfo(shared->programs[set], CL_PROGRAM_BINARY_SIZES,
                                                  sizeof size, &size, NULL) == CL_SUCCESS) {
        binary = malloc(size + 1);
    }
    const bool has_binary =
        binary != NULL && clGetProgramInfo(shared->programs[set], CL_PROGRAM_BINARIES,
                                           sizeof binary, &binary, NULL) == CL_SUCCESS;
    fs_cache_write(key, has_binary ? binary : (const unsigned char *)"", has_binary ? size : 0);
    free(binary);
}

static fs_status compile(fs_opencl_context *shared, fs_kernel_set set, fs_error *error)
{
    const fs_cache_key key = key_of(&shared->device, shared->is_double, set);
    shared->is_lazy[set] = !is_binary_of_use(&shared->device);
    size_t size = 0;
    unsigned char *binary = fs_cache_read(key, &size);
    const bool is_known = binary != NULL && shared->is_lazy[set];
    const bool is_loaded =
        binary != NULL && !is_known && size > 0 && load_binary(shared, set, binary, size);
    free(binary);
    if (is_loaded) {
        return FS_OK;
    }
    if (!is_known && shared->audience.notify != NULL) {
        char note[400];
        fs_format(
            note, sizeof note,
            "compiling the kernels for %s, which may take half a minute; later runs reuse them",
            shared->device.name);
        shared->audience.notify(shared->audience.context, note);
    }
    const char *source = (const char *)fs_kernel_source;
    cl_int code = CL_SUCCESS;
    cl_program program = clCreateProgramWithSource(shared->context, 1, &source, NULL, &code);
    FS_TRY(fs_opencl_check(code, "clCreateProgramWithSource", error));
    FS_TRY(build(shared, set, program, error));
    if (!is_known) {
        keep_binary(shared, set, key);
    }
    return FS_OK;
}

fs_status fs_opencl_compile(void *state, fs_kernel_set set, fs_error *error)
{
    FS_TRY(fs_opencl_check_process(error));
    fs_opencl_state *opencl = state;
    fs_opencl_context *shared = opencl->shared;
    const double start = fs_seconds();
    pthread_mutex_lock(&shared->lock);
    const fs_status status = shared->programs[set] == NULL ? compile(shared, set, error) : FS_OK;
    pthread_mutex_unlock(&shared->lock);
    opencl->compile_seconds += fs_seconds() - start;
    if (status != FS_OK) {
        fs_error_prefix(error, "%s: ", shared->device.name);
    }
    return status;
}

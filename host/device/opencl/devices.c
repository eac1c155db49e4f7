/* Finds OpenCL devices, and chooses among them. */
#include "device/opencl/internal.h"

#include "base/system.h"
#include "base/text.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define QUERY(id, name, value)                                                                     \
    (clGetDeviceInfo(id, name, sizeof(value), &(value), NULL) == CL_SUCCESS)

/* Drivers give text of any length, and not always ASCII. Exactly one handle is given. */
static bool query_text(cl_platform_id platform, cl_device_id device, cl_uint name, char *text,
                       size_t size)
{
    char whole[4096] = "";
    const cl_int code = platform != NULL
                            ? clGetPlatformInfo(platform, name, sizeof whole - 1, whole, NULL)
                            : clGetDeviceInfo(device, name, sizeof whole - 1, whole, NULL);
    for (char *letter = whole; *letter != '\0'; ++letter) {
        *letter = (char)((unsigned char)*letter < 0x80 ? *letter : '?');
    }
    fs_format(text, size, "%s", fs_trim(whole));
    return code == CL_SUCCESS;
}

static const char *type_name(cl_device_type type)
{
    if ((type & CL_DEVICE_TYPE_CPU) != 0) {
        return "cpu";
    }
    if ((type & CL_DEVICE_TYPE_GPU) != 0) {
        return "gpu";
    }
    return (type & CL_DEVICE_TYPE_ACCELERATOR) != 0 ? "accelerator" : "other";
}

static bool describe(cl_platform_id platform, cl_device_id id, fs_opencl_device *device)
{
    cl_device_type type = 0;
    cl_bool available = CL_FALSE;
    cl_bool compiles = CL_FALSE;
    cl_bool shares_host_memory = CL_FALSE;
    cl_ulong memory = 0;
    cl_ulong largest_buffer = 0;
    cl_uint units = 0;
    cl_device_fp_config double_support = 0;
    if (!QUERY(id, CL_DEVICE_TYPE, type) || !QUERY(id, CL_DEVICE_AVAILABLE, available) ||
        !QUERY(id, CL_DEVICE_COMPILER_AVAILABLE, compiles) || !available || !compiles ||
        !QUERY(id, CL_DEVICE_GLOBAL_MEM_SIZE, memory) ||
        !QUERY(id, CL_DEVICE_MAX_MEM_ALLOC_SIZE, largest_buffer) ||
        !QUERY(id, CL_DEVICE_MAX_COMPUTE_UNITS, units) ||
        !query_text(NULL, id, CL_DEVICE_NAME, device->name, sizeof device->name) ||
        !query_text(NULL, id, CL_DEVICE_VERSION, device->version, sizeof device->version) ||
        !query_text(platform, NULL, CL_PLATFORM_NAME, device->platform, sizeof device->platform)) {
        return false;
    }
    if (strncmp(device->version, "OpenCL 1.0", 10) == 0 ||
        strncmp(device->version, "OpenCL 1.1", 10) == 0) {
        return false;
    }
    device->id = id;
    device->type = type_name(type);
    device->has_double =
        QUERY(id, CL_DEVICE_DOUBLE_FP_CONFIG, double_support) && double_support != 0;
    cl_device_fp_config single_support = 0;
    device->rounds_singles = QUERY(id, CL_DEVICE_SINGLE_FP_CONFIG, single_support) &&
                             (single_support & CL_FP_CORRECTLY_ROUNDED_DIVIDE_SQRT) != 0;
    cl_ulong local_memory = 0;
    device->local_memory =
        QUERY(id, CL_DEVICE_LOCAL_MEM_SIZE, local_memory) ? (double)local_memory : 0;
    query_text(NULL, id, CL_DRIVER_VERSION, device->driver, sizeof device->driver);
    device->compute_units = (int)units;
    device->memory = (double)memory;
    if (QUERY(id, CL_DEVICE_HOST_UNIFIED_MEMORY, shares_host_memory) && shares_host_memory) {
        device->memory = fmin(device->memory, fs_host_memory());
    }
    device->is_discrete = !shares_host_memory;
    device->largest_buffer = (double)largest_buffer;
    return true;
}

static size_t list_devices(fs_opencl_device *devices)
{
    cl_platform_id platforms[FS_MOST_DEVICES];
    cl_uint platform_count = 0;
    if (clGetPlatformIDs(FS_MOST_DEVICES, platforms, &platform_count) != CL_SUCCESS) {
        return 0;
    }
    size_t count = 0;
    for (cl_uint p = 0; p < platform_count && p < FS_MOST_DEVICES; ++p) {
        cl_device_id ids[FS_MOST_DEVICES];
        cl_uint id_count = 0;
        if (clGetDeviceIDs(platforms[p], CL_DEVICE_TYPE_ALL, FS_MOST_DEVICES, ids, &id_count) !=
            CL_SUCCESS) {
            continue;
        }
        for (cl_uint d = 0; d < id_count && d < FS_MOST_DEVICES && count < FS_MOST_DEVICES; ++d) {
            count += describe(platforms[p], ids[d], &devices[count]) ? 1 : 0;
        }
    }
    return count;
}

static _Atomic pid_t driver_process; /* that started the drivers; 0 before */

bool fs_opencl_is_forked(void)
{
    const pid_t process = atomic_load(&driver_process);
    return process != 0 && process != getpid();
}

fs_status fs_opencl_check_process(fs_error *error)
{
    return fs_opencl_is_forked() ? FS_FAIL(error, FS_FORK_ADVICE) : FS_OK;
}

/* While one thread starts PoCL, it tells any other that there are no devices. */
size_t fs_opencl_list(fs_opencl_device *devices)
{
    static pthread_mutex_t listing_lock = PTHREAD_MUTEX_INITIALIZER;
    if (fs_opencl_is_forked()) {
        return 0;
    }
    fs_unpin_thread();
    pthread_mutex_lock(&listing_lock);
    atomic_store(&driver_process, getpid());
    const size_t count = list_devices(devices);
    pthread_mutex_unlock(&listing_lock);
    return count;
}

/* A GPU comes first, a discrete one before an integrated one; then double precision; 0 is unfit. */
static int merit(const fs_opencl_device *device, fs_precision precision)
{
    if (precision == FS_PRECISION_DOUBLE && !device->has_double) {
        return 0;
    }
    return 1 + (strcmp(device->type, "gpu") == 0 ? (device->is_discrete ? 4 : 2) : 0) +
           (device->has_double ? 1 : 0);
}

static int best_index(const fs_opencl_device *devices, size_t count, fs_precision precision,
                      int process)
{
    int best[FS_MOST_DEVICES];
    int equals = 0;
    int highest = 1;
    for (size_t k = 0; k < count; ++k) {
        const int worth = merit(&devices[k], precision);
        equals = worth > highest ? 0 : equals;
        if (worth >= highest) {
            highest = worth;
            best[equals++] = (int)k;
        }
    }
    return equals == 0 ? -1 : best[process % equals];
}

/* A number too large to be an index, such as 4090, is part of a name. */
static int named_index(const fs_opencl_device *devices, size_t count, const char *name)
{
    char *end = NULL;
    const long index = strtol(name, &end, 10);
    if (end != name && *end == '\0' && index < FS_MOST_DEVICES) {
        return index >= 0 && (size_t)index < count ? (int)index : -1;
    }
    for (size_t k = 0; k < count; ++k) {
        if (fs_contains_word(devices[k].name, name)) {
            return (int)k;
        }
    }
    return -1;
}

fs_status fs_opencl_choose(const char *name, fs_precision precision, int process,
                           fs_opencl_device *chosen, fs_error *error)
{
    FS_TRY(fs_opencl_check_process(error));
    fs_opencl_device devices[FS_MOST_DEVICES];
    const size_t count = fs_opencl_list(devices);
    if (count == 0) {
        return FS_FAIL(error, "there is no usable OpenCL 1.2 device: %s",
                       fs_opencl_advice(devices, count).text);
    }
    const int index = name == NULL ? best_index(devices, count, precision, process)
                                   : named_index(devices, count, name);
    if (index < 0 && name != NULL) {
        char known[1024] = "";
        for (size_t k = 0; k < count; ++k) {
            fs_append(known, sizeof known, "%s%zu (%s)", k > 0 ? ", " : "", k, devices[k].name);
        }
        return FS_REFUSE(error, "device: none is '%s'; the OpenCL devices are %s", name, known);
    }
    *chosen = devices[index < 0 ? 0 : index];
    if (merit(chosen, precision) == 0) {
        return FS_REFUSE(error,
                         "precision: %s has no double precision; use single, or the cpu back end",
                         chosen->name);
    }
    return FS_OK;
}

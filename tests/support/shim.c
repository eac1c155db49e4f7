/* The linker's --wrap sends the library's calls here. */
#include "support/shim.h"

#include "base/text.h"
#include "shared/values.h"

#include <CL/cl.h>
#include <string.h>

shim_settings shim;
shim_counts shim_seen;

static char broken_platform;

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and lists of parameters. */
#define WRAP(type, name, parameters)                                                               \
    type real_##name parameters __asm__("__real_" #name);                                          \
    type wrap_##name parameters __asm__("__wrap_" #name);                                          \
    type wrap_##name parameters

#define WRAP_CALL(name, parameters, arguments)                                                     \
    WRAP(cl_int, name, parameters)                                                                 \
    {                                                                                              \
        return fails(#name) ? CL_OUT_OF_RESOURCES : real_##name arguments;                         \
    }

#define WRAP_CREATE(type, name, parameters, arguments)                                             \
    WRAP(type, name, parameters)                                                                   \
    {                                                                                              \
        *code = CL_OUT_OF_RESOURCES;                                                               \
        return counted(fails(#name) ? NULL : real_##name arguments);                               \
    }

#define WRAP_RELEASE(name, type)                                                                   \
    WRAP(cl_int, name, (type object))                                                              \
    {                                                                                              \
        --shim_seen.live_objects;                                                                  \
        return real_##name(object);                                                                \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

static bool fails(const char *call)
{
    const bool now = shim.failing_call != NULL && strcmp(call, shim.failing_call) == 0 &&
                     shim.calls_before_failure-- == 0;
    shim_seen.failures += now ? 1 : 0;
    return now;
}

static void *counted(void *object)
{
    shim_seen.live_objects += object != NULL ? 1 : 0;
    return object;
}

typedef void(CL_CALLBACK *context_callback)(const char *, const void *, size_t, void *);
typedef void(CL_CALLBACK *build_callback)(cl_program, void *);

WRAP_CREATE(cl_context, clCreateContext,
            (const cl_context_properties *properties, cl_uint count, const cl_device_id *devices,
             context_callback callback, void *data, cl_int *code),
            (properties, count, devices, callback, data, code))
WRAP_CREATE(cl_command_queue, clCreateCommandQueue,
            (cl_context context, cl_device_id device, cl_command_queue_properties properties,
             cl_int *code),
            (context, device, properties, code))
WRAP_CREATE(cl_program, clCreateProgramWithSource,
            (cl_context context, cl_uint count, const char **texts, const size_t *lengths,
             cl_int *code),
            (context, count, texts, lengths, code))
WRAP(cl_program, clCreateProgramWithBinary,
     (cl_context context, cl_uint count, const cl_device_id *devices, const size_t *sizes,
      const unsigned char **binaries, cl_int *statuses, cl_int *code))
{
    *code = CL_INVALID_BINARY;
    shim_seen.binaries += shim.without_binaries ? 0 : 1;
    return counted(shim.without_binaries
                       ? NULL
                       : real_clCreateProgramWithBinary(context, count, devices, sizes, binaries,
                                                        statuses, code));
}

WRAP_CREATE(cl_kernel, clCreateKernel, (cl_program program, const char *name, cl_int *code),
            (program, name, code))
WRAP_RELEASE(clReleaseContext, cl_context)
WRAP_RELEASE(clReleaseCommandQueue, cl_command_queue)
WRAP_RELEASE(clReleaseProgram, cl_program)
WRAP_RELEASE(clReleaseKernel, cl_kernel)
WRAP_RELEASE(clReleaseMemObject, cl_mem)
WRAP_RELEASE(clReleaseEvent, cl_event)

WRAP(cl_int, clSetKernelArg, (cl_kernel kernel, cl_uint index, size_t size, const void *value))
{
    fs_equation wrong;
    if (shim.with_wrong_results && size == sizeof wrong) {
        memcpy(&wrong, value, size);
        wrong.growth *= 1.01;
        value = &wrong;
    }
    return fails("clSetKernelArg") ? CL_OUT_OF_RESOURCES
                                   : real_clSetKernelArg(kernel, index, size, value);
}

WRAP(cl_int, clFinish, (cl_command_queue queue))
{
    ++shim_seen.waits;
    return fails("clFinish") ? CL_OUT_OF_RESOURCES : real_clFinish(queue);
}

WRAP_CALL(clWaitForEvents, (cl_uint count, const cl_event *events), (count, events))
WRAP_CALL(clGetEventProfilingInfo,
          (cl_event event, cl_profiling_info name, size_t size, void *value, size_t *used),
          (event, name, size, value, used))

WRAP(cl_int, clEnqueueWriteBuffer,
     (cl_command_queue queue, cl_mem buffer, cl_bool blocks, size_t offset, size_t size,
      const void *from, cl_uint waits, const cl_event *events, cl_event *event))
{
    shim_seen.waits += blocks ? 1 : 0;
    if (shim.with_wrong_pieces && size == sizeof(fs_piece) * 2 * FS_PIECES_A_SIGN) {
        from = (const fs_piece *)from + 1;
        size -= sizeof(fs_piece);
    }
    return fails("clEnqueueWriteBuffer")
               ? CL_OUT_OF_RESOURCES
               : real_clEnqueueWriteBuffer(queue, buffer, blocks, offset, size, from, waits, events,
                                           event);
}

WRAP_CALL(clEnqueueFillBuffer,
          (cl_command_queue queue, cl_mem buffer, const void *pattern, size_t pattern_size,
           size_t offset, size_t size, cl_uint waits, const cl_event *events, cl_event *event),
          (queue, buffer, pattern, pattern_size, offset, size, waits, events, event))

WRAP_CALL(clEnqueueCopyBuffer,
          (cl_command_queue queue, cl_mem from, cl_mem to, size_t from_offset, size_t to_offset,
           size_t size, cl_uint waits, const cl_event *events, cl_event *event),
          (queue, from, to, from_offset, to_offset, size, waits, events, event))

WRAP(cl_mem, clCreateBuffer,
     (cl_context context, cl_mem_flags flags, size_t size, void *host, cl_int *code))
{
    static unsigned char poison[1 << 20];
    *code = CL_OUT_OF_RESOURCES;
    if (host == NULL && size <= sizeof poison && !shim.without_poison) {
        host = memset(poison, 0xFF, size);
        flags |= CL_MEM_COPY_HOST_PTR;
    }
    return counted(fails("clCreateBuffer") ? NULL
                                           : real_clCreateBuffer(context, flags, size, host, code));
}

WRAP(cl_int, clEnqueueReadBuffer,
     (cl_command_queue queue, cl_mem buffer, cl_bool blocks, size_t offset, size_t size, void *to,
      cl_uint waits, const cl_event *events, cl_event *event))
{
    shim_seen.queued = blocks ? 0 : shim_seen.queued;
    shim_seen.waits += blocks ? 1 : 0;
    return fails("clEnqueueReadBuffer") ? CL_OUT_OF_RESOURCES
                                        : real_clEnqueueReadBuffer(queue, buffer, blocks, offset,
                                                                   size, to, waits, events, event);
}

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

WRAP(cl_int, clEnqueueNDRangeKernel,
     (cl_command_queue queue, cl_kernel kernel, cl_uint dimensions, const size_t *offset,
      const size_t *items, const size_t *group, cl_uint waits, const cl_event *events,
      cl_event *event))
{
    if (fails("clEnqueueNDRangeKernel")) {
        return CL_OUT_OF_RESOURCES;
    }
    shim_seen.most_queued += ++shim_seen.queued > shim_seen.most_queued ? 1 : 0;
    shim_seen.largest_launch = larger(shim_seen.largest_launch, items[0] * items[1]);
    shim_seen.largest_group = larger(shim_seen.largest_group, group[0] * group[1]);
    counted(event);
    return real_clEnqueueNDRangeKernel(queue, kernel, dimensions, offset, items, group, waits,
                                       events, event);
}

WRAP(cl_int, clBuildProgram,
     (cl_program program, cl_uint count, const cl_device_id *devices, const char *options,
      build_callback callback, void *data))
{
    ++shim_seen.builds;
    fs_format(shim_seen.build_options, sizeof shim_seen.build_options, "%s%s", options,
              shim.build_options == NULL ? "" : shim.build_options);
    return fails("clBuildProgram") ? CL_OUT_OF_RESOURCES
                                   : real_clBuildProgram(program, count, devices,
                                                         shim_seen.build_options, callback, data);
}

WRAP(cl_int, clGetKernelWorkGroupInfo,
     (cl_kernel kernel, cl_device_id device, cl_kernel_work_group_info name, size_t size,
      void *value, size_t *used))
{
    const cl_int code = real_clGetKernelWorkGroupInfo(kernel, device, name, size, value, used);
    if (name == CL_KERNEL_WORK_GROUP_SIZE && shim.largest_group > 0) {
        *(size_t *)value = shim.largest_group;
    }
    return fails("clGetKernelWorkGroupInfo") ? CL_OUT_OF_RESOURCES : code;
}

WRAP(cl_int, clGetPlatformIDs, (cl_uint room, cl_platform_id *platforms, cl_uint *count))
{
    const cl_int platform_not_found = -1001;
    if (shim.without_platform || !shim.with_broken_platform) {
        return shim.without_platform ? platform_not_found
                                     : real_clGetPlatformIDs(room, platforms, count);
    }
    platforms[0] = (cl_platform_id)&broken_platform;
    const cl_int code = real_clGetPlatformIDs(room - 1, platforms + 1, count);
    ++*count;
    return code;
}

WRAP(cl_int, clGetDeviceIDs,
     (cl_platform_id platform, cl_device_type type, cl_uint room, cl_device_id *devices,
      cl_uint *count))
{
    return platform == (cl_platform_id)&broken_platform
               ? CL_OUT_OF_HOST_MEMORY
               : real_clGetDeviceIDs(platform, type, room, devices, count);
}

WRAP(cl_int, clGetDeviceInfo,
     (cl_device_id device, cl_device_info name, size_t size, void *value, size_t *used))
{
    const cl_int code = real_clGetDeviceInfo(device, name, size, value, used);
    if (name == CL_DEVICE_TYPE && shim.as_gpu) {
        *(cl_device_type *)value = CL_DEVICE_TYPE_GPU;
    } else if (name == CL_DEVICE_NAME && shim.device_name != NULL && value != NULL) {
        fs_format(value, size, "%s", shim.device_name);
    } else if (name == CL_DRIVER_VERSION && shim.build_options != NULL && value != NULL) {
        fs_append(value, size, "%s", shim.build_options); /* so its binaries are kept apart */
    } else if (name == CL_DEVICE_DOUBLE_FP_CONFIG && shim.without_double) {
        *(cl_device_fp_config *)value = 0;
    } else if (name == CL_DEVICE_LOCAL_MEM_SIZE && shim.local_memory > 0) {
        *(cl_ulong *)value = shim.local_memory;
    } else if (name == CL_DEVICE_GLOBAL_MEM_SIZE && shim.memory > 0) {
        *(cl_ulong *)value = shim.memory;
    } else if (name == CL_DEVICE_MAX_MEM_ALLOC_SIZE && shim.largest_buffer > 0) {
        *(cl_ulong *)value = shim.largest_buffer;
    }
    return code;
}

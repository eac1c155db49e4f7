/* Preloaded, this makes any OpenCL device pass for a GPU, so that it gets a GPU's launch shape. */
#include <CL/cl.h>
#include <dlfcn.h>
#include <string.h>

typedef cl_int device_query(cl_device_id, cl_device_info, size_t, void *, size_t *);

__attribute__((visibility("default"))) cl_int
clGetDeviceInfo(cl_device_id device, cl_device_info param_name, size_t param_value_size,
                void *param_value, size_t *param_value_size_ret)
{
    device_query *real = NULL;
    const void *found = dlsym(RTLD_NEXT, "clGetDeviceInfo");
    memcpy(&real, &found, sizeof real);
    const cl_int code =
        real(device, param_name, param_value_size, param_value, param_value_size_ret);
    if (code == CL_SUCCESS && param_name == CL_DEVICE_TYPE && param_value != NULL) {
        *(cl_device_type *)param_value = CL_DEVICE_TYPE_GPU;
    }
    return code;
}

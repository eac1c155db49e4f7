#include "cli/cli.h"
#include "device/list.h"
#include "device/opencl/opencl.h"

fs_status cli_devices(const cli_arguments *arguments, fs_error *error)
{
    char *json = NULL;
    const fs_status status =
        fs_device_report(arguments->values[OPTION_CHECK] != NULL, cli_audience, &json, error);
    fs_opencl_device devices[FS_MOST_DEVICES];
    const size_t count = fs_opencl_list(devices);
    const fs_advice advice = fs_opencl_advice(devices, count);
    if (*advice.text != '\0') {
        fprintf(stderr, "fstefan: %s%s\n",
                count == 0 ? "there is no usable OpenCL 1.2 device: " : "", advice.text);
    }
    cli_print_text(arguments, json);
    return status;
}

#include "cli/cli.h"
#include "device/list.h"
#include "device/opencl/opencl.h"

#include <string.h>

fs_status cli_devices(const cli_arguments *arguments, fs_error *error)
{
    char *json = NULL;
    const fs_status status =
        fs_device_survey(arguments->values[OPTION_CHECK] != NULL, &json, error);
    if (json != NULL && strchr(json, '{') == NULL) {
        fputs("fstefan: there is no usable OpenCL 1.2 device: " FS_OPENCL_ADVICE "\n", stderr);
    }
    cli_print_text(arguments, json);
    return status;
}

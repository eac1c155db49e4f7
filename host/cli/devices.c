#include "cli/cli.h"
#include "device/opencl/opencl.h"

#include <string.h>

fs_status cli_devices(const cli_arguments *arguments, fs_error *error)
{
    char *json = NULL;
    FS_TRY(fs_device_list(&json, error));
    if (strchr(json, '{') == NULL) {
        fputs("fstefan: there is no usable OpenCL 1.2 device: " FS_OPENCL_ADVICE "\n", stderr);
    }
    cli_print_text(arguments, json);
    return FS_OK;
}

#include "study/compare.h"
#include "cli/cli.h"

fs_status cli_compare(const cli_arguments *arguments, fs_error *error)
{
    fs_device_request choice = {0};
    FS_TRY(cli_choose_device(arguments, &choice, error));
    FS_TRY(cli_claim_folder(arguments, fs_compare_files, error));
    choice.backend = choice.backend == FS_BACKEND_AUTO ? FS_BACKEND_OPENCL : choice.backend;
    fs_plan plan;
    fs_device *device = NULL;
    char *json = NULL;
    fs_status status = cli_load_plan(arguments, &plan, error);
    if (status == FS_OK) {
        fs_workload_add_plan(&choice.work, &plan, 1);
        status = cli_open_device(&choice, &device, error);
    }
    if (status == FS_OK) {
        cli_progress progress = cli_progress_begin();
        status = fs_compare_plan(&plan, device, arguments->values[OPTION_OUT], cli_progress_monitor,
                                 &progress, &json, error);
        cli_progress_end(&progress);
    }
    cli_print_text(arguments, json);
    fs_device_close(device);
    fs_plan_free(&plan);
    return status;
}

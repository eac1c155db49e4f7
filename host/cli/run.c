#include "run/run.h"
#include "cli/cli.h"

fs_status cli_run(const cli_arguments *arguments, fs_error *error)
{
    fs_device_request choice = {0};
    FS_TRY(cli_choose_device(arguments, &choice, error));
    FS_TRY(cli_require(arguments, OPTION_OUT, error));
    fs_plan plan;
    fs_device *device = NULL;
    fs_status status = cli_load_plan(arguments, &plan, error);
    if (status == FS_OK) {
        fs_workload_add_plan(&choice.work, &plan, 1);
        status = cli_open_device(&choice, &device, error);
    }
    if (status == FS_OK) {
        char *summary = NULL;
        cli_progress progress = cli_progress_begin();
        progress.start = plan.problem.start;
        status = fs_run_plan(&plan, device, arguments->values[OPTION_OUT],
                             arguments->values[OPTION_FORCE] != NULL, cli_progress_monitor,
                             &progress, &summary, error);
        cli_progress_end(&progress);
        cli_print_text(arguments, summary);
    }
    fs_device_close(device);
    fs_plan_free(&plan);
    return status;
}

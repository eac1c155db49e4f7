#include "cli/cli.h"
#include "run/checkpoint.h"

static double start_of(const char *folder)
{
    fs_case *settings = fs_case_of_folder(folder);
    const double start = settings == NULL ? 0 : settings->settings[FS_KEY_START].value.number;
    fs_case_free(settings);
    return start;
}

fs_status cli_resume(const cli_arguments *arguments, fs_error *error)
{
    if (arguments->operand == NULL) {
        return FS_REFUSE(error, "name the run's folder: fstefan resume DIR");
    }
    fs_device_request choice = {0};
    FS_TRY(fs_checkpoint_device(arguments->operand, &choice.backend, &choice.precision, error));
    FS_TRY(cli_choose_device(arguments, &choice, error));
    fs_case *changes = NULL;
    fs_device *device = NULL;
    fs_status status = cli_load_case(arguments, NULL, &changes, error);
    if (status == FS_OK) {
        status = cli_open_device(&choice, &device, error);
    }
    if (status == FS_OK) {
        char *summary = NULL;
        cli_progress progress = cli_progress_begin();
        progress.start = start_of(arguments->operand);
        status = fs_resume(arguments->operand, changes, device, cli_progress_monitor, &progress,
                           &summary, error);
        cli_progress_end(&progress);
        cli_print_text(arguments, summary);
    }
    fs_device_close(device);
    fs_case_free(changes);
    return status;
}

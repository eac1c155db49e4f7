#include "cli/cli.h"

static const char *const files[] = {"compare.csv", NULL};

static fs_status write_result(const cli_arguments *arguments, const char *json, fs_error *error)
{
    FS_TRY(cli_clear_folder(arguments, files, error));
    cJSON *list = cJSON_CreateArray();
    cJSON_AddItemToArray(list, cJSON_Parse(json));
    const fs_status status = fs_table_write_csv(
        fs_path_in(arguments->values[OPTION_OUT], "%s", files[0]).text, list, error);
    cJSON_Delete(list);
    return status;
}

fs_status cli_compare(const cli_arguments *arguments, fs_error *error)
{
    cli_device_choice choice = {0};
    FS_TRY(cli_choose_device(arguments, &choice, error));
    FS_TRY(cli_check_folder(arguments, files, error));
    choice.backend = choice.backend == FS_BACKEND_AUTO ? FS_BACKEND_OPENCL : choice.backend;
    fs_case *settings = NULL;
    fs_device *device = NULL;
    char *json = NULL;
    fs_status status = cli_load_whole_case(arguments, &settings, error);
    if (status == FS_OK) {
        status = cli_open_device(&choice, &device, error);
    }
    if (status == FS_OK) {
        cli_progress progress = cli_progress_begin();
        status = fs_compare(settings, device, cli_progress_monitor, &progress, &json, error);
        cli_progress_end(&progress);
    }
    if (status == FS_OK && arguments->values[OPTION_OUT] != NULL) {
        status = write_result(arguments, json, error);
    }
    cli_print_text(arguments, json);
    fs_device_close(device);
    fs_case_free(settings);
    return status;
}

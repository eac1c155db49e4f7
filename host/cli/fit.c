#include "fit/fit.h"
#include "cli/cli.h"

static void print_table(const cJSON *result)
{
    cJSON *rows = fs_fit_rows(result);
    fs_table_print(stdout, rows);
    cJSON_Delete(rows);
    putchar('\n');
    fs_table_print(stdout, result);
}

fs_status cli_fit(const cli_arguments *arguments, fs_error *error)
{
    cli_device_choice choice = {0};
    FS_TRY(cli_require(arguments, OPTION_DATA, error));
    FS_TRY(cli_require(arguments, OPTION_FREE, error));
    FS_TRY(cli_choose_device(arguments, &choice, error));
    const cli_values keys = cli_values_of(arguments, OPTION_FREE);
    const cli_values tables = cli_values_of(arguments, OPTION_DATA);
    fs_case *settings = NULL;
    fs_data *data = NULL;
    fs_device *device = NULL;
    char *json = NULL;
    fs_status status = cli_load_case(arguments, arguments->operand, &settings, error);
    status = status == FS_OK ? fs_data_create(&data, error) : status;
    for (size_t k = 0; status == FS_OK && k < tables.count; ++k) {
        status = fs_data_read(data, tables.texts[k], error);
    }
    status = status == FS_OK ? cli_open_device(&choice, &device, error) : status;
    if (status == FS_OK) {
        cli_progress progress = cli_progress_begin();
        progress.hides_time = true;
        status = fs_fit(settings, data, keys.texts, keys.count, device,
                        arguments->values[OPTION_OUT], arguments->values[OPTION_FORCE] != NULL,
                        cli_progress_monitor, &progress, &json, error);
        cli_progress_end(&progress);
    }
    cli_print_nested(arguments, json, print_table);
    fs_device_close(device);
    fs_data_free(data);
    fs_case_free(settings);
    return status;
}

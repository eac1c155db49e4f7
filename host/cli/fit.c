#include "fit/fit.h"
#include "base/text.h"
#include "cli/cli.h"

#include <string.h>

/* Frees the rows, and prints them if there are at least so many. */
static void print_rows(cJSON *rows, int fewest)
{
    if (cJSON_GetArraySize(rows) >= fewest) {
        fs_table_print(stdout, rows);
        putchar('\n');
    }
    cJSON_Delete(rows);
}

static void print_table(const cJSON *result)
{
    cJSON *rows = fs_fit_rows(result);
    print_rows(rows, 1);
    const cJSON *experiments = cJSON_GetObjectItem(result, "experiments");
    const cJSON *experiment = NULL;
    rows = cJSON_CreateArray();
    cJSON_ArrayForEach (experiment, experiments) {
        cJSON *row = fs_json_add_row(rows);
        fs_json_add_text(row, "experiment", experiment->string);
        for (const cJSON *kind = experiment->child->child; kind != NULL; kind = kind->next) {
            char name[64];
            fs_format(name, sizeof name, "rms_%s", kind->string);
            cJSON_AddNumberToObject(row, name, cJSON_GetNumberValue(kind));
        }
    }
    print_rows(rows, 2);
    fs_table_print(stdout, result);
}

fs_status cli_fit(const cli_arguments *arguments, fs_error *error)
{
    fs_device_request choice = {0};
    FS_TRY(cli_require(arguments, OPTION_DATA, error));
    FS_TRY(cli_choose_device(arguments, &choice, error));
    cli_values keys = cli_values_of(arguments, OPTION_FREE);
    const cli_values each = cli_values_of(arguments, OPTION_EACH);
    char marked[FS_LENGTH(each.texts)][160];
    for (size_t k = 0; k < each.count && keys.count < FS_LENGTH(keys.texts); ++k) {
        const int length = (int)strcspn(each.texts[k], "=");
        fs_format(marked[k], sizeof marked[k], "%.*s[*]%s", length, each.texts[k],
                  each.texts[k] + length);
        keys.texts[keys.count++] = marked[k];
    }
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
    if (status == FS_OK) {
        fs_workload_add_case(&choice.work, settings, FS_RUNS_OF_FIT);
        status = cli_open_device(&choice, &device, error);
    }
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

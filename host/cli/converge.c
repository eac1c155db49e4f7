#include "study/converge.h"
#include "cli/cli.h"
#include "formula/formula.h"
#include "study/converge_report.h"

static void print_table(const cJSON *result)
{
    cJSON *rows = fs_converge_rows(result);
    fs_table_print(stdout, rows);
    cJSON_Delete(rows);
}

fs_status cli_converge(const cli_arguments *arguments, fs_error *error)
{
    fs_device_request choice = {0};
    FS_TRY(cli_choose_device(arguments, &choice, error));
    FS_TRY(cli_claim_folder(arguments, fs_converge_files, error));
    const cli_values names = cli_values_of(arguments, OPTION_QUANTITY);
    fs_converge_request request = {
        names.texts, names.count, 0, arguments->values[OPTION_OUT], cli_progress_monitor, NULL};
    const char *tolerance = arguments->values[OPTION_TOLERANCE];
    if (tolerance != NULL) {
        FS_TRY(cli_blame(OPTION_TOLERANCE, fs_parse_number(tolerance, &request.tolerance, error),
                         error));
        if (!(request.tolerance > 0)) {
            return FS_REFUSE(error, "--tolerance: must be above 0, not %g", request.tolerance);
        }
    }
    fs_plan plan;
    fs_device *device = NULL;
    char *json = NULL;
    fs_status status = cli_load_plan(arguments, &plan, error);
    if (status == FS_OK) {
        fs_workload_add_plan(&choice.work, &plan, FS_RUNS_OF_CONVERGE);
        status = cli_open_device(&choice, &device, error);
    }
    if (status == FS_OK) {
        cli_progress progress = cli_progress_begin();
        request.context = &progress;
        status = fs_converge_plan(&plan, &request, device, &json, error);
        cli_progress_end(&progress);
    }
    cli_print_nested(arguments, json, print_table);
    fs_device_close(device);
    fs_plan_free(&plan);
    return status;
}

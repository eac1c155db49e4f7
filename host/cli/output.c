/* Results, on standard output and in the folder of --out. */
#include "cli/cli.h"
#include "io/results.h"

#include <stdlib.h>

void cli_print(const cli_arguments *arguments, const cJSON *result)
{
    if (arguments->values[OPTION_JSON] == NULL) {
        fs_table_print(stdout, result);
        return;
    }
    char *text = NULL;
    fs_json_finish(cJSON_Duplicate(result, true), &text, NULL);
    puts(text == NULL ? "null" : text);
    free(text);
}

void cli_print_text(const cli_arguments *arguments, char *json)
{
    if (json != NULL) {
        cJSON *result = cJSON_Parse(json);
        cli_print(arguments, result);
        cJSON_Delete(result);
        fs_text_free(json);
    }
}

void cli_print_nested(const cli_arguments *arguments, char *json,
                      void (*print_table)(const cJSON *result))
{
    if (json == NULL || arguments->values[OPTION_JSON] != NULL) {
        cli_print_text(arguments, json);
        return;
    }
    cJSON *result = cJSON_Parse(json);
    print_table(result);
    cJSON_Delete(result);
    fs_text_free(json);
}

static fs_claim claim;

void cli_release_folder(void)
{
    fs_claim_release(&claim);
}

fs_status cli_claim_folder(const cli_arguments *arguments, const char *const *files,
                           fs_error *error)
{
    const char *folder = arguments->values[OPTION_OUT];
    return folder == NULL ? FS_OK
                          : fs_results_claim(folder, files, arguments->values[OPTION_FORCE] != NULL,
                                             &claim, error);
}

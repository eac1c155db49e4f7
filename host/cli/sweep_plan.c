#include "base/text.h"
#include "cli/sweep.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum { MOST_RUNS = 10000 };

static fs_status check_values(const cli_axis *axis, fs_error *error)
{
    bool any_fits = false;
    for (size_t k = 0; k < axis->values.count; ++k) {
        fs_value value;
        any_fits =
            any_fits || fs_key_parse(axis->key, axis->values.items[k], &value, error) == FS_OK;
        for (size_t earlier = 0; earlier < k; ++earlier) {
            if (fs_same_word(axis->values.items[earlier], axis->values.items[k])) {
                return FS_REFUSE(error, "the value %.80s is repeated", axis->values.items[k]);
            }
        }
    }
    return any_fits ? FS_OK : FS_BAD_INPUT;
}

static fs_status add_axis(cli_sweep_plan *sweep, const char *text, fs_error *error)
{
    char name[128];
    const char *list = NULL;
    fs_key key = FS_KEYS;
    FS_TRY(cli_split_assignment(text, name, sizeof name, &list, error));
    FS_TRY(fs_key_find(name, &key, error));
    for (size_t k = 0; k < sweep->axis_count; ++k) {
        if (sweep->axes[k].key == key) {
            return FS_REFUSE(error, "%s is varied twice", name);
        }
    }
    cli_axis *axis = &sweep->axes[sweep->axis_count++];
    axis->key = key;
    fs_status status = fs_parse_list(list, &axis->values, error);
    sweep->runs *= axis->values.count;
    if (status == FS_OK) {
        status = sweep->runs <= MOST_RUNS ? check_values(axis, error)
                                          : FS_REFUSE(error, "that makes %zu runs; the limit is %d",
                                                      sweep->runs, MOST_RUNS);
    }
    if (status != FS_OK) {
        fs_error_prefix(error, "%s: ", name);
    }
    return status;
}

fs_status cli_sweep_parse(const cli_arguments *arguments, cli_sweep_plan *sweep, fs_error *error)
{
    *sweep = (cli_sweep_plan){.runs = 1, .folder = arguments->values[OPTION_OUT]};
    FS_TRY(cli_require(arguments, OPTION_VARY, error));
    FS_TRY(cli_require(arguments, OPTION_OUT, error));
    FS_TRY(cli_load_case(arguments, arguments->operand, &sweep->base, error));
    for (const cli_argument *argument = arguments->all;
         argument < arguments->all + arguments->count; ++argument) {
        if (argument->option == OPTION_VARY) {
            FS_TRY(cli_blame(OPTION_VARY, add_axis(sweep, argument->value, error), error));
        }
    }
    for (size_t k = sweep->axis_count, stride = 1; k-- > 0; stride *= sweep->axes[k].values.count) {
        sweep->axes[k].stride = stride;
    }
    return FS_OK;
}

void cli_sweep_free(cli_sweep_plan *sweep)
{
    fs_case_free(sweep->base);
    for (size_t k = 0; k < sweep->axis_count; ++k) {
        fs_list_free(&sweep->axes[k].values);
    }
}

const char *cli_axis_value(const cli_axis *axis, size_t run)
{
    return axis->values.items[run / axis->stride % axis->values.count];
}

double cli_axis_number(const cli_axis *axis, size_t run)
{
    double number = NAN;
    return fs_parse_number(cli_axis_value(axis, run), &number, NULL) == FS_OK ? number : NAN;
}

const char *cli_axis_name(const cli_axis *axis)
{
    return strchr(fs_key_entry_of(axis->key)->name, '.') + 1;
}

fs_path cli_sweep_run_name(const cli_sweep_plan *sweep, size_t run)
{
    enum { LONGEST_NAME = 120 };
    static const char safe[] = "abcdefghijklmnopqrstuvwxyz0123456789.+-_=";
    fs_path name = {""};
    uLong checksum = 0;
    bool exact = true;
    for (const cli_axis *axis = sweep->axes; axis < sweep->axes + sweep->axis_count; ++axis) {
        const char *value = cli_axis_value(axis, run);
        checksum = crc32_z(checksum, (const Bytef *)value, strlen(value) + 1);
        exact = fs_append(name.text, LONGEST_NAME, "%s%s=%s", axis == sweep->axes ? "" : "_",
                          cli_axis_name(axis), value) &&
                exact;
    }
    for (char *at = name.text + strspn(name.text, safe); *at != '\0'; at += strspn(at, safe)) {
        *at = '_';
        exact = false;
    }
    if (!exact) {
        fs_append(name.text, sizeof name.text, "_%08lx", checksum);
    }
    return name;
}

fs_status cli_sweep_run_plan(const cli_sweep_plan *sweep, size_t run, fs_case **settings,
                             fs_plan *plan, fs_error *error)
{
    plan->settings = NULL;
    FS_TRY(fs_case_create(settings, error));
    FS_TRY(fs_case_merge(*settings, sweep->base, error));
    for (const cli_axis *axis = sweep->axes; axis < sweep->axes + sweep->axis_count; ++axis) {
        FS_TRY(fs_case_assign(*settings, axis->key, cli_axis_value(axis, run), "", "", error));
    }
    return fs_plan_create(*settings, plan, error);
}

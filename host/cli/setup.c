/* From options to a case and a device. */
#include "base/text.h"
#include "case/planner.h"
#include "cli/cli.h"
#include "io/list.h"
#include "solver/backend.h"

#include <string.h>

static void print_note(void *context, const char *note)
{
    (void)context;
    fprintf(stderr, "%sfstefan: %s\n", cli_line_start(), note);
}

const fs_audience cli_audience = {print_note, NULL};

fs_status cli_choose_device(const cli_arguments *arguments, fs_device_request *choice,
                            fs_error *error)
{
    static const char *const backends[] = {
        [FS_BACKEND_AUTO] = "auto", [FS_BACKEND_OPENCL] = "opencl", [FS_BACKEND_CPU] = "cpu"};
    static const char *const precisions[] = {"double", "single"};
    const char *const *values = arguments->values;
    if (values[OPTION_DEVICE] != NULL) {
        choice->name = values[OPTION_DEVICE];
        choice->backend = FS_BACKEND_OPENCL;
    }
    if (values[OPTION_BACKEND] != NULL) {
        const int index = fs_word_index(values[OPTION_BACKEND], backends, FS_LENGTH(backends));
        if (index < 0) {
            return FS_REFUSE(error, "--backend: '%.80s' is not auto, opencl or cpu",
                             values[OPTION_BACKEND]);
        }
        choice->backend = (fs_backend)index;
    }
    if (values[OPTION_PRECISION] != NULL) {
        const int index =
            fs_word_index(values[OPTION_PRECISION], precisions, FS_LENGTH(precisions));
        if (index < 0) {
            return FS_REFUSE(error, "--precision: '%.80s' is not double or single",
                             values[OPTION_PRECISION]);
        }
        choice->precision = index == 0 ? FS_PRECISION_DOUBLE : FS_PRECISION_SINGLE;
    }
    if (values[OPTION_THREADS] != NULL) {
        long long threads = 0;
        FS_TRY(cli_blame(
            OPTION_THREADS,
            fs_parse_integer(values[OPTION_THREADS], 1, FS_MOST_THREADS, &threads, error), error));
        choice->threads = (int)threads;
    }
    return FS_OK;
}

fs_status cli_open_device(const fs_device_request *choice, fs_device **device, fs_error *error)
{
    fs_device_request request = *choice;
    request.audience = cli_audience;
    FS_TRY(fs_device_open_as(&request, device, error));
    const char *reason = fs_device_property(*device, "reason");
    const bool is_opencl = strcmp(fs_device_property(*device, "backend"), "opencl") == 0;
    const char *precision = fs_device_property(*device, "precision");
    fprintf(stderr, "fstefan: %s on %s (%s), %s precision%s%s%s\n",
            is_opencl ? "OpenCL" : "the CPU path", fs_device_property(*device, "name"),
            fs_device_property(*device, "type"), precision,
            choice->precision == FS_PRECISION_AUTO && strcmp(precision, "single") == 0
                ? ", since the device has no double precision"
                : "",
            *reason == '\0' ? "" : ", since ", reason);
    if (*fs_device_property(*device, "notice") != '\0') {
        fprintf(stderr, "fstefan: %s\n", fs_device_property(*device, "notice"));
    }
    return FS_OK;
}

/* A name that is varied starts with its first value. */
static fs_status assign(fs_case *settings, const cli_argument *argument, bool only_names,
                        fs_error *error)
{
    char key[128];
    const char *value = NULL;
    const bool is_setting = argument->option == OPTION_SET;
    if (!is_setting && (argument->option != OPTION_VARY || !only_names)) {
        return FS_OK;
    }
    fs_status status = fs_split_assignment(argument->value, key, sizeof key, &value, error);
    if (status == FS_OK && only_names && fs_key_gives_name(key)) {
        fs_case_set(settings, key, "1", NULL);
        fs_list list;
        if (fs_parse_list(value, &list, NULL) == FS_OK) {
            fs_case_set(settings, key, list.items[0], NULL);
        }
        fs_list_free(&list);
    } else if (status == FS_OK && !only_names) {
        status = fs_case_set(settings, key, value, error);
        if (status == FS_OK) {
            fs_case_pin(settings, key);
        }
    }
    return cli_blame(argument->option, status, error);
}

/* The options' constants, maps and fields are named first, so that the file and other options may
 * use them.
 */
fs_status cli_load_case(const cli_arguments *arguments, const char *path, fs_case **settings,
                        fs_error *error)
{
    FS_TRY(fs_case_create(settings, error));
    for (int pass = 0; pass < 2; ++pass) {
        for (size_t k = 0; k < arguments->count; ++k) {
            FS_TRY(assign(*settings, &arguments->all[k], pass == 0, error));
        }
        if (pass == 0 && path != NULL) {
            FS_TRY(fs_case_read(*settings, path, error));
        }
    }
    return FS_OK;
}

fs_status cli_load_plan(const cli_arguments *arguments, fs_plan *plan, fs_error *error)
{
    plan->settings = NULL;
    fs_case *settings = NULL;
    fs_status status = cli_load_case(arguments, arguments->operand, &settings, error);
    if (status == FS_OK) {
        status = fs_plan_create(settings, plan, error);
    }
    fs_case_free(settings);
    return status;
}

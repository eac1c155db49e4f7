#include "fit/setups.h"

#include "base/text.h"
#include "case/planner.h"
#include "fit/lost_frames.h"

#include <stdlib.h>
#include <string.h>

fs_status fs_setup_blame(const fs_setup *setup, fs_status status, fs_error *error)
{
    if (status != FS_OK && *setup->path != '\0' &&
        (error == NULL || strstr(error->message, setup->path) == NULL)) {
        fs_error_prefix(error, "with %s: ", setup->path);
    }
    return status;
}

/* The last parts of a path, without its ending. */
static fs_experiment tail_of(const char *path, int parts)
{
    const char *start = path + strlen(path);
    while (start > path && (start[-1] != '/' || --parts > 0)) {
        --start;
    }
    const char *point = strrchr(start, '.');
    const size_t length =
        point == NULL || strchr(point, '/') != NULL ? strlen(start) : (size_t)(point - start);
    const size_t cut = length > FS_LONGEST_EXPERIMENT ? length - FS_LONGEST_EXPERIMENT : 0;
    fs_experiment name;
    fs_format(name.text, sizeof name.text, "%.*s", (int)(length - cut), start + cut);
    return name;
}

static int by_case_and_name(const void *first, const void *second)
{
    const fs_datum *a = first;
    const fs_datum *b = second;
    const int by_case = strcmp(a->case_path, b->case_path);
    return by_case != 0 ? by_case : strcmp(a->experiment, b->experiment);
}

static int by_text(const void *first, const void *second)
{
    return strcmp(((const fs_experiment *)first)->text, ((const fs_experiment *)second)->text);
}

/* A row without a name has its case's, with as many folders as tell the cases apart. */
static fs_experiment name_of(const fs_datum *datum, int parts)
{
    fs_experiment name =
        *datum->case_path == '\0' ? (fs_experiment){"all"} : tail_of(datum->case_path, parts);
    if (*datum->experiment != '\0') {
        fs_format(name.text, sizeof name.text, "%s", datum->experiment);
    }
    fs_repair_utf8(name.text);
    return name;
}

/* Returns whether two cases have come to share a name that no row gave. */
static bool list_names(fs_targets *targets, size_t count, int parts)
{
    bool clashes = false;
    targets->experiment_count = 0;
    for (const fs_datum *datum = targets->data; datum < targets->data + count; ++datum) {
        if (datum > targets->data && by_case_and_name(datum - 1, datum) == 0) {
            continue;
        }
        const fs_experiment name = name_of(datum, parts);
        int known = 0;
        while (known < targets->experiment_count &&
               by_text(&targets->experiments[known], &name) != 0) {
            ++known;
        }
        clashes = clashes || (known < targets->experiment_count && *datum->experiment == '\0');
        targets->experiments[known] = name;
        targets->experiment_count += known == targets->experiment_count;
    }
    return clashes;
}

static void name_experiments(fs_targets *targets, size_t count)
{
    const int most_parts = 8;
    int parts = 1;
    while (list_names(targets, count, parts) && parts < most_parts) {
        ++parts;
    }
    const size_t names = (size_t)targets->experiment_count;
    qsort(targets->experiments, names, sizeof *targets->experiments, by_text);
    for (fs_datum *datum = targets->data; datum < targets->data + count; ++datum) {
        const fs_experiment name = name_of(datum, parts);
        const fs_experiment *found =
            bsearch(&name, targets->experiments, names, sizeof name, by_text);
        datum->experiment_index = (int)(found - targets->experiments);
    }
}

/* The case lasts as long as the data. The keys for masks may be there for the data's alone. */
static fs_status adapt_case(fs_setup *setup, const fs_plan *plan, fs_error *error)
{
    const double last = setup->targets[setup->count - 1].datum->t;
    for (size_t k = 0; plan->shape != FS_FILE && k < FS_LENGTH(fs_mask_keys); ++k) {
        fs_case_unset(setup->settings, fs_mask_keys[k]);
    }
    return last > fs_plan_number(plan, FS_KEY_END)
               ? fs_case_set(setup->settings, "time.end", fs_number_text(last).text, error)
               : FS_OK;
}

static fs_status add_setup(fs_targets *targets, const fs_case *settings, const fs_device *device,
                           fs_datum *data, size_t count, fs_warnings *warnings, fs_error *error)
{
    fs_setup *setup = &targets->setups[targets->setup_count++];
    *setup = (fs_setup){.path = data->case_path, .experiment = data->experiment_index};
    const fs_status laid = *setup->path == '\0'
                               ? fs_case_copy(settings, &setup->settings, error)
                               : fs_case_overlay(settings, setup->path, &setup->settings, error);
    if (laid != FS_OK) {
        fs_error_prefix(error, "%s", data->origin);
        return laid;
    }
    fs_plan plan;
    fs_status status = fs_setup_blame(setup, fs_plan_create(setup->settings, &plan, error), error);
    status = status == FS_OK
                 ? fs_setup_blame(setup, fs_solver_check_size(&plan.problem, device, error), error)
                 : status;
    if (status == FS_OK && (plan.columns.first_measure != targets->columns.first_measure)) {
        status = fs_setup_blame(
            setup, FS_REFUSE(error, "the fields must all be declared in the main case"), error);
    }
    status = status == FS_OK ? fs_targets_read(targets, setup, &plan, data, count, warnings, error)
                             : status;
    status = status == FS_OK ? adapt_case(setup, &plan, error) : status;
    fs_plan_free(&plan);
    return status;
}

fs_status fs_targets_create(const fs_data *data, const fs_case *settings, bool are_apart,
                            const fs_device *device, fs_targets *targets, fs_warnings *warnings,
                            fs_error *error)
{
    bool has_later = false;
    for (size_t k = 0; k < data->count; ++k) {
        has_later = has_later || data->items[k].t > 0;
    }
    if (!has_later) {
        return FS_REFUSE(error, "the data have nothing after t = 0");
    }
    *targets = (fs_targets){.data = calloc(data->count, sizeof *targets->data),
                            .experiments = calloc(data->count + 1, sizeof *targets->experiments),
                            .setups = calloc(data->count, sizeof *targets->setups),
                            .items = calloc(data->count, sizeof *targets->items)};
    FS_TRY(fs_case_columns(settings, &targets->columns, error));
    if (targets->data == NULL || targets->experiments == NULL || targets->setups == NULL ||
        targets->items == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    memcpy(targets->data, data->items, data->count * sizeof *targets->data);
    qsort(targets->data, data->count, sizeof *targets->data, by_case_and_name);
    name_experiments(targets, data->count);
    const fs_datum *end = targets->data + data->count;
    for (fs_datum *first = targets->data, *next = first; first < end; first = next) {
        while (next < end && strcmp(next->case_path, first->case_path) == 0 &&
               (!are_apart || next->experiment_index == first->experiment_index)) {
            ++next;
        }
        FS_TRY(
            add_setup(targets, settings, device, first, (size_t)(next - first), warnings, error));
    }
    FS_TRY(fs_drop_lost_frames(targets, warnings, error));
    fs_targets_measure(targets);
    return FS_OK;
}

#include "fit/setups.h"

#include "base/text.h"
#include "case/planner.h"
#include "fit/lost_frames.h"
#include "io/plate.h"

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
    const int by_conditions = strcmp(a->conditions, b->conditions);
    return by_case != 0         ? by_case
           : by_conditions != 0 ? by_conditions
                                : strcmp(a->experiment, b->experiment);
}

static int by_text(const void *first, const void *second)
{
    return strcmp(((const fs_experiment *)first)->text, ((const fs_experiment *)second)->text);
}

/* A row without a name has its case's, with as many folders as tell the cases apart, and its
 * conditions. */
static fs_experiment name_of(const fs_datum *datum, int parts)
{
    fs_experiment name =
        *datum->case_path == '\0' ? (fs_experiment){"all"} : tail_of(datum->case_path, parts);
    if (*datum->conditions != '\0') {
        const size_t kept = *datum->case_path == '\0' ? 0 : strlen(name.text);
        fs_format(name.text + kept, sizeof name.text - kept, "%s%s", kept > 0 ? ", " : "",
                  datum->conditions);
    }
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

static int by_bare_name(const void *first, const void *second)
{
    const char *a = ((const fs_datum *)first)->experiment;
    const char *b = ((const fs_datum *)second)->experiment;
    const int order = strcmp(a, b) == 0 ? 0 : strcmp(fs_bare_name(a).text, fs_bare_name(b).text);
    return order != 0 ? order : strcmp(b, a);
}

/* Names that differ by a slip become the commonest of them. */
static void unify_names(fs_datum *data, size_t count, fs_warnings *warnings)
{
    qsort(data, count, sizeof *data, by_bare_name);
    for (size_t first = 0, end = 0; first < count; first = end) {
        const fs_name bare = fs_bare_name(data[first].experiment);
        char *usual = data[first].experiment;
        for (size_t most = 0, run = 0;
             end < count && strcmp(fs_bare_name(data[end].experiment).text, bare.text) == 0;
             ++end) {
            run = end > first && strcmp(data[end].experiment, data[end - 1].experiment) == 0
                      ? run + 1
                      : 1;
            usual = run > most ? data[end].experiment : usual;
            most = run > most ? run : most;
        }
        for (fs_datum *datum = data + first; datum < data + end; ++datum) {
            if (strcmp(datum->experiment, usual) != 0) {
                fs_warn(warnings, "the experiment '%s' is taken to be '%s'", datum->experiment,
                        usual);
            }
            datum->experiment = usual;
        }
    }
}

static fs_status check_conditions(const fs_datum *data, size_t count, fs_error *error)
{
    for (const fs_datum *datum = data + 1; datum < data + count; ++datum) {
        for (const fs_datum *other = data; by_case_and_name(datum - 1, datum) != 0 && other < datum;
             ++other) {
            if (other->experiment_index == datum->experiment_index &&
                strcmp(other->conditions, datum->conditions) != 0) {
                return FS_REFUSE(error,
                                 "%sits experiment has both '%.80s' and '%.80s'; give each "
                                 "condition its own name",
                                 datum->origin, other->conditions, datum->conditions);
            }
        }
    }
    return FS_OK;
}

static fs_status set_conditions(fs_case *settings, const char *conditions, fs_warnings *warnings,
                                fs_error *error)
{
    for (const char *at = conditions; *at != '\0'; at += strcspn(at, ","), at += strspn(at, ", ")) {
        fs_key_name key;
        double value = 0;
        fs_format(key.text, sizeof key.text, "constants.%.*s", (int)strcspn(at, "="), at);
        fs_read_decimal(at + strcspn(at, "=") + 1, &value);
        if (settings->definitions[fs_case_constant_index(settings, fs_constant_name(key.text))]
                .is_pinned) {
            fs_warn(warnings, "%s is set or freed, so its column of the data is passed over",
                    key.text);
        } else {
            FS_TRY(fs_case_set_number(settings, key.text, value, error));
        }
    }
    return FS_OK;
}

/* The case lasts as long as the data. The keys for masks may be there for the data's alone. */
static fs_status adapt_case(fs_setup *setup, const fs_plan *plan, fs_error *error)
{
    const double last = setup->targets[setup->count - 1].datum->t;
    for (size_t k = 0; plan->shape != FS_FILE && k < FS_LENGTH(fs_mask_keys); ++k) {
        fs_case_unset(setup->settings, fs_mask_keys[k]);
    }
    return last > fs_plan_duration(plan)
               ? fs_case_set_number(setup->settings, "time.end", plan->problem.start + last, error)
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
    FS_TRY(set_conditions(setup->settings, data->conditions, warnings, error));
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
    if (data->count == 0) {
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
    unify_names(targets->data, data->count, warnings);
    qsort(targets->data, data->count, sizeof *targets->data, by_case_and_name);
    name_experiments(targets, data->count);
    FS_TRY(check_conditions(targets->data, data->count, error));
    bool has_later = false;
    const fs_datum *end = targets->data + data->count;
    for (fs_datum *first = targets->data, *next = first; first < end; first = next) {
        while (next < end && strcmp(next->case_path, first->case_path) == 0 &&
               strcmp(next->conditions, first->conditions) == 0 &&
               (!are_apart || next->experiment_index == first->experiment_index)) {
            ++next;
        }
        FS_TRY(
            add_setup(targets, settings, device, first, (size_t)(next - first), warnings, error));
        has_later = has_later || next[-1].t > 0;
    }
    if (!has_later) {
        return FS_REFUSE(error, "the data have nothing after t = %.10g, which is the start",
                         targets->setups->start);
    }
    FS_TRY(fs_drop_lost_frames(targets, warnings, error));
    fs_targets_measure(targets);
    return FS_OK;
}

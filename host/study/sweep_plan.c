#include "study/sweep_plan.h"
#include "base/text.h"
#include "case/planner.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum { MOST_RUNS = 10000 };

static fs_status check_values(const fs_case *base, const fs_varied *axis, fs_error *error)
{
    const fs_scope names = fs_case_scope(base, FS_NUMBER_SCOPE);
    bool any_fits = false;
    for (size_t k = 0; k < axis->values.count; ++k) {
        fs_value value;
        any_fits =
            any_fits ||
            (axis->key == FS_KEYS
                 ? fs_evaluate(axis->values.items[k], &names, &value.number, error)
                 : fs_key_parse(axis->key, axis->values.items[k], &names, &value, error)) == FS_OK;
        for (size_t earlier = 0; earlier < k; ++earlier) {
            if (fs_same_word(axis->values.items[earlier], axis->values.items[k])) {
                return FS_REFUSE(error, "the value %.80s is repeated", axis->values.items[k]);
            }
        }
    }
    return any_fits ? FS_OK : FS_BAD_INPUT;
}

/* `names` is a copy of the base, which gains any that the axis gives. */
static fs_status add_axis(fs_sweep_plan *sweep, fs_case *names, const char *text, fs_error *error)
{
    char name[128];
    const char *list = NULL;
    fs_key key = FS_KEYS;
    FS_TRY(fs_split_assignment(text, name, sizeof name, &list, error));
    if (fs_constant_name(name) == NULL) {
        FS_TRY(fs_case_find_key(names, name, &key, error));
        if (fs_map_name(name) == NULL) {
            fs_format(name, sizeof name, "%s", fs_case_key_name(names, key).text);
        }
    }
    if (sweep->axis_count == FS_LENGTH(sweep->axes)) {
        return FS_REFUSE(error, "too many keys are varied");
    }
    for (size_t k = 0; k < sweep->axis_count; ++k) {
        if (fs_same_word(sweep->axes[k].name, name)) {
            return FS_REFUSE(error, "%s is varied twice", name);
        }
    }
    fs_varied *axis = &sweep->axes[sweep->axis_count++];
    axis->key = key;
    fs_format(axis->name, sizeof axis->name, "%s", name);
    fs_status status = fs_parse_list(list, &axis->values, error);
    sweep->runs *= axis->values.count;
    if (status == FS_OK) {
        status = sweep->runs <= MOST_RUNS ? check_values(sweep->base, axis, error)
                                          : FS_REFUSE(error, "that makes %zu runs; the limit is %d",
                                                      sweep->runs, MOST_RUNS);
    }
    if (status != FS_OK) {
        fs_error_prefix(error, "%s: ", name);
    }
    return status;
}

fs_status fs_sweep_parse(const fs_case *base, const char *const *varied, size_t count,
                         const char *folder, fs_sweep_plan *sweep, fs_error *error)
{
    *sweep = (fs_sweep_plan){.base = base, .runs = 1, .folder = folder};
    if (count == 0) {
        return FS_REFUSE(error, "a sweep needs a key to vary");
    }
    fs_case *names = NULL;
    fs_status status = fs_case_copy(base, &names, error);
    for (size_t k = 0; status == FS_OK && k < count; ++k) {
        status = add_axis(sweep, names, varied[k], error);
    }
    fs_case_free(names);
    FS_TRY(status);
    for (size_t k = sweep->axis_count, stride = 1; k-- > 0; stride *= sweep->axes[k].values.count) {
        sweep->axes[k].stride = stride;
    }
    return FS_OK;
}

void fs_sweep_free(fs_sweep_plan *sweep)
{
    for (size_t k = 0; k < sweep->axis_count; ++k) {
        fs_list_free(&sweep->axes[k].values);
    }
}

const char *fs_varied_value(const fs_varied *axis, size_t run)
{
    return axis->values.items[run / axis->stride % axis->values.count];
}

double fs_varied_number(const fs_varied *axis, size_t run)
{
    double number = NAN;
    return fs_parse_number(fs_varied_value(axis, run), &number, NULL) == FS_OK ? number : NAN;
}

const char *fs_varied_name(const fs_varied *axis)
{
    return fs_key_is_outside(axis->key) || fs_own_key_of(axis->key) < FS_OWN_KEYS
               ? axis->name
               : strchr(axis->name, '.') + 1;
}

fs_path fs_sweep_run_name(const fs_sweep_plan *sweep, size_t run)
{
    enum { LONGEST_NAME = 120 };
    static const char safe[] = "abcdefghijklmnopqrstuvwxyz0123456789.+-_=";
    fs_path name = {""};
    uLong checksum = 0;
    bool exact = true;
    for (const fs_varied *axis = sweep->axes; axis < sweep->axes + sweep->axis_count; ++axis) {
        const char *value = fs_varied_value(axis, run);
        checksum = crc32_z(checksum, (const Bytef *)value, strlen(value) + 1);
        exact = fs_append(name.text, LONGEST_NAME, "%s%s=%s", axis == sweep->axes ? "" : "_",
                          fs_varied_name(axis), value) &&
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

fs_status fs_sweep_run_case(const fs_sweep_plan *sweep, size_t run, fs_case **settings,
                            fs_error *error)
{
    FS_TRY(fs_case_copy(sweep->base, settings, error));
    for (const fs_varied *axis = sweep->axes; axis < sweep->axes + sweep->axis_count; ++axis) {
        FS_TRY(fs_case_set(*settings, axis->name, fs_varied_value(axis, run), error));
    }
    return FS_OK;
}

fs_status fs_sweep_run_plan(const fs_sweep_plan *sweep, size_t run, fs_plan *plan, fs_error *error)
{
    plan->settings = NULL;
    fs_case *settings = NULL;
    fs_status status = fs_sweep_run_case(sweep, run, &settings, error);
    if (status == FS_OK) {
        status = fs_plan_create(settings, plan, error);
    }
    fs_case_free(settings);
    return status;
}

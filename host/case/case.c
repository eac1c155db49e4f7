#include "case/case.h"

#include "base/text.h"
#include "io/results.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

fs_status fs_case_create(fs_case **created, fs_error *error)
{
    *created = calloc(1, sizeof **created);
    if (*created == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    static const fs_constant usual[FS_FIRST_DECLARED] = {{"u", 0}, {"v", 0}, {"occupied", 0}};
    memcpy((*created)->variables, usual, sizeof usual);
    return FS_OK;
}

static void clear(fs_setting *setting)
{
    free(setting->text);
    free(setting->origin);
    fs_held_release(setting->held);
    *setting = (fs_setting){0};
}

void fs_case_unset(fs_case *settings, fs_key key)
{
    clear(&settings->settings[key]);
}

void fs_case_free(fs_case *settings)
{
    for (fs_key key = 0; settings != NULL && key < FS_ALL_KEYS; ++key) {
        fs_case_unset(settings, key);
    }
    for (size_t k = 0; settings != NULL && k < settings->constant_count; ++k) {
        free(settings->definitions[k].text);
    }
    free(settings);
}

static fs_status make_absolute(const char *text, const char *folder, fs_path *path, fs_error *error)
{
    path->text[0] = '\0';
    if (*text != '/' && *folder != '/') {
        if (getcwd(path->text, sizeof path->text - 1) == NULL) {
            return fs_fail_on_file("find", "the working folder", error);
        }
        fs_append(path->text, sizeof path->text, "/");
    }
    if (!fs_append(path->text, sizeof path->text, "%s%s", *text == '/' ? "" : folder, text) ||
        strpbrk(path->text, "\r\n") != NULL) {
        return FS_REFUSE(error, "the path is too long, or has a line break");
    }
    return FS_OK;
}

static fs_status store(fs_setting *setting, const char *text, const char *origin, fs_value value,
                       fs_held *held, fs_error *error)
{
    fs_setting fresh = {strdup(text), strdup(origin), value, fs_held_share(held), false};
    const bool stored = fresh.text != NULL && fresh.origin != NULL;
    clear(stored ? setting : &fresh);
    if (!stored) {
        return FS_OUT_OF_MEMORY(error);
    }
    *setting = fresh;
    for (char *at = strpbrk(setting->text, "\r\n"); at != NULL; at = strpbrk(at, "\r\n")) {
        *at = ' ';
    }
    return FS_OK;
}

fs_status fs_case_assign(fs_case *settings, fs_key key, const char *text, const char *origin,
                         const char *folder, fs_error *error)
{
    fs_value value;
    fs_path path;
    const fs_scope names = fs_case_scope(settings, FS_NUMBER_SCOPE);
    fs_status status = fs_key_parse(key, text, &names, &value, error);
    if (status == FS_OK && fs_key_takes_path(key, text)) {
        status = make_absolute(text, folder, &path, error);
        text = path.text;
    }
    if (status != FS_OK) {
        fs_error_prefix(error, "%s%s: ", origin, fs_case_key_name(settings, key).text);
        return status;
    }
    return store(&settings->settings[key], text, origin, value, NULL, error);
}

fs_status fs_case_set(fs_case *settings, const char *key, const char *value, fs_error *error)
{
    if (fs_constant_name(key) != NULL) {
        return fs_case_set_constant(settings, fs_constant_name(key), value, error);
    }
    fs_key found = FS_KEYS;
    FS_TRY(fs_case_find_key(settings, key, &found, error));
    char *copy = strdup(value);
    const fs_status status = copy == NULL
                                 ? FS_OUT_OF_MEMORY(error)
                                 : fs_case_assign(settings, found, fs_trim(copy), "", "", error);
    free(copy);
    return fs_case_drop_empty_name(settings, status);
}

fs_status fs_case_set_number(fs_case *settings, const char *key, double value, fs_error *error)
{
    const char *name = fs_constant_name(key);
    const size_t index =
        name == NULL ? settings->constant_count : fs_case_constant_index(settings, name);
    if (index == settings->constant_count) {
        return fs_case_set(settings, key, fs_number_text(value).text, error);
    }
    const fs_definition known = settings->definitions[index];
    return fs_case_set_constant(settings, known.spelling, fs_number_text(value).text, error);
}

/* Of a file in memory, in a folder of results. */
static fs_key_name place_of_held(fs_key key)
{
    fs_key_name place;
    if (key < FS_KEYS) {
        fs_format(place.text, sizeof place.text, "held/%s.npy", fs_key_entry_of(key)->name);
    } else if (key >= FS_KEY_FIRST_OWN) {
        fs_format(place.text, sizeof place.text, "held/field_%04d.npy",
                  1 + (int)(key - FS_KEY_FIRST_OWN) / FS_OWN_KEYS);
    } else {
        fs_format(place.text, sizeof place.text, "held/map_%04d.npy", (int)key - FS_KEYS);
    }
    return place;
}

fs_status fs_case_set_array(fs_case *settings, const char *key, const void *npy, size_t size,
                            fs_error *error)
{
    fs_key found = FS_KEYS;
    FS_TRY(fs_case_find_key(settings, key, &found, error));
    if (!fs_key_takes_path(found, place_of_held(found).text)) {
        const bool is_term = found < FS_KEY_OUTSIDE_DENSITY || fs_own_key_of(found) < FS_OWN_KEYS;
        return fs_case_drop_empty_name(
            settings,
            FS_REFUSE(error, "%s does not take an array%s", fs_case_key_name(settings, found).text,
                      is_term ? "; give it as a map, and name that here" : ""));
    }
    fs_held *held = NULL;
    fs_status status =
        fs_case_blame(settings, found, fs_held_create(npy, size, &held, error), error);
    if (status == FS_OK) {
        status = store(&settings->settings[found], place_of_held(found).text, "",
                       (fs_value){NAN, -1, false}, held, error);
    }
    fs_held_release(held);
    return fs_case_drop_empty_name(settings, status);
}

fs_status fs_case_merge(fs_case *settings, const fs_case *changes, fs_error *error)
{
    FS_TRY(fs_case_merge_constants(settings, changes, error));
    for (fs_key key = 0; key < FS_ALL_KEYS; ++key) {
        const fs_setting *change = &changes->settings[key];
        fs_key other = key;
        if (change->text != NULL) {
            FS_TRY(key < FS_KEYS ? FS_OK
                                 : fs_case_find_key(settings, fs_case_key_name(changes, key).text,
                                                    &other, error));
            FS_TRY(store(&settings->settings[other],
                         change->held == NULL ? change->text : place_of_held(other).text,
                         change->origin, change->value, change->held, error));
            settings->settings[other].is_pinned = change->is_pinned;
        }
    }
    return FS_OK;
}

fs_status fs_case_copy(const fs_case *settings, fs_case **copy, fs_error *error)
{
    FS_TRY(fs_case_create(copy, error));
    return fs_case_merge(*copy, settings, error);
}

fs_status fs_case_blame(const fs_case *settings, fs_key key, fs_status status, fs_error *error)
{
    const char *origin = settings->settings[key].origin;
    if (status != FS_OK) {
        fs_error_prefix(error, "%s%s: ", origin == NULL ? "" : origin,
                        fs_case_key_name(settings, key).text);
    }
    return status;
}

fs_status fs_case_refuse(const fs_case *settings, fs_key key, fs_error *error, const char *format,
                         ...)
{
    if (error != NULL) {
        va_list arguments;
        va_start(arguments, format);
        fs_format_list(error->message, sizeof error->message, format, arguments);
        va_end(arguments);
    }
    return fs_case_blame(settings, key, FS_BAD_INPUT, error);
}

fs_key fs_case_reads_from(const fs_case *settings, const char *folder, const char *const *patterns)
{
    for (fs_key key = 0; key < FS_ALL_KEYS; ++key) {
        const char *text = settings->settings[key].text;
        if (text != NULL && settings->settings[key].held == NULL && fs_key_takes_path(key, text) &&
            fs_results_include(folder, patterns, text)) {
            return key;
        }
    }
    return FS_KEYS;
}

/* The names that a case gives to its constants, maps, fields and measures, and the keys that have
 * them. */
#include "case/case.h"

#include "base/text.h"

#include <string.h>

static const char *name_in(const char *section, const char *key)
{
    char start[FS_CONSTANT_NAME_SIZE];
    const size_t length = strlen(section);
    fs_format(start, length + 1, "%s", key);
    return fs_same_word(start, section) && key[length] == '.' ? key + length + 1 : NULL;
}

const char *fs_constant_name(const char *key)
{
    return name_in("constants", key);
}

const char *fs_map_name(const char *key)
{
    const char *name = name_in("maps", key);
    return name != NULL && strchr(name, '.') == NULL ? name : NULL;
}

bool fs_key_gives_name(const char *key)
{
    return fs_constant_name(key) != NULL || fs_map_name(key) != NULL ||
           name_in("fields", key) != NULL;
}

typedef struct {
    const char *section, *noun;
    fs_constant *names;
    size_t *count, most;
    fs_key first_key;
    const char *taken; /* beside the words of all formulas */
} name_list;

enum { MAPS, FIELDS, MEASURES, CONSTANTS, LISTS };

/* A field's name is also a section's and a file's, and a measure's is a column's and a member's of
 * the summary. The caller keeps to the case's own constness. */
static name_list list_of(const fs_case *constant_case, int which)
{
    fs_case *settings = (fs_case *)constant_case;
    const name_list lists[LISTS] = {
        {"maps", "map", settings->maps, &settings->map_count, FS_MOST_MAPS, FS_KEY_FIRST_MAP, "t"},
        {"fields", "field", settings->variables + FS_FIRST_DECLARED, &settings->field_count,
         FS_MOST_DECLARED, FS_KEY_FIRST_FIELD,
         "t occupied phi model outside domain initial time output units constants maps fields "
         "measures obstacles"},
        {"measures", "measure", settings->measures, &settings->measure_count, FS_MOST_MEASURES,
         FS_KEY_FIRST_MEASURE,
         "t occupied outcome steps backend device precision nx ny spacing nodes_used solve_seconds "
         "x_offset speed theory_speed growth_rate theory_growth_rate theory_q_max "
         "dominant_wavenumber radius lobe_amplitude dominant_lobes warnings version error folder "
         "time file density page channel case experiment field"},
        {"constants", "constant", settings->constants, &settings->constant_count, FS_MOST_CONSTANTS,
         FS_KEYS, ""}};
    return lists[which];
}

/* The count where none has the name. */
static size_t index_in(name_list list, const char *name)
{
    size_t index = 0;
    while (index < *list.count && !fs_same_word(list.names[index].name, name)) {
        ++index;
    }
    return index;
}

fs_key_name fs_case_key_name(const fs_case *settings, fs_key key)
{
    const char *usual = fs_key_entry_of(key)->name;
    fs_key_name name;
    if (key < FS_KEYS) {
        fs_format(name.text, sizeof name.text, "%s", usual);
    } else if (fs_own_key_of(key) < FS_OWN_KEYS) {
        fs_format(name.text, sizeof name.text, "%s%s",
                  fs_declared_name(settings, (key - FS_KEY_FIRST_OWN) / FS_OWN_KEYS),
                  strchr(usual, '.'));
    } else if (key >= FS_KEY_FIRST_MAP_CHANNEL && key < FS_KEY_FIRST_FIELD) {
        fs_format(name.text, sizeof name.text, "maps.%s.channel",
                  settings->maps[key - FS_KEY_FIRST_MAP_CHANNEL].name);
    } else {
        const name_list list = list_of(settings, key < FS_KEY_FIRST_FIELD ? MAPS
                                                 : key < FS_KEY_FIRST_OWN ? FIELDS
                                                                          : MEASURES);
        fs_format(name.text, sizeof name.text, "%s.%s", list.section,
                  list.names[key - list.first_key].name);
    }
    return name;
}

fs_scope fs_case_scope(const fs_case *settings, fs_scope scope)
{
    scope.constants = settings->constants;
    scope.constant_count = settings->constant_count;
    scope.maps = settings->maps;
    scope.map_count = settings->map_count;
    scope.variables = settings->variables;
    scope.variable_count = FS_FIRST_DECLARED + settings->field_count;
    return scope;
}

fs_status fs_case_check_name(const fs_case *settings, const char *section, const char *name,
                             fs_constant *checked, fs_error *error)
{
    static const char taken[] =
        "x y r theta u v growth capacity pi e true false and or not else auto all none full";
    const bool is_field = strcmp(section, "fields") == 0;
    const size_t room = sizeof checked->name - (is_field ? strlen("_mass") : 0);
    const bool fits = fs_format(checked->name, room, "%s", name);
    for (char *at = checked->name; *at != '\0'; ++at) {
        *at = fs_lower(*at);
    }
    if (!fits || *checked->name < 'a' ||
        checked->name[strspn(checked->name, "abcdefghijklmnopqrstuvwxyz_0123456789")] != '\0') {
        return FS_REFUSE(error,
                         "a name is up to %zu letters, digits and '_', and starts with a letter",
                         room - 1);
    }
    for (int which = 0; which < LISTS; ++which) {
        const name_list list = list_of(settings, which);
        const bool is_own = strcmp(section, list.section) == 0;
        if (is_own &&
            (fs_is_one_of(checked->name, taken) || fs_is_one_of(checked->name, list.taken))) {
            return FS_REFUSE(
                error, "that name already has a meaning%s, in any letter case; choose another%s",
                which == MAPS || which == CONSTANTS ? " in formulas" : "",
                is_field && fs_is_one_of(checked->name, "u v")
                    ? ". [model] has the terms of u, and [outside] those of v"
                    : "");
        }
        if (!is_own && index_in(list, name) < *list.count) {
            return FS_REFUSE(error, "a %s has that name; choose another", list.noun);
        }
    }
    return FS_OK;
}

static fs_status add_name(fs_case *settings, int which, const char *name, fs_key *key,
                          fs_error *error)
{
    const name_list list = list_of(settings, which);
    const size_t index = index_in(list, name);
    fs_constant checked = {"", 0};
    fs_status status = fs_case_check_name(settings, list.section, name, &checked, error);
    if (status == FS_OK && index == list.most) {
        status = FS_REFUSE(error, "a case may have at most %zu%s", list.most + (which == FIELDS),
                           which == FIELDS ? ", with u" : "");
    }
    if (status != FS_OK) {
        fs_error_prefix(error, "%s.%.40s: ", list.section, name);
        return status;
    }
    list.names[index] = checked;
    *list.count += index == *list.count;
    *key = (fs_key)(list.first_key + index);
    return FS_OK;
}

static bool is_usual_section(const char *name)
{
    bool is_usual = false;
    for (fs_key key = 0; key < FS_KEYS; ++key) {
        char section[FS_CONSTANT_NAME_SIZE];
        const char *usual = fs_key_entry_of(key)->name;
        fs_format(section, sizeof section, "%.*s", (int)strcspn(usual, "."), usual);
        is_usual = is_usual || name_in(section, name) != NULL;
    }
    return is_usual;
}

/* `name` is what follows "maps.". */
static fs_status find_map_key(const fs_case *settings, const char *name, fs_key *key,
                              fs_error *error)
{
    for (size_t k = 0; k < settings->map_count; ++k) {
        const char *bare = name_in(settings->maps[k].name, name);
        if (bare != NULL) {
            *key = (fs_key)(FS_KEY_FIRST_MAP_CHANNEL + k);
            return fs_same_word(bare, "channel")
                       ? FS_OK
                       : FS_REFUSE(error, "unknown key 'maps.%.80s'; a map's one key is channel",
                                   name);
        }
    }
    return FS_REFUSE(error, "maps.%.80s: no map has the name before its '.'", name);
}

fs_status fs_case_find_key(fs_case *settings, const char *name, fs_key *key, fs_error *error)
{
    if (name_in("maps", name) != NULL && fs_map_name(name) == NULL) {
        return find_map_key(settings, name_in("maps", name), key, error);
    }
    for (int which = 0; which < CONSTANTS; ++which) {
        const char *given = name_in(list_of(settings, which).section, name);
        if (given != NULL) {
            return add_name(settings, which, given, key, error);
        }
    }
    for (size_t field = 0; field < settings->field_count; ++field) {
        const char *bare = name_in(fs_declared_name(settings, field), name);
        if (bare != NULL) {
            fs_hint hint;
            const fs_own_key own = fs_own_key_named(bare, &hint);
            *key = fs_key_of_own((int)field, own);
            return own < FS_OWN_KEYS ? FS_OK
                                     : FS_REFUSE(error, "unknown key '%.80s'; in that section %s",
                                                 name, hint.text);
        }
    }
    const fs_status status = fs_key_find(name, key, error);
    const char *dot = strchr(name, '.');
    if (status != FS_OK && error != NULL && dot != NULL && !is_usual_section(name) &&
        fs_own_key_named(dot + 1, NULL) < FS_OWN_KEYS) {
        fs_append(error->message, sizeof error->message,
                  " A section [%.*s] of a field needs that name in [fields]", (int)(dot - name),
                  name);
    }
    return status;
}

fs_status fs_case_drop_empty_name(fs_case *settings, fs_status status)
{
    for (int which = 0; which < CONSTANTS; ++which) {
        const name_list list = list_of(settings, which);
        *list.count -=
            *list.count > 0 && settings->settings[list.first_key + *list.count - 1].text == NULL;
    }
    return status;
}

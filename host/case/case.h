/* A case: the text of each key that is set, checked on its own. */
#ifndef FS_CASE_H
#define FS_CASE_H

#include "base/warnings.h"
#include "case/keys.h"
#include "io/input.h"

enum { FS_LARGEST_CASE_FILE = 1 << 20 };

typedef struct {
    char *text;   /* NULL if it is not set; a path is absolute */
    char *origin; /* "file:line: ", or "" */
    fs_value value;
    fs_held *held; /* a file in memory; the text is then its place in a folder of results */
    bool is_pinned;
} fs_setting;

typedef struct {
    char *text;
    char spelling[FS_CONSTANT_NAME_SIZE]; /* of its name, when it was last set */
    bool is_respelled;                    /* it has been set in two letter cases */
    bool is_pinned;
} fs_definition;

enum { FS_FIRST_DECLARED = 3 }; /* among the variables, after u, v and occupied */

/* A constant may use others that are set. Keys see their values as the case is planned. */
struct fs_case {
    fs_constant constants[FS_MOST_CONSTANTS];
    fs_definition definitions[FS_MOST_CONSTANTS];
    size_t constant_count;
    fs_constant maps[FS_MOST_MAPS]; /* their names */
    size_t map_count;
    fs_constant variables[FS_FIRST_DECLARED + FS_MOST_DECLARED]; /* that a term may name */
    size_t field_count;                                          /* that are declared */
    fs_constant measures[FS_MOST_MEASURES];
    size_t measure_count;
    fs_setting settings[FS_ALL_KEYS];
};

/* The constant that a key such as "constants.m" names; NULL for any other key. */
const char *fs_constant_name(const char *key);
fs_status fs_case_set_constant(fs_case *settings, const char *name, const char *text,
                               fs_error *error);
/* Its index, or else the count of constants. */
size_t fs_case_constant_index(const fs_case *settings, const char *name);
/* Of any key. A constant keeps the spelling that it has. */
fs_status fs_case_set_number(fs_case *settings, const char *key, double value, fs_error *error);
/* The map that a key such as "maps.soil" names; NULL for any other key. */
const char *fs_map_name(const char *key);
/* Whether a key such as "fields.c" gives a name that other keys may use, and so is set before them.
 */
bool fs_key_gives_name(const char *key);

static inline const char *fs_declared_name(const fs_case *settings, size_t index)
{
    return settings->variables[FS_FIRST_DECLARED + index].name;
}

static inline bool fs_case_is_revolved(const fs_case *settings)
{
    const fs_setting *geometry = &settings->settings[FS_KEY_GEOMETRY];
    return geometry->text != NULL && geometry->value.word == FS_WORD_AXISYMMETRIC;
}

/* Of any key, as SECTION.KEY. */
typedef struct {
    char text[64];
} fs_key_name;
fs_key_name fs_case_key_name(const fs_case *settings, fs_key key);
/* `scope` with the case's constants, maps and fields. */
fs_scope fs_case_scope(const fs_case *settings, fs_scope scope);
/* Reads every key again, with the constants as they now are. */
fs_status fs_case_refresh(fs_case *settings, fs_error *error);

/* Names have no letter case, so k and K are one constant. Refuses one that is both set and used as
 * two, and warns of one that is either. */
fs_status fs_case_check_spellings(const fs_case *settings, fs_warnings *warnings, fs_error *error);
/* Sets the constants that `changes` has. */
fs_status fs_case_merge_constants(fs_case *settings, const fs_case *changes, fs_error *error);

/* A map, a field or a measure that the case lacks is added to its names. */
fs_status fs_case_find_key(fs_case *settings, const char *name, fs_key *key, fs_error *error);
/* Drops such a name again if it has got no text, and passes the status on. */
fs_status fs_case_drop_empty_name(fs_case *settings, fs_status status);
/* Refuses a name that a constant, a map, a field or a measure has, but for those of its own
 * section. */
fs_status fs_case_check_name(const fs_case *settings, const char *section, const char *name,
                             fs_constant *checked, fs_error *error);
/* A relative path is taken from `folder`. */
fs_status fs_case_assign(fs_case *settings, fs_key key, const char *text, const char *origin,
                         const char *folder, fs_error *error);
void fs_case_unset(fs_case *settings, fs_key key);
/* Sets in `settings` every key that `changes` has. */
fs_status fs_case_merge(fs_case *settings, const fs_case *changes, fs_error *error);
/* A key, a constant or a map that is pinned wins over an overlay. An unknown one is passed over. */
void fs_case_pin(fs_case *settings, const char *name);
/* A new case, with a file's keys laid over these. Free it whatever the status. */
fs_status fs_case_overlay(const fs_case *settings, const char *path, fs_case **laid,
                          fs_error *error);
/* Free the copy whatever the status. */
fs_status fs_case_copy(const fs_case *settings, fs_case **copy, fs_error *error);
/* Reads a case file's bytes; `path` names them in messages and anchors relative paths. */
fs_status fs_case_parse(fs_case *settings, const unsigned char *bytes, size_t size,
                        const char *path, fs_error *error);
/* A new case from built-in text. Free it whatever the status. */
fs_status fs_case_of_text(const char *text, fs_case **settings, fs_error *error);
/* The case.ini of a folder of results; NULL if it has none that can be read. */
fs_case *fs_case_of_folder(const char *folder);
/* As a case file. Release it with free; NULL if out of memory. */
char *fs_case_text(const fs_case *settings);
/* Writes case.ini, and the files that the case holds in memory. */
fs_status fs_case_write(const fs_case *settings, const char *folder, fs_error *error);
#define FS_CASE_FILES                                                                              \
    "case.ini", "held/initial.file.npy", "held/initial.density.npy", "held/outside.density.npy",   \
        "held/map_#.npy", "held/field_#.npy"

/* The key whose file is one of a folder's results (see io/results.h), or FS_KEYS. */
fs_key fs_case_reads_from(const fs_case *settings, const char *folder, const char *const *patterns);

/* Bad input that names the key, and where it was set. */
fs_status fs_case_refuse(const fs_case *settings, fs_key key, fs_error *error, const char *format,
                         ...) FS_PRINTF(4);
/* Puts the same in front of a failure's message, and passes the status on. */
fs_status fs_case_blame(const fs_case *settings, fs_key key, fs_status status, fs_error *error);

#endif

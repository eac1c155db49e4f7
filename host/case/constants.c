/* A case's constants. */
#include "case/case.h"

#include "base/text.h"

#include <stdlib.h>
#include <string.h>

static fs_status evaluate_constant(const fs_case *settings, size_t index, const char *text,
                                   double *value, fs_error *error)
{
    fs_constant others[FS_MOST_CONSTANTS];
    fs_scope scope = FS_NUMBER_SCOPE;
    scope.constants = others;
    for (size_t k = 0; k < settings->constant_count; ++k) {
        if (k != index) {
            others[scope.constant_count++] = settings->constants[k];
        }
    }
    return fs_evaluate(text, &scope, value, error);
}

/* Each pass settles at least one more, unless some use each other. */
static fs_status settle_constants(fs_case *settings, fs_error *error)
{
    const char *moved = "";
    for (size_t pass = 0; pass <= settings->constant_count && moved != NULL; ++pass) {
        moved = NULL;
        for (size_t k = 0; k < settings->constant_count; ++k) {
            fs_constant *constant = &settings->constants[k];
            const double before = constant->value;
            if (evaluate_constant(settings, k, settings->definitions[k].text, &constant->value,
                                  error) != FS_OK) {
                fs_error_prefix(error, "constants.%s: ", constant->name);
                return FS_BAD_INPUT;
            }
            moved = constant->value != before ? constant->name : moved;
        }
    }
    return moved == NULL ? FS_OK : FS_REFUSE(error, "constants.%s: it depends on itself", moved);
}

/* The count where none has the name. */
size_t fs_case_constant_index(const fs_case *settings, const char *name)
{
    size_t index = 0;
    while (index < settings->constant_count &&
           !fs_same_word(settings->constants[index].name, name)) {
        ++index;
    }
    return index;
}

fs_status fs_case_set_constant(fs_case *settings, const char *name, const char *text,
                               fs_error *error)
{
    fs_constant constant;
    fs_status status = fs_case_check_name(settings, "constants", name, &constant, error);
    const size_t index = fs_case_constant_index(settings, name);
    if (status == FS_OK) {
        status = index == FS_MOST_CONSTANTS
                     ? FS_REFUSE(error, "a case may have at most %d", FS_MOST_CONSTANTS)
                 : strpbrk(text, "\r\n") != NULL
                     ? FS_REFUSE(error, "has a line break")
                     : evaluate_constant(settings, index, text, &constant.value, error);
    }
    char *kept = status == FS_OK ? strdup(text + strspn(text, " ")) : NULL;
    if (kept == NULL) {
        fs_error_prefix(error, "constants.%.40s: ", name);
        return status == FS_OK ? FS_OUT_OF_MEMORY(error) : status;
    }
    fs_definition *definition = &settings->definitions[index];
    definition->is_respelled |= definition->text != NULL && strcmp(definition->spelling, name) != 0;
    fs_format(definition->spelling, sizeof definition->spelling, "%s", name);
    free(definition->text);
    definition->text = kept;
    settings->constants[index] = constant;
    settings->constant_count += index == settings->constant_count;
    return FS_OK;
}

fs_status fs_case_merge_constants(fs_case *settings, const fs_case *changes, fs_error *error)
{
    /* By value first, so that their order does not matter. */
    for (int pass = 0; pass < 2; ++pass) {
        for (size_t k = 0; k < changes->constant_count; ++k) {
            const fs_definition *definition = &changes->definitions[k];
            const fs_number value = fs_number_text(changes->constants[k].value);
            FS_TRY(fs_case_set_constant(settings, definition->spelling,
                                        pass == 0 ? value.text : definition->text, error));
            fs_definition *merged =
                &settings->definitions[fs_case_constant_index(settings, definition->spelling)];
            merged->is_respelled |= definition->is_respelled;
            merged->is_pinned = definition->is_pinned;
        }
    }
    return FS_OK;
}

/* Notes the first two spellings of a name that a formula has. */
static void find_spellings(const char *text, const char *name, fs_constant *found)
{
    static const char letters[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789";
    for (text += strcspn(text, letters); *text != '\0'; text += strcspn(text, letters)) {
        fs_constant word = {"", 0};
        const size_t length = strspn(text, letters);
        if (fs_format(word.name, sizeof word.name, "%.*s", (int)length, text) &&
            fs_same_word(word.name, name) && strcmp(word.name, found[0].name) != 0) {
            found[*found[0].name != '\0'] = word;
        }
        text += length;
    }
}

fs_status fs_case_check_spellings(const fs_case *settings, fs_warnings *warnings, fs_error *error)
{
    for (size_t index = 0; index < settings->constant_count; ++index) {
        const char *name = settings->constants[index].name;
        fs_constant used[2] = {{"", 0}, {"", 0}};
        for (size_t k = 0; k < settings->constant_count; ++k) {
            find_spellings(settings->definitions[k].text, name, used);
        }
        for (fs_key key = 0; key < FS_ALL_KEYS; ++key) {
            const char *text = settings->settings[key].text;
            if (text != NULL && !fs_key_takes_path(key, text) &&
                fs_key_entry_of(key)->kind != FS_LABEL_TEXT) {
                find_spellings(text, name, used);
            }
        }
        const bool is_used_twice = *used[1].name != '\0';
        const bool is_set_twice = settings->definitions[index].is_respelled;
        if (is_used_twice && is_set_twice) {
            return FS_REFUSE(error,
                             "constants.%s is repeated, in some letter case: %s and %s are one "
                             "name, so rename one",
                             name, used[0].name, used[1].name);
        }
        if (is_used_twice || is_set_twice) {
            fs_warn(warnings, "constants.%s is %s in two letter cases, but is one constant, of %g",
                    name, is_set_twice ? "set" : "used", settings->constants[index].value);
        }
    }
    return FS_OK;
}

fs_status fs_case_refresh(fs_case *settings, fs_error *error)
{
    FS_TRY(settle_constants(settings, error));
    const fs_scope names = fs_case_scope(settings, FS_NUMBER_SCOPE);
    for (fs_key key = 0; settings->constant_count > 0 && key < FS_ALL_KEYS; ++key) {
        fs_setting *setting = &settings->settings[key];
        if (setting->text != NULL) {
            const fs_status status =
                fs_key_parse(key, setting->text, &names, &setting->value, error);
            if (status != FS_OK) {
                fs_error_prefix(error, "%s%s: ", setting->origin,
                                fs_case_key_name(settings, key).text);
                return status;
            }
        }
    }
    return FS_OK;
}

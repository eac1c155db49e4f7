/* One case laid over another, as an experiment's is over a fit's. */
#include "case/case.h"

#include "base/text.h"

void fs_case_pin(fs_case *settings, const char *name)
{
    for (size_t k = 0; fs_constant_name(name) != NULL && k < settings->constant_count; ++k) {
        settings->definitions[k].is_pinned |=
            fs_same_word(settings->constants[k].name, fs_constant_name(name));
    }
    fs_key key = FS_KEYS;
    if (fs_constant_name(name) == NULL && fs_case_find_key(settings, name, &key, NULL) == FS_OK) {
        settings->settings[key].is_pinned = settings->settings[key].text != NULL;
    }
    fs_case_drop_empty_name(settings, FS_OK);
}

static fs_status restore_pinned(fs_case *laid, const fs_case *settings, fs_error *error)
{
    fs_case pinned = *settings; /* which borrows their texts */
    pinned.constant_count = 0;
    for (size_t k = 0; k < settings->constant_count; ++k) {
        if (settings->definitions[k].is_pinned) {
            pinned.constants[pinned.constant_count] = settings->constants[k];
            pinned.definitions[pinned.constant_count++] = settings->definitions[k];
        }
    }
    for (fs_key key = 0; key < FS_ALL_KEYS; ++key) {
        pinned.settings[key].text =
            settings->settings[key].is_pinned ? settings->settings[key].text : NULL;
    }
    return fs_case_merge(laid, &pinned, error);
}

fs_status fs_case_overlay(const fs_case *settings, const char *path, fs_case **laid,
                          fs_error *error)
{
    FS_TRY(fs_case_copy(settings, laid, error));
    FS_TRY(fs_case_read(*laid, path, error));
    return restore_pinned(*laid, settings, error);
}

/* Writes a case as a case file. */
#include "case/case.h"

#include "base/text.h"

#include <stdlib.h>
#include <string.h>

char *fs_case_text(const fs_case *settings)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (stream == NULL) {
        return NULL;
    }
    fs_key_name section = {"constants."};
    bool is_first = settings->constant_count == 0;
    for (size_t k = 0; k < settings->constant_count; ++k) {
        fprintf(stream, "%s%s = %s\n", k == 0 ? "[constants]\n" : "", settings->constants[k].name,
                fs_number_text(settings->constants[k].value).text);
    }
    for (fs_key key = 0; key < FS_ALL_KEYS; ++key) {
        const char *value = settings->settings[key].text;
        if (value == NULL || (fs_key_entry_of(key)->is_implied &&
                              strcmp(value, fs_key_entry_of(key)->fallback) == 0)) {
            continue;
        }
        const fs_key_name name = fs_case_key_name(settings, key);
        const size_t dot = strcspn(name.text, ".");
        if (strncmp(section.text, name.text, dot + 1) != 0) {
            fprintf(stream, "%s[%.*s]\n", is_first ? "" : "\n", (int)dot, name.text);
            is_first = false;
            section = name;
        }
        const char *quote = strpbrk(value, ";#") == NULL ? ""
                            : strchr(value, '"') == NULL ? "\""
                                                         : "'";
        fprintf(stream, "%s = %s%s%s\n", name.text + dot + 1, quote, value, quote);
    }
    fclose(stream);
    return text;
}

static fs_status write_held(const fs_setting *setting, const char *folder, fs_error *error)
{
    FS_TRY(fs_make_folder(fs_path_in(folder, "held").text, error));
    fs_output output;
    FS_TRY(fs_output_open(&output, fs_path_in(folder, "%s", setting->text).text, error));
    const fs_bytes content = fs_held_bytes(setting->held);
    fwrite(content.bytes, 1, content.size, output.stream);
    return fs_output_close(&output, FS_OK, error);
}

fs_status fs_case_write(const fs_case *settings, const char *folder, fs_error *error)
{
    for (fs_key key = 0; key < FS_ALL_KEYS; ++key) {
        if (settings->settings[key].held != NULL) {
            FS_TRY(write_held(&settings->settings[key], folder, error));
        }
    }
    char *text = fs_case_text(settings);
    const fs_status status =
        text == NULL ? FS_OUT_OF_MEMORY(error)
                     : fs_write_text_file(fs_path_in(folder, "case.ini").text, text, error);
    free(text);
    return status;
}

/* Reads case files. inih parses the sections and keys. Its line length is a process-wide setting,
 * so each value is held back from it and may be of any length. */
#include "case/case.h"

#include "base/text.h"
#include "io/dataset.h"
#include "io/decode.h"

#include <ini.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    fs_case *settings;
    const char *path;
    fs_path folder;
    char *rest;       /* of the text */
    char *value;      /* of the current line */
    bool reads_names; /* of constants, maps and fields, in a first pass, so that their sections may
                         stand anywhere */
    int line;
    size_t constants_read;
    fs_constant seen[FS_MOST_CONSTANTS]; /* with their lines as values */
    int lines[FS_ALL_KEYS];              /* where each key was set */
    fs_status status;
    fs_error *error;
} reader;

static char *next_line(char *buffer, int size, void *context)
{
    reader *file = context;
    if (file->rest == NULL || file->status != FS_OK) {
        return NULL;
    }
    char *line = strsep(&file->rest, "\n");
    ++file->line;
    const size_t head = strcspn(line, "=:;#");
    const bool has_value = line[head] == '=' || line[head] == ':';
    file->value = line + head + (has_value ? 1 : 0);
    line[head] = '\0';
    fs_plain_symbols(line);
    line = fs_trim(line);
    const char *bracket = strchr(line, ']');
    /* inih would pass over whatever follows a section's name, so it is given a bad line. */
    const bool trails = *line == '[' && (has_value || (bracket != NULL && bracket[1] != '\0'));
    fs_format(buffer, (size_t)size, "%.48s%s\n", trails ? "[" : line,
              has_value && !trails ? "=" : "");
    return buffer;
}

/* Cuts off a comment and takes off quotes. A file's name may hold '#' or ';' before its extension.
 */
static char *bare_value(char *value)
{
    static const char *const quotes[][2] = {
        {"\"", "\""}, {"'", "'"}, {"\u201C", "\u201D"}, {"\u2018", "\u2019"}};
    value = fs_trim(value);
    while (strncmp(value, "\u00A0", 2) == 0) {
        value = fs_trim(value + 2);
    }
    for (size_t k = 0; k < FS_LENGTH(quotes); ++k) {
        const size_t width = strlen(quotes[k][0]);
        char *end =
            strncmp(value, quotes[k][0], width) == 0 ? strstr(value + width, quotes[k][1]) : NULL;
        if (end != NULL && strchr(";#", end[width + strspn(end + width, " \t")]) != NULL) {
            *end = '\0';
            return value + width;
        }
    }
    for (char *mark = strpbrk(value, ";#"); mark != NULL; mark = strpbrk(mark + 1, ";#")) {
        char word[256];
        fs_format(word, sizeof word, "%.*s", (int)strcspn(mark + 1, ";# \t"), mark + 1);
        const bool in_name =
            mark > value && strchr(" \t", mark[-1]) == NULL && fs_names_dataset(word);
        if (!in_name) {
            *mark = '\0';
            break;
        }
    }
    value = fs_trim(value);
    for (size_t n = strlen(value); n >= 2 && strcmp(value + n - 2, "\u00A0") == 0;
         n = strlen(fs_trim(value))) {
        value[n - 2] = '\0';
    }
    return value;
}

static fs_status set_constant(reader *file, const char *name)
{
    for (size_t k = 0; k < file->constants_read; ++k) {
        if (fs_same_word(name, file->seen[k].name)) {
            return FS_REFUSE(
                file->error,
                "constants.%s is repeated, in some letter case; it was first set on line %.0f",
                name, file->seen[k].value);
        }
    }
    FS_TRY(fs_case_set_constant(file->settings, name, bare_value(file->value), file->error));
    fs_constant *seen = &file->seen[file->constants_read++];
    fs_format(seen->name, sizeof seen->name, "%s", name);
    seen->value = file->line;
    return FS_OK;
}

static fs_status set_key(reader *file, const char *section, const char *name)
{
    fs_path origin;
    char section_name[64];
    char full_name[160];
    fs_format(origin.text, sizeof origin.text, "%s:%d: ", file->path, file->line);
    fs_format(section_name, sizeof section_name, "%s", section);
    fs_format(full_name, sizeof full_name, "%s%s%s", fs_trim(section_name),
              *section == '\0' ? "" : ".", name);
    const bool is_constant = fs_constant_name(full_name) != NULL;
    if (fs_key_gives_name(full_name) != file->reads_names) {
        return FS_OK;
    }
    if (is_constant) {
        const fs_status status = set_constant(file, fs_constant_name(full_name));
        if (status != FS_OK) {
            fs_error_prefix(file->error, "%s", origin.text);
        }
        return status;
    }
    fs_key key = FS_KEYS;
    if (fs_case_find_key(file->settings, full_name, &key, file->error) != FS_OK) {
        fs_error_prefix(file->error, "%s", origin.text);
        return FS_BAD_INPUT;
    }
    if (file->lines[key] != 0) {
        return FS_REFUSE(file->error, "%s%s is repeated; it was first set on line %d", origin.text,
                         fs_case_key_name(file->settings, key).text, file->lines[key]);
    }
    file->lines[key] = file->line;
    return fs_case_assign(file->settings, key, bare_value(file->value), origin.text,
                          file->folder.text, file->error);
}

static int on_key(void *context, const char *section, const char *name, const char *value)
{
    (void)value;
    reader *file = context;
    file->status = set_key(file, section, name);
    return file->status == FS_OK;
}

fs_status fs_case_parse(fs_case *settings, const unsigned char *bytes, size_t size,
                        const char *path, fs_error *error)
{
    char *text = NULL;
    const fs_status decoded = fs_decode_text(bytes, size, &text, error);
    if (decoded != FS_OK) {
        fs_error_prefix(error, "%s: ", path);
        return decoded;
    }
    reader file = {.path = path, .error = error};
    const char *slash = strrchr(path, '/');
    fs_format(file.folder.text, sizeof file.folder.text, "%.*s",
              slash == NULL ? 0 : (int)(slash + 1 - path), path);
    file.status = fs_case_copy(settings, &file.settings, error);
    for (int pass = 0; pass < 2 && file.status == FS_OK; ++pass) {
        char *copy = file.rest = strdup(text);
        file.reads_names = pass == 0;
        file.line = 0;
        file.status = copy == NULL ? FS_OUT_OF_MEMORY(error) : FS_OK;
        const int bad_line = ini_parse_stream(next_line, &file, on_key, &file);
        if (pass == 1 && bad_line > 0 && (file.status == FS_OK || bad_line < file.line)) {
            file.status =
                FS_REFUSE(error, "%s:%d: expected '[section]' or 'key = value'", path, bad_line);
        }
        free(copy);
    }
    if (file.status == FS_OK) {
        file.status = fs_case_merge(settings, file.settings, error);
    }
    fs_case_free(file.settings);
    free(text);
    return file.status;
}

fs_status fs_case_read(fs_case *settings, const char *path, fs_error *error)
{
    fs_bytes content;
    FS_TRY(fs_read_file(path, FS_LARGEST_CASE_FILE, &content, error));
    const fs_status status = fs_case_parse(settings, content.bytes, content.size, path, error);
    fs_bytes_free(&content);
    return status;
}

fs_status fs_case_of_text(const char *text, fs_case **settings, fs_error *error)
{
    FS_TRY(fs_case_create(settings, error));
    return fs_case_parse(*settings, (const unsigned char *)text, strlen(text), "a built-in case",
                         error);
}

fs_case *fs_case_of_folder(const char *folder)
{
    fs_case *settings = NULL;
    if (fs_case_create(&settings, NULL) != FS_OK ||
        fs_case_read(settings, fs_path_in(folder, "case.ini").text, NULL) != FS_OK) {
        fs_case_free(settings);
        return NULL;
    }
    return settings;
}

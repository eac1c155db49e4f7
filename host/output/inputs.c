#include "output/inputs.h"

#include "base/text.h"
#include "output/writer.h"

#include <inttypes.h>
#include <isa-l/crc64.h>
#include <string.h>
#include <sys/stat.h>

static const char *const files[] = {"inputs.csv", NULL};

typedef struct {
    char text[64];
} input_row;

/* Empty for a key that names no file, or none that can be read. */
static input_row row_of(const fs_plan *plan, fs_key key)
{
    input_row row = {""};
    const fs_input input = fs_plan_input(plan, key);
    fs_bytes file = {0};
    if (input.path != NULL && fs_key_takes_path(key, input.path) &&
        (input.held != NULL || fs_map_file(input.path, &file, NULL) == FS_OK)) {
        const fs_bytes content = input.held == NULL ? file : fs_held_bytes(input.held);
        fs_format(row.text, sizeof row.text, "%s,%016" PRIx64 "\n",
                  fs_case_key_name(plan->settings, key).text,
                  crc64_ecma_refl(0, content.bytes, content.size));
    }
    fs_bytes_free(&file);
    return row;
}

/* A resumed run reads none of them again. */
static fs_status write_inputs(void *state, const fs_view *view, fs_error *error)
{
    (void)state;
    char text[sizeof(input_row) * (4 + FS_MOST_MAPS + FS_MOST_DECLARED)] = "key,crc64\n";
    const size_t header = strlen(text);
    for (fs_key key = 0; view->earlier_series == NULL && key < FS_ALL_KEYS; ++key) {
        fs_append(text, sizeof text, "%s", row_of(view->plan, key).text);
    }
    return text[header] == '\0'
               ? FS_OK
               : fs_write_text_file(fs_path_in(view->folder, "%s", *files).text, text, error);
}

const fs_writer fs_input_writer = {.files = files, .on = {[FS_ON_BEGIN] = write_inputs}};

static bool is_newer(const char *path, const char *other)
{
    struct stat info;
    struct stat others;
    return stat(path, &info) == 0 && stat(other, &others) == 0 && info.st_mtime > others.st_mtime;
}

/* Earlier releases wrote no checksums, so for their runs the files' times decide. */
fs_key fs_changed_input(const fs_plan *plan, const char *folder)
{
    fs_bytes stored = {0};
    const bool has_sums = fs_read_file(fs_path_in(folder, "%s", *files).text, FS_LARGEST_CASE_FILE,
                                       &stored, NULL) == FS_OK;
    fs_key key = 0;
    for (; key < FS_ALL_KEYS; ++key) {
        const char *path = fs_plan_text(plan, key);
        if (has_sums ? strstr((const char *)stored.bytes, row_of(plan, key).text) == NULL
                     : path != NULL && fs_key_takes_path(key, path) &&
                           is_newer(path, fs_path_in(folder, "case.ini").text)) {
            break;
        }
    }
    fs_bytes_free(&stored);
    return key < FS_ALL_KEYS ? key : FS_KEYS;
}

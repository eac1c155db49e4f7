#include "io/results.h"

#include "base/text.h"

#include <assert.h>
#include <dirent.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool matches(const char *pattern, const char *name, bool is_plot)
{
    for (; *pattern != '\0'; ++pattern) {
        if (is_plot && strcmp(pattern, ".png") == 0) {
            return matches(".png", name, false) || matches(".svg", name, false) ||
                   matches(".pdf", name, false);
        }
        const size_t digits = strspn(name, "0123456789");
        if (*pattern == '#' ? digits < 4 : *pattern != *name) {
            return false;
        }
        name += *pattern == '#' ? digits : 1;
    }
    return *name == '\0' || strcmp(name, FS_TEMPORARY_SUFFIX) == 0;
}

/* Returns true to end the search. */
typedef bool visitor(const char *path, void *context);

static bool find(const char *folder, const char *const *patterns, visitor *visit, void *context)
{
    bool ended = false;
    for (; *patterns != NULL && !ended; ++patterns) {
        const char *slash = strchr(*patterns, '/');
        const fs_path parent =
            fs_path_in(folder, "%.*s", slash == NULL ? 0 : (int)(slash + 1 - *patterns), *patterns);
        DIR *listing = opendir(parent.text);
        if (listing == NULL) {
            continue;
        }
        for (const struct dirent *entry = readdir(listing); entry != NULL && !ended;
             entry = readdir(listing)) {
            if (matches(slash == NULL ? *patterns : slash + 1, entry->d_name, slash == NULL)) {
                fs_path path = parent;
                fs_append(path.text, sizeof path.text, "%s", entry->d_name);
                ended = visit(path.text, context);
            }
        }
        closedir(listing);
    }
    return ended;
}

static bool note_path(const char *path, void *context)
{
    fs_path *found = context;
    fs_format(found->text, sizeof found->text, "%s", path);
    return true;
}

bool fs_results_exist(const char *folder, const char *const *patterns)
{
    fs_path found;
    return find(folder, patterns, note_path, &found);
}

static bool is_same_file(const char *path, void *context)
{
    const struct stat *wanted = context;
    struct stat details;
    return stat(path, &details) == 0 && details.st_dev == wanted->st_dev &&
           details.st_ino == wanted->st_ino;
}

bool fs_results_include(const char *folder, const char *const *patterns, const char *path)
{
    struct stat wanted;
    return stat(path, &wanted) == 0 && find(folder, patterns, is_same_file, &wanted);
}

fs_status fs_results_check(const char *folder, const char *const *patterns, bool overwrite,
                           fs_error *error)
{
    fs_path found;
    if (*folder == '\0' || strlen(folder) > FS_LONGEST_FOLDER) {
        return FS_REFUSE(error, "a folder's name must have 1 to %d characters", FS_LONGEST_FOLDER);
    }
    if (!overwrite && find(folder, patterns, note_path, &found)) {
        return FS_REFUSE(
            error,
            "%s already holds results (%s); choose another folder, or overwrite them with --force",
            folder, found.text);
    }
    return FS_OK;
}

fs_status fs_results_claim(const char *folder, const char *const *patterns, bool overwrite,
                           fs_claim *claim, fs_error *error)
{
    FS_TRY(fs_results_check(folder, patterns, true, error));
    FS_TRY(fs_claim_folder(folder, claim, error));
    const fs_status status = fs_results_check(folder, patterns, overwrite, error);
    if (status != FS_OK) {
        fs_claim_release(claim);
    }
    return status;
}

static bool fails_to_remove(const char *path, void *error)
{
    return unlink(path) != 0 && fs_fail_on_file("remove", path, error) != FS_OK;
}

fs_status fs_results_clear(const char *folder, const char *const *patterns, fs_error *error)
{
    FS_TRY(fs_make_folder(folder, error));
    if (find(folder, patterns, fails_to_remove, error)) {
        return FS_FAILED;
    }
    for (; *patterns != NULL; ++patterns) {
        const char *slash = strchr(*patterns, '/');
        if (slash != NULL) {
            /* This leaves a folder that still holds the user's files. */
            rmdir(fs_path_in(folder, "%.*s", (int)(slash - *patterns), *patterns).text);
        }
    }
    return FS_OK;
}

void fs_file_list_add(fs_file_list *list, const char *format, ...)
{
    assert(list->text_count < FS_LENGTH(list->texts));
    char *text = list->texts[list->text_count++];
    va_list arguments;
    va_start(arguments, format);
    fs_format_list(text, sizeof *list->texts, format, arguments);
    va_end(arguments);
    fs_file_list_add_all(list, (const char *const[]){text, NULL});
}

void fs_file_list_add_all(fs_file_list *list, const char *const *patterns)
{
    for (; *patterns != NULL; ++patterns) {
        assert(list->count + 1 < FS_LENGTH(list->patterns));
        list->patterns[list->count++] = *patterns;
    }
}

/* Guards a folder's results, and removes only files that the program writes. */
#ifndef FS_RESULTS_H
#define FS_RESULTS_H

#include "io/claim.h"

/* Patterns are names relative to the folder, at most one level down, in which '#' stands for a
 * number of four digits or more. A plot's .png, in the folder itself, stands for .svg and .pdf too.
 * The list ends with NULL. */
bool fs_results_exist(const char *folder, const char *const *patterns);
/* Whether `path` is one of the results. */
bool fs_results_include(const char *folder, const char *const *patterns, const char *path);
/* Refuses a folder with results, unless they may be overwritten. Writes nothing. */
fs_status fs_results_check(const char *folder, const char *const *patterns, bool overwrite,
                           fs_error *error);
/* The same, once it has claimed the folder. A refusal leaves no claim. */
fs_status fs_results_claim(const char *folder, const char *const *patterns, bool overwrite,
                           fs_claim *claim, fs_error *error);

/* Makes the folder, and removes these files from it. */
fs_status fs_results_clear(const char *folder, const char *const *patterns, fs_error *error);

/* A list of patterns, some of which hold a case's own names. It starts as zeros, and may not be
 * copied. */
typedef struct {
    const char *patterns[384];
    size_t count, text_count;
    char texts[320][64];
} fs_file_list;

void fs_file_list_add(fs_file_list *list, const char *format, ...) FS_PRINTF(2);
void fs_file_list_add_all(fs_file_list *list, const char *const *patterns);

#endif

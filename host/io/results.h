/* Guards a folder's results, and removes only files that the program writes. */
#ifndef FS_RESULTS_H
#define FS_RESULTS_H

#include "io/claim.h"

/* Patterns are names relative to the folder, at most one level down, in which '#' stands for a
 * number of four digits or more. The list ends with NULL. */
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

#endif

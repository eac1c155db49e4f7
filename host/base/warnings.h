/* What a user should know of a result. */
#ifndef FS_BASE_WARNINGS_H
#define FS_BASE_WARNINGS_H

#include "base/error.h"

enum { FS_MOST_WARNINGS = 48, FS_WARNING_SIZE = 400 };

typedef struct {
    char texts[FS_MOST_WARNINGS][FS_WARNING_SIZE];
    size_t count;
} fs_warnings;

/* Adds a warning, unless the list has it already. */
void fs_warn(fs_warnings *warnings, const char *format, ...) FS_PRINTF(2);

/* Whether any holds these words. */
bool fs_has_warned(const fs_warnings *warnings, const char *words);
/* Adds those of another list, but for any that differs only in its numbers from one that is there.
 */
void fs_warn_of_new_causes(fs_warnings *warnings, const fs_warnings *others);

/* A caller's monitor, and what it has been told. */
typedef struct {
    fs_monitor monitor; /* may be NULL */
    void *context;
    size_t warnings_told;
    bool interrupted;
} fs_observer;

/* Passes on the new warnings and the time. False once the monitor has asked to stop. */
bool fs_observer_report(fs_observer *observer, const fs_warnings *warnings, double t, double end);

#endif

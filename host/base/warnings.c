#include "base/warnings.h"

#include "base/text.h"

#include <string.h>

void fs_warn(fs_warnings *warnings, const char *format, ...)
{
    char text[FS_WARNING_SIZE];
    va_list arguments;
    va_start(arguments, format);
    fs_format_list(text, sizeof text, format, arguments);
    va_end(arguments);
    for (size_t k = 0; k < warnings->count; ++k) {
        if (strcmp(warnings->texts[k], text) == 0) {
            return;
        }
    }
    if (warnings->count < FS_MOST_WARNINGS) {
        memcpy(warnings->texts[warnings->count++], text, sizeof text);
    }
}

bool fs_observer_report(fs_observer *observer, const fs_warnings *warnings, double t, double end)
{
    const char *warning = NULL;
    do {
        warning = observer->warnings_told < warnings->count
                      ? warnings->texts[observer->warnings_told++]
                      : NULL;
        if (observer->monitor != NULL && !observer->monitor(observer->context, t, end, warning)) {
            observer->interrupted = true;
        }
    } while (warning != NULL);
    return !observer->interrupted;
}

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

bool fs_has_warned(const fs_warnings *warnings, const char *words)
{
    for (size_t k = 0; k < warnings->count; ++k) {
        if (strstr(warnings->texts[k], words) != NULL) {
            return true;
        }
    }
    return false;
}

static const char *after_number(const char *text)
{
    const bool is_number = text[*text == '-'] >= '0' && text[*text == '-'] <= '9';
    return is_number ? text + strspn(text, "0123456789.e+-") : text;
}

static bool differ_only_in_numbers(const char *a, const char *b)
{
    for (;; ++a, ++b) {
        a = after_number(a);
        b = after_number(b);
        if (*a != *b || *a == '\0') {
            return *a == *b;
        }
    }
}

void fs_warn_of_new_causes(fs_warnings *warnings, const fs_warnings *others)
{
    for (size_t k = 0; k < others->count; ++k) {
        bool is_new = true;
        for (size_t m = 0; m < warnings->count; ++m) {
            is_new = is_new && !differ_only_in_numbers(warnings->texts[m], others->texts[k]);
        }
        if (is_new) {
            fs_warn(warnings, "%s", others->texts[k]);
        }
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

#include "base/error.h"

#include "base/text.h"

#include <stdarg.h>
#include <string.h>

void fs_error_set(fs_error *error, const char *format, ...)
{
    if (error != NULL) {
        va_list arguments;
        va_start(arguments, format);
        fs_format_list(error->message, sizeof error->message, format, arguments);
        va_end(arguments);
    }
}

void fs_error_prefix(fs_error *error, const char *format, ...)
{
    if (error != NULL) {
        const fs_error cause = *error;
        va_list arguments;
        va_start(arguments, format);
        fs_format_list(error->message, sizeof error->message, format, arguments);
        va_end(arguments);
        fs_append(error->message, sizeof error->message, "%s", cause.message);
    }
}

/* Shorthands that every file may use. */
#ifndef FS_MACROS_H
#define FS_MACROS_H

#include <stdbool.h>
#include <stddef.h>

#define FS_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
#define FS_LENGTH(array) (sizeof(array) / sizeof((array)[0]))

#endif

/* Reporting failure through a status and a caller's fs_error. */
#ifndef FS_ERROR_H
#define FS_ERROR_H

#include "base/macros.h"
#include "fstefan.h"

void fs_error_set(fs_error *error, const char *format, ...) FS_PRINTF(2);
/* Puts context in front of the message that is there. */
void fs_error_prefix(fs_error *error, const char *format, ...) FS_PRINTF(2);

#define FS_FAIL(error, ...) (fs_error_set(error, __VA_ARGS__), (fs_status)FS_FAILED)
#define FS_REFUSE(error, ...) (fs_error_set(error, __VA_ARGS__), (fs_status)FS_BAD_INPUT)
#define FS_OUT_OF_MEMORY(error) FS_FAIL(error, "the host is out of memory")

#define FS_TRY(call)                                                                               \
    do {                                                                                           \
        const fs_status tried = (call);                                                            \
        if (tried != FS_OK) {                                                                      \
            return tried;                                                                          \
        }                                                                                          \
    } while (0)

#endif

/* Text as editors save it, made plain. */
#ifndef FS_DECODE_H
#define FS_DECODE_H

#include "base/error.h"

/* UTF-8, UTF-16 or Windows-1252 bytes as UTF-8 with LF line ends and no byte-order mark. Release
 * *text with free. */
fs_status fs_decode_text(const unsigned char *bytes, size_t count, char **text, fs_error *error);
/* Whether the first bytes hold no control codes. */
bool fs_starts_as_text(const unsigned char *bytes, size_t count);

#endif

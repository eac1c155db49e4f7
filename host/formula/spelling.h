/* From the spellings of MATLAB, Python and Julia to the parser's own. */
#ifndef FS_FORMULA_SPELLING_H
#define FS_FORMULA_SPELLING_H

#include "base/error.h"

#define FS_NAME_LETTERS "abcdefghijklmnopqrstuvwxyz_0123456789"
#define FS_NOT "~" /* Python's `not`, which binds more loosely than a comparison */

/* Of the unsigned decimal number with which a text starts, or 0. */
size_t fs_number_length(const char *text);
/* `plain` has room for thrice the text. It gets lower case, and '&', '|', '!' and FS_NOT for the
 * logic. A spelling that cannot be taken is refused with one that can. */
fs_status fs_respell(const char *text, char *plain, fs_error *error);
/* If the text has one comparison, a < b, writes a-b, which is negative where it holds. */
bool fs_comparison_as_difference(const char *text, char *difference, size_t size);

#endif

/* Numbers as text, for files that hold millions. */
#ifndef FS_BASE_DIGITS_H
#define FS_BASE_DIGITS_H

#include "base/text.h"

/* Writes what "%.17g" does in the C locale, several times as fast, and returns its end. There must
 * be room for an fs_number. The text is not terminated. */
char *fs_put_all_digits(char *text, double value);

#endif

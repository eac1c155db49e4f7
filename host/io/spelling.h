/* From the spellings of MATLAB, Python and Julia to muparser's. */
#ifndef FS_IO_SPELLING_H
#define FS_IO_SPELLING_H

#include "base/error.h"

/* In _c(a, relation, b, relation, c, ...) each relation is a sum of these. */
enum { FS_BELOW = 1, FS_EQUAL = 2, FS_ABOVE = 4 };

/* Logic becomes calls: _a(...) for all, _o(...) for any, _n(x) for not, and _c(...) for a chain of
 * comparisons. A spelling that cannot be taken is refused with one that can. Free *plain. */
fs_status fs_respell(const char *text, char **plain, fs_error *error);
/* If the text has one comparison, a < b, writes a-b, which is negative where it holds. */
bool fs_comparison_as_difference(const char *text, char *difference, size_t size);

#endif

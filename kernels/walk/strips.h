/* How a kernel reaches nodes that lie in a row: in strips, which a CPU vectorises, and which on a
 * GPU are one node long. */
#ifndef FS_STRIPS_H
#define FS_STRIPS_H

#include "portable/portable.h"

/* NOLINTBEGIN(bugprone-macro-parentheses): the first arguments are names to declare. */
#if FS_WHOLE_ROWS
#define STRIP_LENGTH(most) (most)
#define FIRST_COLUMN 0
#define END_COLUMN(columns) (columns)
/* Each item of a list has `parts`. A work-item takes so many of one item, from `first` on. */
#define PARTS_AT_ONCE(parts) (parts)
#define FOR_EACH_PART(n, first, count, parts)                                                      \
    FOR_EACH (n, count)                                                                            \
        for (int first = 0, n##_once = 1; n##_once; n##_once = 0)
/* A group shares a box in strips, each from `first` to `end` in row b. */
#define FOR_EACH_STRIP(first, end, b, width, height)                                               \
    for (int b = 0, first = 0, end = (width); b < (height); ++b)
#else
#define STRIP_LENGTH(most) 1
#define FIRST_COLUMN ((int)get_global_id(0))
#define PARTS_AT_ONCE(parts) 1
#define FOR_EACH_PART(n, first, count, parts)                                                      \
    FOR_EACH (n##_index, (count) * (parts))                                                        \
        for (int n = n##_index / (parts), first = n##_index - n * (parts), n##_once = 1; n##_once; \
             n##_once = 0)
#define END_COLUMN(columns) lesser_int(FIRST_COLUMN + 1, columns)
#define FOR_EACH_STRIP(first, end, b, width, height)                                               \
    FOR_EACH_IN_BOX (first, b, width, height)                                                      \
        for (int end = first + 1; end > 0; end = 0)
#endif
/* In the next two, the passes must not depend on each other. */
#define FOR_EACH_ALONG(k, from, to)                                                                \
    VECTORISE                                                                                      \
    for (int k = (from); k < (to); ++k)
#define FOR_EACH_COLUMN(i, from, to)                                                               \
    FOR_EACH_ALONG (i, greater_int(FIRST_COLUMN, from), END_COLUMN(to))
/* The places of the bits that are set. */
#define FOR_EACH_BIT(a, bits)                                                                      \
    for (fs_node_mask a##_left = (bits); a##_left != 0; a##_left &= a##_left - 1)                  \
        for (int a = lowest_bit(a##_left); a >= 0; a = -1)
/* NOLINTEND(bugprone-macro-parentheses) */

#endif

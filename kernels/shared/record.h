/* Merging records, on the device and on the host. The includer defines `real` and INLINE. */
#ifndef FS_RECORD_H
#define FS_RECORD_H

#include "shared/layout.h"

INLINE void clear_record(real *record)
{
    for (int k = 0; k < FS_RECORD_COUNTS; ++k) {
        record[k] = k < FS_RECORD_SUMS ? 0 : (real)-1e30F;
    }
}

INLINE void raise_to(real *entry, real value)
{
    *entry = *entry > value ? *entry : value;
}

INLINE void raise_position(real *entry, real column, real offset)
{
    if ((column - entry[0]) + (offset - entry[1]) > 0) {
        entry[0] = column;
        entry[1] = offset;
    }
}

/* Merges entry k of another record into `entry`. A position's two entries go together. */
INLINE void merge_entry(int k, real *entry, real other, real others_next)
{
    if (k < FS_RECORD_SUMS) {
        *entry += other;
    } else if (k < FS_RECORD_MAXIMA_END) {
        raise_to(entry, other);
    } else {
        raise_position(entry, other, others_next);
    }
}

/* 0 for the second of a pair. */
INLINE int width_of_entry(int k)
{
    return k < FS_RECORD_MAXIMA_END ? 1 : (k - FS_RECORD_MAXIMA_END) % 2 == 0 ? 2 : 0;
}

#endif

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

INLINE void merge_record(real *record, const real *part)
{
    for (int k = 0; k < FS_RECORD_SUMS; ++k) {
        record[k] += part[k];
    }
    for (int k = FS_RECORD_SUMS; k < FS_RECORD_MAXIMA_END; ++k) {
        raise_to(record + k, part[k]);
    }
    for (int k = FS_RECORD_MAXIMA_END; k < FS_RECORD_COUNTS; k += 2) {
        raise_position(record + k, part[k], part[k + 1]);
    }
}

#endif

/* Interpolation between front points. */
#ifndef FS_ALONG_FRONT_H
#define FS_ALONG_FRONT_H

#include "portable.h"

INLINE int end_of_chord(GLOBAL const fs_link *links, int n)
{
    return links[n].next == FS_NONE ? n : links[n].next;
}

/* The value a share t along the chord from point n, to third order. The chords on either side give
 * the bend, each weighted by its squared length, since points can all but coincide. */
INLINE real along_front(GLOBAL const fs_link *links, GLOBAL const fs_point *points,
                        GLOBAL const real *values, int n, real t)
{
    const int end = end_of_chord(links, n);
    const int before = links[n].previous;
    const int after = links[end].next;
    const real length = points[n].length;
    const real rise = values[end] - values[n];
    const real length_before = before == FS_NONE ? length : points[before].length;
    const real length_after = after == FS_NONE ? length : points[end].length;
    const real rise_before = before == FS_NONE ? -rise : values[n] - values[before];
    const real rise_after = after == FS_NONE ? -rise : values[after] - values[end];
    const real tiny = R(1e-12);
    const real bend_before = length_before * (rise * length_before - rise_before * length) /
                             (length_before + length + tiny);
    const real bend_after =
        length_after * (rise_after * length - rise * length_after) / (length_after + length + tiny);
    const real bend = length * (bend_before + bend_after) /
                      (square(length_before) + square(length_after) + R(0.01));
    return values[n] + t * (rise - (1 - t) * bend);
}

#endif

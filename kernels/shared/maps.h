/* Sampling a user's map, on the device and on the host. The includer defines `real`, GLOBAL and
 * INLINE. */
#ifndef FS_MAPS_H
#define FS_MAPS_H

#include "shared/operations.h"

typedef struct {
    int low, high;
    real share; /* of the higher */
} pixel_pair;

/* Beyond its edge a map repeats its last pixel, unless it wraps. */
INLINE pixel_pair pixels_around(real place, int count, bool wraps)
{
    const real last = (real)(wraps ? count : count - 1);
    const real first = wraps ? -1 : 0;
    const real within = place > first ? (place < last ? place : last) : first;
    const int low = (int)floor(within);
    const pixel_pair pair = {low < 0 ? count - 1 : (low < count ? low : 0),
                             low + 1 < count ? low + 1 : 0, within - (real)low};
    return pair;
}

/* Exact between equal pixels, and never beyond either. */
INLINE real blend_of(real low, real high, real share)
{
    return low == high || share == 0 ? low : (1 - share) * low + share * high;
}

INLINE real map_at(GLOBAL const real *map, int columns, int rows, real x, real y)
{
    const pixel_pair across = pixels_around(x * map[FS_MAP_SCALE_X] - map[FS_MAP_ORIGIN], columns,
                                            map[FS_MAP_WRAPS_X] != 0);
    const pixel_pair up =
        pixels_around(y * map[FS_MAP_SCALE_Y] - map[FS_MAP_ORIGIN], rows, map[FS_MAP_WRAPS_Y] != 0);
    GLOBAL const real *low = map + FS_MAP_HEAD + up.low * columns;
    GLOBAL const real *high = map + FS_MAP_HEAD + up.high * columns;
    return blend_of(blend_of(low[across.low], low[across.high], across.share),
                    blend_of(high[across.low], high[across.high], across.share), up.share);
}

#endif

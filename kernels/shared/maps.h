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

/* Exact between equal pixels, and never beyond either. Beside a gap it is the nearer pixel, so a
 * map has a value just where that has one. */
INLINE real blend_of(real low, real high, real share, bool takes_nearer)
{
    const real blend = low == high || share == 0 ? low : (1 - share) * low + share * high;
    return takes_nearer || isnan(blend) ? (2 * share < 1 ? low : high) : blend;
}

INLINE real map_at(GLOBAL const real *map, int columns, int rows, real x, real y)
{
    const pixel_pair across = pixels_around(x * map[FS_MAP_SCALE_X] - map[FS_MAP_ORIGIN], columns,
                                            map[FS_MAP_WRAPS_X] != 0);
    const pixel_pair up =
        pixels_around(y * map[FS_MAP_SCALE_Y] - map[FS_MAP_ORIGIN], rows, map[FS_MAP_WRAPS_Y] != 0);
    GLOBAL const real *low = map + FS_MAP_HEAD + up.low * columns;
    GLOBAL const real *high = map + FS_MAP_HEAD + up.high * columns;
    const bool has_classes = map[FS_MAP_KIND] == FS_MAP_OF_CLASSES;
    return blend_of(blend_of(low[across.low], low[across.high], across.share, has_classes),
                    blend_of(high[across.low], high[across.high], across.share, has_classes),
                    up.share, has_classes);
}

/* The last of a curve's rising places that is not beyond this one, or else the first. */
INLINE int knot_before(GLOBAL const real *places, int count, real place)
{
    int low = 0;
    for (int high = count; high - low > 1;) {
        const int middle = (low + high) / 2;
        const bool is_before = places[middle] <= place;
        low = is_before ? middle : low;
        high = is_before ? high : middle;
    }
    return low;
}

/* Straight between its places, and level beyond them. */
INLINE real curve_at(GLOBAL const real *map, int count, real place)
{
    GLOBAL const real *places = map + FS_MAP_HEAD;
    GLOBAL const real *values = places + count;
    const int k = knot_before(places, count, place);
    return k + 1 < count && place > places[k]
               ? blend_of(values[k], values[k + 1],
                          (place - places[k]) / (places[k + 1] - places[k]), false)
               : values[k];
}

#endif

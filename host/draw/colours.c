#include "draw/colours.h"

#include <math.h>

/* Nine stops of viridis, by van der Walt and Smith (CC0). */
uint32_t fs_viridis(double share)
{
    static const uint32_t stops[] = {0x440154, 0x472D7B, 0x3B528B, 0x2C728E, 0x21908C,
                                     0x27AD81, 0x5DC863, 0xAADC32, 0xFDE725};
    const double place = fmin(fmax(share, 0), 1 - 1e-9) * 8;
    const size_t stop = (size_t)place;
    uint32_t colour = 0;
    for (unsigned shift = 0; shift <= 16; shift += 8) {
        const double from = stops[stop] >> shift & 255;
        const double to = stops[stop + 1] >> shift & 255;
        colour |= (uint32_t)lround(from + (place - (double)stop) * (to - from)) << shift;
    }
    return colour;
}

/* Okabe and Ito's palette without its yellow; a longer series runs through viridis. */
uint32_t fs_series_colour(size_t index, size_t count)
{
    static const uint32_t palette[] = {0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00, 0x56B4E9};
    return count <= FS_LENGTH(palette) ? palette[index % FS_LENGTH(palette)]
                                       : fs_viridis(0.9 * (double)index / (double)(count - 1));
}

#include "draw/colours.h"

#include <math.h>

static uint32_t between_stops(const uint32_t *stops, size_t count, double share)
{
    const double place = fmin(fmax(share, 0), 1 - 1e-9) * (double)(count - 1);
    const size_t stop = (size_t)place;
    uint32_t colour = 0;
    for (unsigned bit = 0; bit <= 16; bit += 8) {
        const double from = stops[stop] >> bit & 255;
        const double to = stops[stop + 1] >> bit & 255;
        colour |= (uint32_t)lround(from + (place - (double)stop) * (to - from)) << bit;
    }
    return colour;
}

/* Nine stops of viridis, by van der Walt and Smith (CC0). */
uint32_t fs_viridis(double share)
{
    static const uint32_t stops[] = {0x440154, 0x472D7B, 0x3B528B, 0x2C728E, 0x21908C,
                                     0x27AD81, 0x5DC863, 0xAADC32, 0xFDE725};
    return between_stops(stops, FS_LENGTH(stops), share);
}

uint32_t fs_rose(double share)
{
    static const uint32_t stops[] = {0xFFFAF6, 0xDDB5A5, 0xA56F5C, 0x5E3122};
    return between_stops(stops, FS_LENGTH(stops), share);
}

/* Okabe and Ito's palette without its yellow; a longer series runs through viridis. */
uint32_t fs_series_colour(size_t index, size_t count)
{
    static const uint32_t palette[] = {0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00, 0x56B4E9};
    return count <= FS_LENGTH(palette) ? palette[index % FS_LENGTH(palette)]
                                       : fs_viridis(0.9 * (double)index / (double)(count - 1));
}

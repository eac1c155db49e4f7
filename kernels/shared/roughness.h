/* Which spacing a density needs, on the device and on the host. The includer defines `real` and
 * INLINE. A coarse level errs by about a 240th of its fourth differences. */
#ifndef FS_ROUGHNESS_H
#define FS_ROUGHNESS_H

#include "shared/layout.h"

INLINE real fourth_difference(real far_low, real low, real middle, real high, real far_high)
{
    return ((far_low - middle) + (far_high - middle)) - 4 * ((low - middle) + (high - middle));
}

/* Beside an obstacle's edge a coarse level errs by about a first difference, which therefore counts
 * as this many fourth ones. */
enum { ROUGHNESS_OF_SLOPE = 100 };

/* Of a quadrant with that largest fourth difference. On the next level it would be 16 times as
 * large. The gap between the two tests keeps blocks from coming and going. */
INLINE int roughness_marks(real difference, real allowed)
{
    return (2 * 16 * difference > allowed ? FS_MARK_KEEP : 0) |
           (difference > 2 * allowed ? FS_MARK_SPLIT : 0);
}

#endif

/* A coarse level has the compact nine-point stencil that matches the finest level's five points to
 * fourth order. With the second differences X and Y, cells H wide, c = 1 / H^2, a = (1 - c) / 12
 * and a source s, it is
 *     cx X (1 + ay Y) g + cy Y (1 + ax X) g + (1 + ax X + ay Y + 3 ax ay X Y) s.
 * The last term, of fourth order, keeps that within a third of the five points that solve it.
 * On a body of revolution Y counts each side by its aperture. */
#ifndef FS_COMPACT_H
#define FS_COMPACT_H

#include "operator/guess.h"

/* Along x for a stride of 1, and along y for the patch's pitch. */
INLINE float source_difference(LOCAL const guess_patch *g, int k, int stride, row_apertures open)
{
    LOCAL const float *s = g->source + k;
    return (float)open.south * (s[-stride] - s[0]) + (float)open.north * (s[stride] - s[0]);
}

/* All but cx X g + cy Y g + s. It is of fourth order only as far as the diffusivity is level. */
INLINE real compact_part(LOCAL const guess_patch *g, int k, int pitch, real cx, real cy,
                         row_apertures open, real diffusivity)
{
    const row_apertures even = {1, 1};
    const real ax = (1 - cx) * (R(1.0) / 12);
    const real ay = (1 - cy) * (R(1.0) / 12);
    const real x = second_difference(g, k, 1);
    const real xy = open.south * (second_difference(g, k - pitch, 1) - x) +
                    open.north * (second_difference(g, k + pitch, 1) - x);
    const float sx = source_difference(g, k, 1, even);
    const float sxy = (float)open.south * (source_difference(g, k - pitch, 1, even) - sx) +
                      (float)open.north * (source_difference(g, k + pitch, 1, even) - sx);
    const float sy = source_difference(g, k, pitch, open);
    const float of_source = FMA((float)ax, sx, FMA((float)ay, sy, (float)(3 * ax * ay) * sxy));
    return FMA(diffusivity * (cx * ay + cy * ax), xy, (real)of_source);
}

#endif

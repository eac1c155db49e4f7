/* Looking up a typed term, on the device and on the host. The includer defines `real`, GLOBAL,
 * INLINE and FMA. */
#ifndef FS_PIECES_H
#define FS_PIECES_H

#include "parameters.h"

/* By the exponent and the leading bits of x. */
INLINE int piece_index(real x)
{
    union {
        float value;
        unsigned bits;
    } word;
    word.value = (float)x;
    const int step =
        (int)(word.bits >> 18 & 0x1FFF) - (127 + FS_LOWEST_OCTAVE) * FS_PIECES_AN_OCTAVE + 1;
    return (step < 0                  ? 0
            : step < FS_PIECES_A_SIGN ? step
                                      : FS_PIECES_A_SIGN - 1) +
           (int)(word.bits >> 31) * FS_PIECES_A_SIGN;
}

INLINE real cubic(GLOBAL const real *c, real t)
{
    return FMA(t, FMA(t, FMA(t, c[3], c[2]), c[1]), c[0]);
}

INLINE real table_density(GLOBAL const fs_piece *table, real w)
{
    GLOBAL const fs_piece *piece = table + piece_index(w);
    return cubic(piece->density, (w - piece->origin) * piece->scale);
}

INLINE real table_reaction(GLOBAL const fs_piece *table, real w)
{
    GLOBAL const fs_piece *piece = table + piece_index(w);
    return cubic(piece->reaction, (w - piece->origin) * piece->scale);
}

INLINE real table_potential(GLOBAL const fs_piece *table, real u)
{
    GLOBAL const fs_piece *piece = table + piece_index(u);
    return cubic(piece->potential, (u - piece->origin) * piece->scale);
}

/* The density's mean slope from w - back to w, which must lie in or next to w's piece. */
INLINE real density_slope(GLOBAL const fs_piece *piece, real w, real back)
{
    GLOBAL const real *c = piece->density;
    const real t = (w - piece->origin) * piece->scale;
    const real s = FMA(-back, piece->scale, t);
    return piece->scale * FMA(FMA(t, t + s, s * s), c[3], FMA(t + s, c[2], c[1]));
}

#endif

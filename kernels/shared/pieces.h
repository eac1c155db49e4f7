/* Looking up a typed motility, on the device and on the host. The includer defines `real`, GLOBAL,
 * INLINE and FMA. */
#ifndef FS_PIECES_H
#define FS_PIECES_H

#include "shared/layout.h"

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

/* One function on one piece. */
typedef struct {
    real origin, scale, c0, c1, c2, c3;
} cubic;

/* The table is read as one array of reals, which a compiler can gather from. */
INLINE cubic cubic_of(GLOBAL const fs_piece *table, int piece, bool is_density)
{
    GLOBAL const real *all = (GLOBAL const real *)table;
    const int first = piece * (int)(sizeof *table / sizeof(real));
    const int c = first + (is_density ? 2 : 6);
    const cubic term = {all[first], all[first + 1], all[c], all[c + 1], all[c + 2], all[c + 3]};
    return term;
}

INLINE real cubic_at(cubic term, real x)
{
    const real t = (x - term.origin) * term.scale;
    return FMA(t, FMA(t, FMA(t, term.c3, term.c2), term.c1), term.c0);
}

/* The mean slope from x - back to x, which must lie in or next to the piece. */
INLINE real cubic_slope(cubic term, real x, real back)
{
    const real t = (x - term.origin) * term.scale;
    const real s = FMA(-back, term.scale, t);
    return term.scale * FMA(FMA(t, t + s, s * s), term.c3, FMA(t + s, term.c2, term.c1));
}

INLINE real table_density(GLOBAL const fs_piece *table, real w)
{
    return cubic_at(cubic_of(table, piece_index(w), true), w);
}

INLINE real table_potential(GLOBAL const fs_piece *table, real u)
{
    return cubic_at(cubic_of(table, piece_index(u), false), u);
}

#endif

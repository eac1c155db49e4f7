/* The state of a node is u, its change over the last step, and its bend: how far that change was
 * from a linear extrapolation. The last two are small, so single precision holds them. */
#ifndef FS_GUESS_H
#define FS_GUESS_H

#include "portable/portable.h"

INLINE float guessed_step(fs_guess guess, float change, float bend)
{
    return FMA(guess.of_change, change, guess.of_bend * bend);
}

/* What decays far from the front would become subnormal, which is slow. */
INLINE float flushed(float value)
{
    return fabs(value) < 1e-30F ? 0 : value;
}

#endif

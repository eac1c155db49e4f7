/* A step's first guess, from a node's history. */
#ifndef FS_GUESS_H
#define FS_GUESS_H

#include "portable/portable.h"

INLINE float guessed_step(fs_guess guess, float change, float bend)
{
    return FMA(guess.of_change, change, guess.of_bend * bend);
}

#endif

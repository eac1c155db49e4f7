/* Fifth-order WENO derivatives for Hamilton-Jacobi equations (Jiang and Peng, 2000), with
 * Godunov's choice of side. */
#ifndef FS_WENO_H
#define FS_WENO_H

#include "portable.h"

/* The one-sided derivative from five successive differences, the farthest upwind first. */
INLINE real weno5(real a, real b, real c, real d, real e)
{
    /* Slopes are near 1, so this is smooth against a kink and large against a resolved bend. */
    const real smooth = R(1e-4);
    const real bend = R(13.0) / 12;
    const real rough0 =
        square(smooth + bend * square(a - 2 * b + c) + square(a - 4 * b + 3 * c) / 4);
    const real rough1 = square(smooth + bend * square(b - 2 * c + d) + square(b - d) / 4);
    const real rough2 =
        square(smooth + bend * square(c - 2 * d + e) + square(3 * c - 4 * d + e) / 4);
    const real weight0 = rough1 * rough2;
    const real weight1 = 6 * rough0 * rough2;
    const real weight2 = 3 * rough0 * rough1;
    return (weight0 * (2 * a - 7 * b + 11 * c) + weight1 * (5 * c - b + 2 * d) +
            weight2 * (2 * c + 5 * d - e)) /
           (6 * (weight0 + weight1 + weight2));
}

/* The squared upwind derivative at the middle of seven values, for a front that moves at `speed`.
 */
INLINE real upwind_slope_squared(const real *values, real speed)
{
    const real sense = speed > 0 ? 1 : -1;
    real d[6];
    real least = HUGE_REAL;
    real most = -HUGE_REAL;
    for (int k = 0; k < 6; ++k) {
        d[k] = sense * (values[k + 1] - values[k]);
        least = lesser(least, d[k]);
        most = greater(most, d[k]);
    }
    /* Each candidate stencil keeps the sign of differences within a factor of 2 of each other;
     * then only one side counts. */
    const bool rising = 2 * least > most && least > 0;
    const bool falling = 2 * most < least && most < 0;
    const real behind = falling ? 0 : greater(weno5(d[0], d[1], d[2], d[3], d[4]), 0);
    const real ahead = rising ? 0 : lesser(weno5(d[5], d[4], d[3], d[2], d[1]), 0);
    return greater(square(behind), square(ahead));
}

#endif

/* Fifth-order WENO derivatives for Hamilton-Jacobi equations (Jiang and Peng, 2000), with
 * Godunov's choice of side. They are a central difference and a small term of second differences,
 * for which single precision is enough. */
#ifndef FS_WENO_H
#define FS_WENO_H

#include "portable/portable.h"

INLINE float roughness(float change, float second)
{
    /* Kinks below this one's root go unnoticed. The band's edge makes them of every size, and at
     * 1e-3 they would cause an error that no refinement removes. */
    const float smooth = 12e-8F;
    const float sum = FMA(13 * change, change, FMA(3 * second, second, smooth));
    return sum * sum;
}

/* Of four successive second differences, the farthest upwind first. */
INLINE float weno_term(float a, float b, float c, float d)
{
    const float rough0 = roughness(a - b, FMA(-3.0F, b, a));
    const float rough1 = roughness(b - c, b + c);
    const float rough2 = roughness(c - d, FMA(-3.0F, c, d));
    const float weight0 = rough1 * rough2;
    const float weight2 = 3 * rough0 * rough1;
    const float total = FMA(6 * rough0, rough2, weight0 + weight2);
    return FMA(2 * weight0, (a - b) - (b - c), FMA(-0.5F, total, weight2) * ((b - c) - (c - d))) /
           (6 * total);
}

/* The squared upwind derivative along a line, for a front that moves with the sign `sense`. */
INLINE real upwind_slope_squared(LOCAL const real *values, LOCAL const float *seconds, int stride,
                                 real sense)
{
    const float before = seconds[-stride];
    const float after = seconds[stride];
    const float central = (before - after) * (1.0F / 12);
    const real mean = (values[stride] - values[-stride]) / 2;
    const real behind =
        mean + (real)(central - weno_term(seconds[-2 * stride], before, seconds[0], after));
    const real ahead =
        mean + (real)(central + weno_term(seconds[2 * stride], after, seconds[0], before));
    return square(greater(greater(sense * behind, -sense * ahead), 0));
}

#endif

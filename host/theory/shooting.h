/* Integration from u = 1 to the front, with s = log(1 - u0) as the independent variable, so that
 * no interval need be chosen. With m = ds/dxi:
 *     m dm/ds = u0 - m (m + c).
 * A ripple is u1 = u0' + A w, where w solves the homogeneous equation with sigma = omega + q^2. Its
 * logarithmic slope is w'/w = R + delta, R = u0''/u0' = u0/m - c, and
 *     m d(delta)/ds = sigma - delta (delta + 2 R + c). */
#ifndef FS_SHOOTING_H
#define FS_SHOOTING_H

#include "theory/numerics.h"

enum {
    FS_SHOT_SLOPE, /* m, or m + c for c < 0, which keeps its digits next to the blow-up */
    FS_SHOT_DELTA,
    FS_SHOT_DELTA_BY_SIGMA,
    FS_SHOT_XI,
    FS_SHOT_DELTA_INTEGRAL /* over xi */
};

typedef struct {
    double speed, uf, sigma;
    size_t unknowns; /* how many of the above are wanted */
    double longest_step;
    bool (*observe)(void *observer, double s, const double *y, const double *rates);
    void *observer;
} fs_shot;

/* The unknowns at the front. False if the integration stopped short. */
bool fs_shoot(const fs_shot *shot, double *y);
double fs_shot_m(double speed, const double *y);

#endif

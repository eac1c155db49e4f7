#include "theory/shooting.h"

#include <math.h>

double fs_shot_m(double speed, const double *y)
{
    return y[FS_SHOT_SLOPE] - fmin(speed, 0);
}

static void shot_rates(const void *context, double s, const double *y, double *rates)
{
    const fs_shot *shot = context;
    const double m = fs_shot_m(shot->speed, y);
    const double inverse = m > 0 ? 1 / m : NAN;
    const double u0_over_m = -expm1(s) * inverse;
    rates[FS_SHOT_SLOPE] = u0_over_m - y[FS_SHOT_SLOPE] - fmax(shot->speed, 0);
    if (shot->unknowns > FS_SHOT_DELTA) {
        const double delta = y[FS_SHOT_DELTA];
        const double drag = 2 * u0_over_m - shot->speed;
        rates[FS_SHOT_DELTA] = (shot->sigma - delta * (delta + drag)) * inverse;
        rates[FS_SHOT_DELTA_BY_SIGMA] =
            (1 - y[FS_SHOT_DELTA_BY_SIGMA] * (2 * delta + drag)) * inverse;
        rates[FS_SHOT_XI] = inverse;
        rates[FS_SHOT_DELTA_INTEGRAL] = delta * inverse;
    }
}

bool fs_shoot(const fs_shot *shot, double *y)
{
    /* The start is a series in v = 1 - u0, to first order; its error dies away. */
    const double v = 1e-5 * (1 - shot->uf);
    const double c = shot->speed;
    const double root = sqrt(c * c + 4);
    const double slope = 2 / (root + fabs(c));
    const double m = slope - fmin(c, 0);
    const double m_by_v = -1 / (3 * m + c);
    const double spread = sqrt(root * root + 4 * shot->sigma);
    const double delta = 2 * shot->sigma / (root + spread);
    y[FS_SHOT_SLOPE] = slope + m_by_v * v;
    y[FS_SHOT_DELTA] = delta * (1 - 4 * m_by_v * v / (m + spread));
    y[FS_SHOT_DELTA_BY_SIGMA] = 1 / spread;
    y[FS_SHOT_XI] = y[FS_SHOT_DELTA_INTEGRAL] = 0;
    const fs_ode ode = {
        shot->unknowns,     shot_rates,    shot,           {1e-300, 1e-300, 100, 1, 1},
        shot->longest_step, shot->observe, shot->observer, 0};
    const double front = log1p(-shot->uf);
    /* Delta forgets its start like exp(-2 k xi), so for a large k, which is also stiff, only the
     * last interval needs it. The slope never exceeds its first value, m. */
    const double k = sqrt(shot->sigma + c * c / 4 - 1);
    const double late_start = front - 18 * m / k;
    if (shot->unknowns == FS_SHOT_XI && late_start > log(v)) {
        const fs_shot wave_only = {.speed = c, .unknowns = 1};
        const fs_ode approach = {1, shot_rates, &wave_only, {1e-300}, 1, NULL, NULL, 0};
        /* Likewise a fast wave's slope, which is near u0 / c, forgets its start like exp(-c^2 s).
         */
        const double start = c > 3 ? fmax(late_start - 45 / (c * c), log(v)) : log(v);
        y[FS_SHOT_SLOPE] = start > log(v) ? -expm1(start) / c : y[FS_SHOT_SLOPE];
        return fs_integrate(&approach, start, late_start, y) &&
               fs_integrate(&ode, late_start, front, y);
    }
    return fs_integrate(&ode, log(v), front, y);
}

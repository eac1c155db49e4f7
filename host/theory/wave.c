/* The wave speed: the c for which the front condition u0'(0) = -c / kappa holds. */
#include "theory/wave.h"

#include "theory/shooting.h"

#include <math.h>

/* kappa (1 - uf) m - c, which falls as c rises. */
static double front_mismatch(const void *context, double speed)
{
    const fs_wave *wave = context;
    if (wave->uf == 0 && speed >= 2) {
        return -speed; /* Fisher's waves reach u = 0 with no slope */
    }
    const fs_shot shot = {.speed = speed, .uf = wave->uf, .unknowns = 1, .longest_step = 1};
    double y[FS_MOST_UNKNOWNS];
    if (!fs_shoot(&shot, y)) {
        return NAN;
    }
    const double stefan = wave->kappa * (1 - wave->uf);
    return stefan * y[FS_SHOT_SLOPE] - speed * (speed < 0 ? 1 + stefan : 1);
}

fs_status fs_wave_solve(double kappa, double uf, double gamma, fs_wave *wave, fs_error *error)
{
    *wave = (fs_wave){kappa, uf, gamma, NAN};
    if (!isfinite(kappa)) {
        return FS_REFUSE(error, "kappa must be a finite number");
    }
    if (!(uf >= 0 && uf < 1)) {
        return FS_REFUSE(error, "uf must be at least 0 and below 1, not %g", uf);
    }
    if (!(gamma >= 0 && isfinite(gamma))) {
        return FS_REFUSE(error, "gamma must be at least 0, not %g", gamma);
    }
    if (kappa * (1 - uf) <= -1 + 1e-15) {
        fs_error_set(error,
                     "no travelling wave exists for kappa = %g: it must exceed -1/(1 - uf) = %g",
                     kappa, -1 / (1 - uf));
        return FS_NO_SOLUTION;
    }
    double near = 0;
    double far = copysign(fmin(fabs(kappa), 1), kappa);
    while (front_mismatch(wave, far) * kappa > 0) {
        near = far;
        far *= 2;
    }
    wave->speed = fs_find_root(front_mismatch, wave, near, far);
    return isnan(wave->speed)
               ? FS_FAIL(error, "the wave speed for kappa = %g did not converge", kappa)
               : FS_OK;
}

fs_status fs_wave_speed(double kappa, double uf, double *speed, fs_error *error)
{
    fs_wave wave;
    const fs_status status = fs_wave_solve(kappa, uf, 0, &wave, error);
    *speed = wave.speed;
    return status;
}

/* The profiles of the paper's model, in the terms of shooting.h. */
#include "theory/shooting.h"
#include "theory/wave.h"

#include <math.h>

typedef struct {
    fs_profile *profile;
    double speed;
} recorder;

static bool add_knot(void *observer, double s, const double *y, const double *rates)
{
    const recorder *to = observer;
    const double m = fs_shot_m(to->speed, y);
    return fs_profile_add(to->profile, y[FS_SHOT_XI], s, m, m * rates[FS_SHOT_SLOPE],
                          y[FS_SHOT_DELTA_INTEGRAL], y[FS_SHOT_DELTA]);
}

fs_status fs_wave_profile(const fs_wave *wave, double q, double omega, fs_profile **created,
                          fs_error *error)
{
    FS_TRY(fs_profile_begin(1, 1, created, error));
    recorder to = {*created, wave->speed};
    const fs_shot shot = {wave->speed, wave->uf, omega + q * q, FS_MOST_UNKNOWNS, 0.02,
                          add_knot,    &to};
    double y[FS_MOST_UNKNOWNS];
    if (!fs_shoot(&shot, y)) {
        return FS_FAIL(error, "the wave's profile at q = %g did not converge", q);
    }
    fs_profile_end(*created, y[FS_SHOT_XI], y[FS_SHOT_DELTA_INTEGRAL],
                   1 - wave->gamma * q * q / ((1 - wave->uf) * fs_shot_m(wave->speed, y)));
    return FS_OK;
}

fs_status fs_wave_profiles(double kappa, double uf, double gamma, double q, const double *xi,
                           size_t count, double *u0, double *u1, fs_error *error)
{
    for (size_t k = 0; k < count; ++k) {
        if (!(xi[k] <= 0 && isfinite(xi[k]))) {
            return FS_REFUSE(error, "xi must be at most 0, not %g", xi[k]);
        }
    }
    fs_wave wave;
    double omega = 0;
    fs_profile *profile = NULL;
    FS_TRY(fs_wave_solve(kappa, uf, gamma, &wave, error));
    FS_TRY(fs_wave_omega(&wave, u1 == NULL ? 0 : q, &omega, error));
    const fs_status status = fs_wave_profile(&wave, u1 == NULL ? 0 : q, omega, &profile, error);
    size_t hint = 0;
    for (size_t k = 0; status == FS_OK && k < count; ++k) {
        double unwanted = 0;
        fs_profile_at(profile, xi[k], &hint, &u0[k], u1 == NULL ? &unwanted : &u1[k]);
    }
    fs_profile_free(profile);
    return status;
}

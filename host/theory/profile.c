/* In the terms of shooting.h:  u0 = 1 - exp(s),  u1 = u0' (1 - B exp(integral of delta from the
 * front)),  where B makes u1(0) = -gamma q^2. */
#include "base/system.h"
#include "theory/shooting.h"
#include "theory/wave.h"

#include <math.h>
#include <stdlib.h>

enum { LOG_DEFICIT, SLOPE, DELTA_INTEGRAL, CURVES };

typedef struct {
    double xi;
    double values[CURVES], by_xi[CURVES];
} knot;

struct fs_profile {
    double speed, ripple_share;
    knot *knots;
    size_t count, capacity;
};

static bool add_knot(void *observer, double s, const double *y, const double *rates)
{
    fs_profile *profile = observer;
    if (fs_reserve(&profile->knots, &profile->capacity, profile->count + 1, sizeof(knot), NULL) !=
        FS_OK) {
        return false;
    }
    const double m = fs_shot_m(profile->speed, y);
    profile->knots[profile->count++] = (knot){y[FS_SHOT_XI],
                                              {s, m, y[FS_SHOT_DELTA_INTEGRAL]},
                                              {m, m * rates[FS_SHOT_SLOPE], y[FS_SHOT_DELTA]}};
    return true;
}

fs_status fs_profile_create(const fs_wave *wave, double q, double omega, fs_profile **created,
                            fs_error *error)
{
    fs_profile *profile = *created = calloc(1, sizeof *profile);
    if (profile == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    profile->speed = wave->speed;
    const fs_shot shot = {wave->speed, wave->uf, omega + q * q, FS_MOST_UNKNOWNS,
                          0.02,        add_knot, profile};
    double y[FS_MOST_UNKNOWNS];
    if (!fs_shoot(&shot, y)) {
        fs_profile_free(profile);
        *created = NULL;
        return FS_FAIL(error, "the wave's profile at q = %g did not converge", q);
    }
    for (size_t k = 0; k < profile->count; ++k) {
        profile->knots[k].xi -= y[FS_SHOT_XI];
        profile->knots[k].values[DELTA_INTEGRAL] -= y[FS_SHOT_DELTA_INTEGRAL];
    }
    profile->ripple_share = 1 - wave->gamma * q * q / ((1 - wave->uf) * fs_shot_m(wave->speed, y));
    return FS_OK;
}

/* Cubic Hermite between knots, and the exponential tail before the first. */
static void interpolate(const fs_profile *profile, double xi, size_t *hint, double *values)
{
    size_t low = profile->knots[*hint].xi <= xi ? *hint : 0;
    while (low + 2 < profile->count && profile->knots[low + 1].xi <= xi) {
        ++low;
    }
    *hint = low;
    const knot *from = &profile->knots[low];
    const knot *to = from + 1;
    const double width = to->xi - from->xi;
    const double t = width > 0 ? (xi - from->xi) / width : 0;
    for (int k = 0; k < CURVES; ++k) {
        const double rise = to->values[k] - from->values[k];
        const double bow =
            (1 - t) * (width * from->by_xi[k] - rise) + t * (rise - width * to->by_xi[k]);
        values[k] = from->values[k] + (t >= 0       ? t * (rise + (1 - t) * bow)
                                       : k == SLOPE ? 0
                                                    : (xi - from->xi) * from->by_xi[k]);
    }
}

void fs_profile_at(const fs_profile *profile, double xi, size_t *hint, double *u0, double *u1)
{
    double values[CURVES];
    interpolate(profile, xi < 0 ? xi : 0, hint, values);
    const double deficit = exp(values[LOG_DEFICIT]);
    *u0 = 1 - deficit;
    *u1 = values[SLOPE] *
          (profile->ripple_share * exp(values[LOG_DEFICIT] + values[DELTA_INTEGRAL]) - deficit);
}

void fs_profile_free(fs_profile *profile)
{
    if (profile != NULL) {
        free(profile->knots);
        free(profile);
    }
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
    FS_TRY(fs_profile_create(&wave, u1 == NULL ? 0 : q, omega, &profile, error));
    size_t hint = 0;
    for (size_t k = 0; k < count; ++k) {
        double unwanted = 0;
        fs_profile_at(profile, xi[k], &hint, &u0[k], u1 == NULL ? &unwanted : &u1[k]);
    }
    fs_profile_free(profile);
    return FS_OK;
}

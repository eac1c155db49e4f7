/* The growth rate. In the terms of shooting.h, with k = kappa gamma, the ripple's two conditions at
 * the front give
 *     omega = k q^2 R + (k q^2 - c) delta(omega + q^2). */
#include "theory/shooting.h"
#include "theory/wave.h"

#include <math.h>

typedef struct {
    double value;     /* the left side less the right */
    double by_omega;  /* its derivatives */
    double by_square; /* ... by q^2 */
    bool at_pole;     /* w has a zero, so this is not the leading mode */
} relation;

static const double pole_delta = -1e7;

static bool is_finite_mode(void *observer, double s, const double *y, const double *rates)
{
    (void)observer, (void)s, (void)rates;
    return y[FS_SHOT_DELTA] > pole_delta;
}

static relation relation_at(const fs_wave *wave, double q, double omega)
{
    const fs_shot shot = {wave->speed, wave->uf,       omega + q * q, FS_SHOT_XI,
                          1,           is_finite_mode, NULL};
    double y[FS_MOST_UNKNOWNS];
    if (!fs_shoot(&shot, y)) {
        return (relation){NAN, NAN, NAN, y[FS_SHOT_DELTA] <= pole_delta};
    }
    const double k = wave->kappa * wave->gamma;
    const double ratio = wave->uf / fs_shot_m(wave->speed, y) - wave->speed;
    const double drive = wave->speed - k * q * q;
    return (relation){omega - k * q * q * ratio + drive * y[FS_SHOT_DELTA],
                      1 + drive * y[FS_SHOT_DELTA_BY_SIGMA],
                      drive * y[FS_SHOT_DELTA_BY_SIGMA] - k * (ratio + y[FS_SHOT_DELTA]), false};
}

/* Delta is concave in sigma. So the relation is either rising and concave, with one root, or
 * convex, when the larger root is wanted. Newton's method converges from one side in both. */
fs_status fs_wave_omega(const fs_wave *wave, double q, double *omega, fs_error *error)
{
    *omega = NAN;
    if (!(q >= 0 && isfinite(q))) {
        return FS_REFUSE(error, "q must be at least 0, not %g", q);
    }
    const double c = wave->speed;
    const bool convex = c - wave->kappa * wave->gamma * q * q < 0;
    double lowest = -(q * q + 1 + c * c / 4); /* below this no ripple decays into the population */
    double highest = INFINITY;
    double guess = 0;
    for (int iteration = 0; iteration < 200; ++iteration) {
        const relation at = relation_at(wave, q, guess);
        if (isnan(at.value) && !at.at_pole) {
            break;
        }
        double next = NAN;
        if (at.at_pole || at.by_omega <= 0) {
            lowest = guess;
        } else {
            next = guess - at.value / at.by_omega;
            if (fabs(next - guess) <= 1e-8 * fabs(next) + 1e-14 * q * q && next > lowest) {
                *omega = next;
                return FS_OK;
            }
            highest = at.value > 0 ? guess : highest;
        }
        if (next > lowest) {
            guess = next;
        } else if (isinf(highest)) {
            guess = 2 * fabs(guess) + 1;
        } else if (!convex && highest - lowest > 1e-9 * fabs(lowest)) {
            guess = (lowest + highest) / 2;
        } else {
            fs_error_set(error, "no real growth rate exists at q = %g", q);
            return FS_NO_SOLUTION;
        }
    }
    return FS_FAIL(error, "the growth rate at q = %g did not converge", q);
}

/* Positive where a ripple grows. */
static double instability(const void *context, double q)
{
    return -relation_at(context, q, 0).value / (q * q);
}

/* Has the sign of d(omega)/dq. */
static double steepness(const void *context, double q)
{
    double omega = NAN;
    return fs_wave_omega(context, q, &omega, NULL) == FS_OK
               ? -relation_at(context, q, omega).by_square
               : NAN;
}

fs_status fs_wave_select(const fs_wave *wave, fs_selection *selection, fs_error *error)
{
    *selection = (fs_selection){NAN, NAN, NAN};
    const double longest = 1e-6; /* the least wave number tried */
    if (wave->kappa < 0 && wave->gamma == 0) {
        fs_error_set(error, "without surface tension the growth rate rises with q without bound");
        return FS_NO_SOLUTION;
    }
    if (wave->kappa * wave->gamma > 0) {
        fs_error_set(error, "with kappa * gamma > 0 short waves grow like q^3, without bound");
        return FS_NO_SOLUTION;
    }
    if (wave->kappa >= 0 || instability(wave, longest) <= 0) {
        fs_error_set(error, "the front is stable at every wave number");
        return FS_NO_SOLUTION;
    }
    double stable = 1;
    while (instability(wave, stable) > 0) {
        stable *= 2;
    }
    const double q_cutoff =
        fs_find_root(instability, wave, stable > 1 ? stable / 2 : longest, stable);
    const double q_max =
        isnan(q_cutoff) ? NAN : fs_find_root(steepness, wave, q_cutoff / 100, q_cutoff);
    double omega_max = NAN;
    if (isnan(q_max) || fs_wave_omega(wave, q_max, &omega_max, NULL) != FS_OK) {
        return FS_FAIL(error, "the most unstable wave number did not converge");
    }
    *selection = (fs_selection){q_max, omega_max, q_cutoff};
    return FS_OK;
}

fs_status fs_wave_growth_rate(double kappa, double uf, double gamma, double q, double *omega,
                              fs_error *error)
{
    *omega = NAN;
    fs_wave wave;
    FS_TRY(fs_wave_solve(kappa, uf, gamma, &wave, error));
    return fs_wave_omega(&wave, q, omega, error);
}

fs_status fs_wave_selection(double kappa, double uf, double gamma, double *q_max, double *omega_max,
                            double *q_cutoff, fs_error *error)
{
    fs_wave wave;
    fs_selection selection = {NAN, NAN, NAN};
    fs_status status = fs_wave_solve(kappa, uf, gamma, &wave, error);
    if (status == FS_OK) {
        status = fs_wave_select(&wave, &selection, error);
    }
    *q_max = selection.q_max;
    *omega_max = selection.omega_max;
    *q_cutoff = selection.q_cutoff;
    return status;
}

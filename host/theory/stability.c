/* In the terms of flank.h, with side 1 for a field inside and -1 outside:
 *     omega = -sum of (kappa / D) [N F / D + gamma q^2 (c - side d (N + P))]   at the front. */
#include "theory/stability.h"

#include "theory/numerics.h"

/* The left side less the right. */
static double complex relation(const fs_theory *theory, double q, double complex omega)
{
    const fs_model *model = &theory->model;
    double complex sum = omega;
    for (int k = 0; k < model->count; ++k) {
        const fs_flank flank = fs_theory_flank(theory, k);
        const fs_field *field = flank.field;
        if (field->kappa == 0) {
            continue;
        }
        const double complex ratio = fs_flank_ratio(&flank, q, omega);
        sum += field->kappa / field->diffusivity * ratio * theory->fluxes[k] / field->diffusivity;
        if (model->gamma != 0) {
            const double u = field->on_front + 1e-100 * field->capacity;
            const double push = field->diffusivity * fs_reaction(field, u) / theory->fluxes[k];
            sum += field->kappa / field->diffusivity * model->gamma * q * q *
                   (theory->speed - fs_sign_of(field) * fs_motility(field, u) * (ratio + push));
        }
    }
    return sum;
}

static double lowest_rate(const fs_theory *theory, double q)
{
    double lowest = -INFINITY;
    for (int k = 0; k < theory->model.count; ++k) {
        const fs_flank flank = fs_theory_flank(theory, k);
        lowest = flank.field->kappa == 0 ? lowest : fmax(lowest, fs_flank_lowest_rate(&flank, q));
    }
    return lowest;
}

/* Newton's method for the largest real root, with slopes from a tiny imaginary step. Where there is
 * none, *omega is left where the relation came nearest to 0. */
static bool find_real_rate(const fs_theory *theory, double q, double *omega)
{
    const double unit = 1 / theory->time;
    double lowest = lowest_rate(theory, q);
    double highest = INFINITY;
    double guess = 0;
    for (int iteration = 0; iteration < 100; ++iteration) {
        const double tiny = 1e-20 * unit;
        const double complex at = relation(theory, q, fs_complex(guess, tiny));
        const double slope = cimag(at) / tiny;
        double next = NAN;
        if (!(slope > 0)) {
            lowest = guess;
        } else {
            next = guess - creal(at) / slope;
            highest = creal(at) > 0 ? guess : highest;
        }
        *omega = isnan(creal(at)) ? *omega : guess;
        if (next > lowest && fabs(next - guess) <= 1e-8 * fabs(next) + 1e-13 * unit) {
            *omega = next;
            return true;
        }
        if (!(next > lowest) && isfinite(highest) &&
            highest - lowest < 1e-7 * (fabs(lowest) + unit)) {
            return false;
        }
        guess = next > lowest    ? next
                : isinf(highest) ? 2 * fabs(guess) + unit
                                 : (lowest + highest) / 2;
    }
    return false;
}

/* The secant method in the upper half-plane. */
static bool find_complex_rate(const fs_theory *theory, double q, double near, double complex *omega)
{
    const double size = fabs(near) + 1 / theory->time;
    double complex last = fs_complex(near, size / 2);
    double complex at_last = relation(theory, q, last);
    *omega = last * 1.01;
    for (int iteration = 0; iteration < 80 && cimag(*omega) > 1e-6 * size; ++iteration) {
        const double complex at = relation(theory, q, *omega);
        double complex move = -at * (*omega - last) / (at - at_last);
        if (cabs(move) < 1e-9 * cabs(*omega)) {
            *omega += move;
            return true;
        }
        move *= fmin(1, fmin(cabs(*omega) / 2 / cabs(move),
                             cimag(move) < 0 ? 0.7 * cimag(*omega) / -cimag(move) : 1));
        last = *omega;
        at_last = at;
        *omega += move;
    }
    return false;
}

fs_status fs_theory_rate(const fs_theory *theory, double q, double complex *omega, fs_error *error)
{
    *omega = fs_complex(NAN, NAN);
    double real = 0;
    if (theory->is_plain || !(q >= 0 && isfinite(q))) {
        const fs_status status =
            fs_wave_omega(&theory->wave, theory->is_plain ? q * theory->length : q, &real, error);
        if (status != FS_NO_SOLUTION) {
            *omega = status == FS_OK ? real / theory->time : *omega;
            return status;
        }
        real = 0;
    }
    double complex found = 0;
    if (q == 0 || find_real_rate(theory, q, &real)) {
        *omega = real;
    } else if (find_complex_rate(theory, q, real, &found)) {
        *omega = found;
    } else {
        fs_error_set(error,
                     "no single growth rate exists at q = %g: ripples decay with the density "
                     "behind the front",
                     q);
        return FS_NO_SOLUTION;
    }
    return FS_OK;
}

double fs_theory_growth_rate(const fs_theory *theory, double q)
{
    double complex omega = NAN;
    fs_theory_rate(theory, q, &omega, NULL);
    return creal(omega);
}

/* Positive where a ripple grows. */
static double instability(const void *theory, double q)
{
    return -creal(relation(theory, q, 0)) / (q * q);
}

static double steepness(const void *theory, double q)
{
    return fs_theory_growth_rate(theory, q * 1.001) - fs_theory_growth_rate(theory, q * 0.999);
}

static fs_status select_generally(const fs_theory *theory, fs_selection *selection, fs_error *error)
{
    const double cubic = fs_cubic_term(&theory->model);
    if (cubic > 0 || (cubic == 0 && fs_linear_term(theory) > 0)) {
        fs_error_set(error,
                     cubic > 0
                         ? "with this sign of gamma short waves grow like q^3, without bound"
                         : "without surface tension the growth rate rises with q without bound");
        return FS_NO_SOLUTION;
    }
    /* Downward from where the cubic term has surely won. */
    double stable =
        8 * fmax(cubic < 0 ? sqrt(fabs(fs_linear_term(theory) / cubic)) : 0, 1 / theory->length);
    const bool may_grow = theory->model.fields->kappa < 0 ||

                          theory->model.count > 1;
    for (int halving = 0; may_grow && halving < 24 && stable * theory->length > 1e-2;
         ++halving, stable /= 2) {
        if (instability(theory, stable / 2) > 0) {
            const double cutoff = fs_find_root(instability, theory, stable / 2, stable);
            double low = cutoff * 0.9;
            for (int step = 0; step < 20 && steepness(theory, low) < 0; ++step) {
                low *= 0.7;
            }
            const double q_max = fs_find_root(steepness, theory, low, cutoff);
            *selection = (fs_selection){
                q_max, isnan(q_max) ? NAN : fs_theory_growth_rate(theory, q_max), cutoff};
            return isnan(q_max) ? FS_FAIL(error, "the most unstable wave number did not converge")
                                : FS_OK;
        }
    }
    fs_error_set(error, "the front is stable at every wave number");
    return FS_NO_SOLUTION;
}

fs_status fs_theory_select(const fs_theory *theory, fs_selection *selection, fs_error *error)
{
    *selection = (fs_selection){NAN, NAN, NAN};
    if (!theory->is_plain) {
        return select_generally(theory, selection, error);
    }
    const fs_status status = fs_wave_select(&theory->wave, selection, error);
    *selection =
        (fs_selection){selection->q_max / theory->length, selection->omega_max / theory->time,
                       selection->q_cutoff / theory->length};
    return status;
}

/* The relation at q = 0, cleared of its poles and of the translation's root at 0. */
static double uniform_relation(const void *context, double omega)
{
    const fs_theory *theory = context;
    double sum = omega;
    double product = 1;
    for (int k = 0; k < theory->model.count; ++k) {
        const fs_flank flank = fs_theory_flank(theory, k);
        double top = 0;
        double bottom = 0;
        if (!fs_flank_fraction(&flank, omega, &top, &bottom)) {
            return NAN;
        }
        sum = sum * bottom + product * top * flank.field->kappa * theory->fluxes[k] /
                                 pow(flank.field->diffusivity, 2);
        product *= bottom;
    }
    return sum / omega;
}

/* Far behind the front a disturbance decays at the restoring rate, so the spectrum reaches that. */
double fs_theory_omega_1d(const fs_theory *theory)
{
    double floor_rate = -INFINITY;
    for (int k = 0; k < theory->model.count; ++k) {
        floor_rate = fmax(floor_rate, -fs_restoring_rate(&theory->model.fields[k],
                                                         theory->model.fields[k].on_front));
    }
    const int above = 12;
    const int below = 16;
    double last = NAN;
    double at_last = NAN;
    for (int k = -above; k <= below; ++k) {
        const double omega = k < 0 ? ldexp(1, -k - 6) / theory->time
                                   : floor_rate * (1 - 1e-4) * (k + 0.1) / (below + 0.1);
        const double at = uniform_relation(theory, omega);
        if (at * at_last <= 0) {
            return fs_find_root(uniform_relation, theory, omega, last);
        }
        last = omega;
        at_last = at;
    }
    return floor_rate;
}

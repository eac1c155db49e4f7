#include "theory/numerics.h"

#include <math.h>
#include <string.h>

enum { STAGES = 7 };

/* One step of Dormand and Prince's 5(4) pair. rates[0] is given; returns the relative error. */
static double try_step(const fs_ode *ode, double s, double step, const double *y,
                       double rates[STAGES][FS_MOST_UNKNOWNS], double *next)
{
    static const double nodes[STAGES] = {0, 0.2, 0.3, 0.8, 8.0 / 9, 1, 1};
    static const double weights[STAGES][STAGES - 1] = {
        {0},
        {0.2},
        {3.0 / 40, 9.0 / 40},
        {44.0 / 45, -56.0 / 15, 32.0 / 9},
        {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
        {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
        {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84}};
    static const double error_weights[STAGES] = {
        71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40};
    for (int stage = 1; stage < STAGES; ++stage) {
        for (size_t k = 0; k < ode->unknowns; ++k) {
            double slope = 0;
            for (int earlier = 0; earlier < stage; ++earlier) {
                slope += weights[stage][earlier] * rates[earlier][k];
            }
            next[k] = y[k] + step * slope;
        }
        ode->rates(ode->context, s + nodes[stage] * step, next, rates[stage]);
    }
    double worst = 0;
    for (size_t k = 0; k < ode->unknowns; ++k) {
        double sum = 0;
        for (int stage = 0; stage < STAGES; ++stage) {
            sum += error_weights[stage] * rates[stage][k];
        }
        const double error = fabs(step * sum) / (fabs(y[k]) + ode->floor[k]);
        worst = isnan(error) ? INFINITY : fmax(worst, error);
    }
    return worst;
}

bool fs_integrate(const fs_ode *ode, double from, double to, double *y)
{
    const double tolerance = ode->tolerance > 0 ? ode->tolerance : 1e-12;
    const long most_steps = 5000000;
    double rates[STAGES][FS_MOST_UNKNOWNS] = {{0}};
    double next[FS_MOST_UNKNOWNS] = {0};
    double s = from;
    double step = 1e-4;
    ode->rates(ode->context, s, y, rates[0]);
    bool going = ode->observe == NULL || ode->observe(ode->observer, s, y, rates[0]);
    for (long tried = 0; going && s < to; ++tried) {
        step = fmin(fmin(step, ode->longest_step), to - s);
        if (tried == most_steps || !(s + step > s)) {
            return false;
        }
        const double error = try_step(ode, s, step, y, rates, next) / tolerance;
        if (error <= 1) {
            s = step < to - s ? s + step : to;
            memcpy(y, next, ode->unknowns * sizeof *y);
            memcpy(rates[0], rates[STAGES - 1], sizeof rates[0]);
            going = ode->observe == NULL || ode->observe(ode->observer, s, y, rates[0]);
        }
        step *= fmin(fmax(0.85 * pow(error + 1e-10, -0.2), 0.2), 3);
    }
    return going;
}

/* The Illinois method, with a bisection every fourth step so that the bracket always shrinks. */
double fs_find_root(double (*f)(const void *context, double x), const void *context, double a,
                    double b)
{
    double at_a = f(context, a);
    double at_b = f(context, b);
    if (isnan(at_a) || isnan(at_b) || (at_a > 0 && at_b > 0) || (at_a < 0 && at_b < 0)) {
        return NAN;
    }
    for (int step = 1; step < 4000; ++step) {
        if (at_a == 0 || at_b == 0 || fabs(b - a) <= 1e-13 * fabs(b)) {
            return at_a == 0 ? a : b;
        }
        const double x = step % 4 == 0 ? (a + b) / 2 : (a * at_b - b * at_a) / (at_b - at_a);
        const double at_x = f(context, x);
        if (isnan(at_x)) {
            break;
        }
        if ((at_x > 0) == (at_b > 0)) {
            at_a /= 2;
        } else {
            a = b;
            at_a = at_b;
        }
        b = x;
        at_b = at_x;
    }
    return NAN;
}

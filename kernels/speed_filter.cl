/* Filters the speed along the front with G = H^2 (3 - 2H), H = (1 - l^2 d^2/ds^2)^-1:
 *     F = base + G (V - base).
 * With surface tension the base is the old speed, which lifts the limit dt ~ h^3. When ill-posed it
 * is 0, and then the result of that first pass.
 *
 * With x = s / l, G's kernel is exp(-x) (3 + 3x - x^2) / 8. So each way along the front it is made
 * of three moments y_k, with the kernels exp(-x) x^k / k!. They obey a linear recurrence over the
 * linked list, which pointer jumping solves in a few launches. */
#include "along_front.h"

/* a + b N + c N^2, where N takes each moment to the next, so N^3 = 0. */
typedef struct {
    real a, b, c;
} series;

/* From a state of along_front.h onward: the moments at its start are sum + decay (those at its
 * end). */
typedef struct {
    series sum, decay;
} stretch;

INLINE series times(series p, series q)
{
    const series product = {p.a * q.a, FMA(p.a, q.b, p.b * q.a),
                            FMA(p.a, q.c, FMA(p.b, q.b, p.c * q.a))};
    return product;
}

INLINE series plus_times(series sum, series p, series q)
{
    const series product = times(p, q);
    const series result = {sum.a + product.a, sum.b + product.b, sum.c + product.c};
    return result;
}

INLINE series reciprocal(series p)
{
    const real a = 1 / p.a;
    const series inverse = {a, -(p.b * a) * a, (square(p.b * a) - p.c * a) * a};
    return inverse;
}

/* Over one chord the values are linear. With z = x (1 - N), exp(z) = 1 + z + z^2 tail. The series
 * must be this long: a kink of 1e-4 in the kernel makes G negative at the grid's scale, which is
 * unstable. */
KERNEL start_stretches(const fs_parameters p, GLOBAL const int *counts, GLOBAL const fs_link *links,
                       GLOBAL const fs_point *points, GLOBAL const real *front_speed,
                       GLOBAL const real *base, GLOBAL stretch *stretches, GLOBAL int *onward)
{
    const real factorials[] = {2, 6, 24, 120, 720, 5040, 40320, 362880};
    const bool has_base = (p.mode & FS_MODE_FILTER_SPEED) == 0;
    FOR_EACH (state, 2 * counts[FS_COUNT_POINTS]) {
        const front_hop hop = hop_from(links, points, state);
        const real from = front_speed[state >> 1] - (has_base ? base[state >> 1] : 0);
        const real to = front_speed[hop.end] - (has_base ? base[hop.end] : 0);
        const real x = hop.length / p.filter_length;
        const series z = {x, -x, 0};
        series tail = {0, 0, 0};
#pragma GCC unroll 8
        for (int power = 7; power >= 0; --power) {
            const series term = {1 / factorials[power], 0, 0};
            tail = plus_times(term, z, tail);
        }
        const series one = {1, 0, 0};
        const series mean = plus_times(one, z, tail);
        const series decay = reciprocal(plus_times(one, z, mean));
        const series gain = {x * (mean.a * from + tail.a * (to - from)),
                             x * (mean.b * from + tail.b * (to - from)),
                             x * (mean.c * from + tail.c * (to - from))};
        const stretch whole = {times(decay, gain), decay};
        stretches[state] = whole;
        onward[state] = hop.onward;
    }
}

INLINE stretch join_hops(GLOBAL const stretch *stretches, GLOBAL const int *onward, int hops,
                         int *state)
{
    stretch whole = stretches[*state];
    *state = onward[*state];
    for (int hop = 1; hop < hops; ++hop) {
        whole.sum = plus_times(whole.sum, whole.decay, stretches[*state].sum);
        whole.decay = times(whole.decay, stretches[*state].decay);
        *state = onward[*state];
    }
    return whole;
}

KERNEL join_stretches(const fs_parameters p, GLOBAL const int *counts,
                      GLOBAL const stretch *stretches, GLOBAL const int *onward,
                      GLOBAL stretch *joined, GLOBAL int *farther)
{
    FOR_EACH (state, 2 * counts[FS_COUNT_POINTS]) {
        int end = state;
        stretch whole = join_hops(stretches, onward, p.count, &end);
        if (whole.decay.a < R(1e-15)) { /* or its powers would be subnormal */
            whole.decay.a = whole.decay.b = whole.decay.c = 0;
        }
        joined[state] = whole;
        farther[state] = end;
    }
}

/* A first pass of two leaves its result as the base. */
KERNEL finish_filter(const fs_parameters p, GLOBAL const int *counts,
                     GLOBAL const stretch *stretches, GLOBAL const int *onward, GLOBAL real *base,
                     GLOBAL real *front_speed)
{
    FOR_EACH (n, counts[FS_COUNT_POINTS]) {
        real mean = 0;
        for (int way = 0; way < 2; ++way) {
            int state = 2 * n + way;
            const stretch whole = join_hops(stretches, onward, p.count, &state);
            const real missing = 4 * whole.decay.a + whole.decay.b - 2 * whole.decay.c;
            mean += (3 * (whole.sum.a + whole.sum.b) - 2 * whole.sum.c) /
                    greater(4 - missing, R(1e-20)) / 2;
        }
        if ((p.mode & FS_MODE_FILTER_SPEED) != 0) {
            base[n] = mean;
        } else {
            front_speed[n] = base[n] + mean;
        }
    }
}

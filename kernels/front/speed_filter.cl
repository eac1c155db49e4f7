/* Filters the speed along the front with G = H^2 (3 - 2H), H = (1 - l^2 d^2/ds^2)^-1:
 *     F = base + G (V - base).
 * With surface tension the base is the old speed, which lifts the limit dt ~ h^3. When ill-posed it
 * is 0, and then the result of that first pass.
 *
 * With x = s / l, G's kernel is exp(-x) (3 + 3x - x^2) / 8. So each way along the front it is made
 * of three moments y_k, with the kernels exp(-x) x^k / k!. They obey a linear recurrence over the
 * linked list, which pointer jumping solves in a few launches. */
#include "front/along_front.h"

INLINE fs_series times(fs_series p, fs_series q)
{
    const fs_series product = {p.a * q.a, FMA(p.a, q.b, p.b * q.a),
                               FMA(p.a, q.c, FMA(p.b, q.b, p.c * q.a))};
    return product;
}

INLINE fs_series plus_times(fs_series sum, fs_series p, fs_series q)
{
    const fs_series product = times(p, q);
    const fs_series result = {sum.a + product.a, sum.b + product.b, sum.c + product.c};
    return result;
}

INLINE fs_series reciprocal(fs_series p)
{
    const real a = 1 / p.a;
    const fs_series inverse = {a, -(p.b * a) * a, (square(p.b * a) - p.c * a) * a};
    return inverse;
}

/* Over one chord the values are linear. With z = x (1 - N), exp(z) = 1 + z + z^2 tail. The series
 * must be this long: a kink of 1e-4 in the kernel makes G negative at the grid's scale, which is
 * unstable. */
LIST_KERNEL start_segments(const real filter_length, const int has_base, GLOBAL const int *counts,
                           GLOBAL const fs_link *links, GLOBAL const fs_point *points,
                           GLOBAL const fs_arc *arcs, GLOBAL const real *front_speed,
                           GLOBAL const real *base, GLOBAL fs_segment *segments, GLOBAL int *onward)
{
    const real factorials[] = {2, 6, 24, 120, 720, 5040, 40320, 362880};
    FOR_EACH (state, 2 * counts[FS_COUNT_POINTS]) {
        const front_hop hop = hop_from(links, points, state);
        const real from = front_speed[state >> 1] - (has_base ? base[state >> 1] : 0);
        const real to = front_speed[hop.end] - (has_base ? base[hop.end] : 0);
        const real x = hop.length / filter_length;
        const fs_series z = {x, -x, 0};
        fs_series tail = {0, 0, 0};
#pragma GCC unroll 8
        for (int power = 7; power >= 0; --power) {
            const fs_series term = {1 / factorials[power], 0, 0};
            tail = plus_times(term, z, tail);
        }
        const fs_series one = {1, 0, 0};
        const fs_series mean = plus_times(one, z, tail);
        fs_series decay = reciprocal(plus_times(one, z, mean));
        if (GENERAL(((hop.onward ^ state) & 1) != 0) && arcs[state >> 1].bend != 0) {
            /* As in contact.h, with l / (1 - N) for the length. */
            const real bend = greater(filter_length * arcs[state >> 1].bend, R(-0.3));
            const fs_series less = {1 - bend, -1, 0};
            const fs_series more = {1 + bend, -1, 0};
            decay = times(decay, times(less, reciprocal(more)));
        }
        const fs_series gain = {x * (mean.a * from + tail.a * (to - from)),
                                x * (mean.b * from + tail.b * (to - from)),
                                x * (mean.c * from + tail.c * (to - from))};
        const fs_segment whole = {times(decay, gain), decay};
        segments[state] = whole;
        onward[state] = hop.onward;
    }
}

INLINE fs_segment join_hops(GLOBAL const fs_segment *segments, GLOBAL const int *onward, int hops,
                            int *state)
{
    fs_segment whole = segments[*state];
    *state = onward[*state];
    for (int hop = 1; hop < hops; ++hop) {
        whole.sum = plus_times(whole.sum, whole.decay, segments[*state].sum);
        whole.decay = times(whole.decay, segments[*state].decay);
        *state = onward[*state];
    }
    return whole;
}

LIST_KERNEL join_segments(const int hops, GLOBAL const int *counts,
                          GLOBAL const fs_segment *segments, GLOBAL const int *onward,
                          GLOBAL fs_segment *joined, GLOBAL int *farther)
{
    FOR_EACH (state, 2 * counts[FS_COUNT_POINTS]) {
        int end = state;
        fs_segment whole = join_hops(segments, onward, hops, &end);
        const real least_decay = R(1e-15); /* or its powers would be subnormal */
        if (fabs(whole.decay.a) + fabs(whole.decay.b) < least_decay) {
            whole.decay.a = whole.decay.b = whole.decay.c = 0;
        }
        joined[state] = whole;
        farther[state] = end;
    }
}

/* A first pass of two leaves its result as the base. */
LIST_KERNEL finish_filter(const int hops, const int has_base, GLOBAL const int *counts,
                          GLOBAL const fs_segment *segments, GLOBAL const int *onward,
                          GLOBAL real *base, GLOBAL real *front_speed)
{
    FOR_EACH (n, counts[FS_COUNT_POINTS]) {
        real mean = 0;
        for (int way = 0; way < 2; ++way) {
            int state = 2 * n + way;
            const fs_segment whole = join_hops(segments, onward, hops, &state);
            const real missing = 4 * whole.decay.a + whole.decay.b - 2 * whole.decay.c;
            mean += (3 * (whole.sum.a + whole.sum.b) - 2 * whole.sum.c) /
                    greater(4 - missing, TINY_SUM) / 2;
        }
        if (!has_base) {
            base[n] = mean;
        } else {
            front_speed[n] = base[n] + mean;
        }
    }
}

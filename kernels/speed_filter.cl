/* Filters the speed along the front with G = H^2 (3 - 2H), H = (1 - l^2 d^2/ds^2)^-1.
 *     with surface tension:  F = F_old + G (V - F_old),  which lifts the limit dt ~ h^3;
 *     when ill-posed:        F = G V + G (V - G V).
 * H is the mean of two exponentially weighted averages, one in each direction along the front.
 * Each is a linear recurrence over a linked list, solved by pointer jumping in one work-group. */
#include "portable.h"

/* A stretch of the front that starts at a point and runs one way; state 2n runs forward from point
 * n, and 2n + 1 backward. `weight` is the share of the exponential that it covers. */
typedef struct {
    real sum, weight;
} stretch;

typedef struct {
    int count;
    GLOBAL const fs_link *links;
    GLOBAL const fs_point *points;
    GLOBAL stretch *stretches; /* two generations of 2 * count */
    GLOBAL int *onward;        /* the state where each stretch ends */
} filter_work;

/* The integral over one chord of a linear function against exp(-s / l) / l. */
INLINE void start_stretch(const filter_work *work, real length, GLOBAL const real *values,
                          int state)
{
    const int n = state / 2;
    const GLOBAL fs_link *link = work->links + n;
    const bool turns = (state % 2 == 0 ? link->next : link->previous) == FS_NONE;
    const bool forward = (state % 2 == 0) != turns; /* a wall reflects */
    const int end = forward ? link->next : link->previous;
    const real x = greater(work->points[forward ? n : end].length, R(1e-9)) / length;
    const real excess = x * (R(0.5) + x * (R(1.0) / 6));
    const real decay = 1 / (1 + x * (1 + excess)); /* exp(-x) */
    const real weight = x * (1 + excess) * decay;
    const stretch first = {weight * values[n] + excess * decay * (values[end] - values[n]), weight};
    work->stretches[state] = first;
    work->onward[state] = 2 * end + (forward ? 0 : 1);
}

INLINE void apply_helmholtz(const filter_work *work, real length, GLOBAL const real *values,
                            GLOBAL real *result)
{
    const int states = 2 * work->count;
    FOR_EACH_IN_GROUP (state, states) {
        start_stretch(work, length, values, state);
    }
    GROUP_BARRIER();
    /* Chords average over 0.7 cells, so these hops reach past 20 lengths, where the rest is 1e-9.
     */
    int from = 0;
    for (int hops = 1; (real)hops < 30 * length + 4; hops *= 2) {
        const int to = states - from;
        FOR_EACH_IN_GROUP (state, states) {
            const int end = work->onward[from + state];
            const stretch near = work->stretches[from + state];
            const stretch far = work->stretches[from + end];
            const stretch joined = {near.sum + (1 - near.weight) * far.sum,
                                    near.weight + (1 - near.weight) * far.weight};
            work->stretches[to + state] = joined;
            work->onward[to + state] = work->onward[from + end];
        }
        from = to;
        GROUP_BARRIER();
    }
    FOR_EACH_IN_GROUP (n, work->count) {
        const stretch ahead = work->stretches[from + 2 * n];
        const stretch behind = work->stretches[from + 2 * n + 1];
        result[n] = (ahead.sum / ahead.weight + behind.sum / behind.weight) / 2;
    }
    GROUP_BARRIER();
}

KERNEL filter_front_speed(const fs_parameters p, GLOBAL const int *counts,
                          GLOBAL const fs_link *links, GLOBAL const fs_point *points,
                          GLOBAL real *front_speed, GLOBAL real *scratch, GLOBAL int *onward)
{
    const int count = counts[FS_COUNT_POINTS];
    const bool of_change = (p.mode & FS_MODE_FILTER_SPEED) == 0;
    GLOBAL real *base = scratch;
    GLOBAL real *twice = base + count;
    GLOBAL real *other = twice + count;
    filter_work work = {count, links, points, (GLOBAL stretch *)(other + count), 0};
    work.onward = onward;
    FOR_EACH_IN_GROUP (n, count) {
        base[n] = 0;
        other[n] = points[n].old_speed;
    }
    GROUP_BARRIER();
    if (of_change) {
        /* G all but freezes grid noise in F_old, so that is damped first. What this takes from a
         * resolved ripple, G puts back. */
        apply_helmholtz(&work, lesser(p.filter_length, R(0.5)), other, base);
    }
    for (int pass = of_change ? 1 : 0; pass < 2; ++pass) {
        FOR_EACH_IN_GROUP (n, count) {
            twice[n] = front_speed[n] - base[n];
        }
        GROUP_BARRIER();
        for (int power = 0; power < 3; ++power) {
            apply_helmholtz(&work, p.filter_length, power == 1 ? other : twice,
                            power == 1 ? twice : other);
        }
        FOR_EACH_IN_GROUP (n, count) {
            base[n] += 3 * twice[n] - 2 * other[n];
        }
    }
    FOR_EACH_IN_GROUP (n, count) {
        front_speed[n] = base[n];
    }
}

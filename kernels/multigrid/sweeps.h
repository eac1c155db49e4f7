/* The sweeps and transfers of a V(2,2) cycle, on a patch. Smoothing is Jacobi's with Chebyshev
 * weights: it needs no colouring, so it suits any size and treats x and y alike. A sweep's weight
 * tends to 1 where the front pins a node, which solves that row at once.
 *
 * Transfers are linear. A coarse level has half the cells, rounded up, evenly spaced: after an odd
 * count its node I lies at 2 I - drift on the finer level, with a drift that grows from 0 to 1
 * across the domain. So every level is uniform, with the same walls. */
#ifndef FS_SWEEPS_H
#define FS_SWEEPS_H

#include "multigrid/operator.h"

/* Two sweeps from e = 0, in one. */
INLINE void smooth_from_zero(const fs_cycle *level, const patch *at, bool mixed, LOCAL float *e)
{
    FOR_EACH_INSET (k, at, 1) {
        row_weights w = weights_at(level, at, mixed, k);
        w.x *= level->others;
        w.y *= level->others;
        e[k] = plus_neighbours(FMA(level->own - 1, w.freedom, 1.0F) * at->r[k], at, w, at->r, k);
    }
    GROUP_BARRIER();
}

INLINE void sweep(const fs_cycle *level, const patch *at, bool mixed, int which,
                  LOCAL const float *e, LOCAL float *next)
{
    const float excess = level->relaxation[which] - 1;
    FOR_EACH_INSET (k, at, 2 + which) {
        const row_weights w = weights_at(level, at, mixed, k);
        next[k] =
            FMA(FMA(excess, w.freedom, 1.0F), plus_neighbours(at->r[k] - e[k], at, w, e, k), e[k]);
    }
    GROUP_BARRIER();
}

/* Four times the weighted mean of the four fine values around a coarse node. */
INLINE float restricted(float drift, float a, float b, float c, float d)
{
    return FMA(drift, (a - c) + (b - d), FMA(2.0F, c, b + d));
}

INLINE void restrict_defect(const fs_cycle *level, const patch *at, bool mixed,
                            GLOBAL float *coarse)
{
    LOCAL float *e = at->e;
    LOCAL float *spare = at->spare;
    const int pitch = at->pitch;
    FOR_EACH_INSET (k, at, 2) {
        spare[k] = plus_neighbours(at->r[k] - e[k], at, weights_at(level, at, mixed, k), e, k);
    }
    GROUP_BARRIER();
    const int first_i = at->i / 2;
    const int first_j = at->j / 2;
    FOR_EACH_IN_BOX (a, b, at->pitch, at->height / 2) {
        LOCAL const float *column = spare + (2 * b + 2) * pitch + a;
        e[b * pitch + a] = restricted(level->drift_y * (float)(first_j + b), column[0],
                                      column[pitch], column[2 * pitch], column[3 * pitch]);
    }
    GROUP_BARRIER();
    const int stride = level->other.x.nodes;
    FOR_EACH_IN_BOX (a, b, at->width / 2, at->height / 2) {
        LOCAL const float *row = e + b * pitch + LEFT_HALO - 2 + 2 * a;
        coarse[(first_j + b) * stride + first_i + a] =
            level->transfer / 16 *
            restricted(level->drift_x * (float)(first_i + a), row[0], row[1], row[2], row[3]);
    }
}

typedef struct {
    GLOBAL const float *low, *high;
    float share;
} coarse_rows;

/* How far fine node i lies from coarse node i / 2 towards the next. */
INLINE float share_of_next(int odd, int i, float drift)
{
    return FMA(drift / 2, (float)i, odd != 0 ? 0.5F : 0.0F);
}

INLINE float on_column(coarse_rows rows, int column)
{
    return FMA(rows.share, rows.high[column] - rows.low[column], rows.low[column]);
}

INLINE float prolonged(coarse_rows rows, int low, int high, float share)
{
    return FMA(share, on_column(rows, high) - on_column(rows, low), on_column(rows, low));
}

/* Inlined with a drift of 0, this is half the work. */
INLINE void correct_pairs(const fs_cycle *level, const patch *at, bool mixed, coarse_rows rows,
                          float drift, span s, int pairs)
{
    LOCAL float *e = at->e;
    FOR_EACH_ALONG (m, 0, pairs) {
        const int k = s.place + 2 * m;
        const int c = (s.i >> 1) + m;
        const float even = drift == 0 ? on_column(rows, c)
                                      : prolonged(rows, c, c + 1, share_of_next(0, 2 * c, drift));
        const float odd =
            prolonged(rows, c, c + 1, drift == 0 ? 0.5F : share_of_next(1, 2 * c + 1, drift));
        e[k] = FMA(weights_at(level, at, mixed, k).freedom, even, e[k]);
        e[k + 1] = FMA(weights_at(level, at, mixed, k + 1).freedom, odd, e[k + 1]);
    }
}

INLINE void add_correction(const fs_cycle *level, const patch *at, bool mixed,
                           GLOBAL const float *coarse, LOCAL float *e)
{
    FOR_EACH_SPAN (s, at, 1, LEFT_HALO - 2, false) {
        const coarse_rows rows = {coarse + (s.j >> 1) * level->other.x.nodes,
                                  coarse +
                                      wrap(level->other.y, (s.j >> 1) + 1) * level->other.x.nodes,
                                  share_of_next(s.j & 1, s.j, level->drift_y)};
        /* Whole pairs of nodes vectorise; what is left is done singly. */
        const int pairs = s.count < 2 || (s.i & 1) != 0
                              ? 0
                              : lesser_int(s.count >> 1, level->other.x.nodes - 1 - (s.i >> 1));
        if (level->drift_x == 0) {
            correct_pairs(level, at, mixed, rows, 0, s, pairs);
        } else {
            correct_pairs(level, at, mixed, rows, level->drift_x, s, pairs);
        }
        for (int m = 2 * pairs; m < s.count; ++m) {
            const int i = s.i + m;
            const float value = prolonged(rows, i >> 1, wrap(level->other.x, (i >> 1) + 1),
                                          share_of_next(i & 1, i, level->drift_x));
            e[s.place + m] =
                FMA(weights_at(level, at, mixed, s.place + m).freedom, value, e[s.place + m]);
        }
    }
    GROUP_BARRIER();
}

/* The way up. The first two sweeps are done again, which is cheaper than to store them. The result
 * is in `e`, and what it was a sweep earlier in `spare`. */
INLINE void climb(const fs_cycle *level, const patch *at, bool mixed, level_rows in,
                  GLOBAL const float *coarse)
{
    load_patch(level, at, mixed, in);
    smooth_from_zero(level, at, mixed, at->e);
    if (!level->is_coarsest) {
        add_correction(level, at, mixed, coarse, at->e);
    }
    sweep(level, at, mixed, 0, at->e, at->spare);
    sweep(level, at, mixed, 1, at->spare, at->e);
}

#endif

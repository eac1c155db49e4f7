/* Linear transfers between multigrid levels. A coarse level has half the cells, rounded up, evenly
 * spaced: after an odd count its node I lies at 2 I - drift on the finer level, with a drift that
 * grows from 0 to 1 across the domain. So every level is uniform, with the same walls. */
#include "stencil.h"

/* Twice the weighted mean of the four fine values around a coarse node. */
INLINE float restricted(float drift, float a, float b, float c, float d)
{
    return (drift * ((a - c) + (b - d)) + ((b + d) + 2 * c)) * 0.5F;
}

typedef struct {
    GLOBAL const float *a, *b, *c, *d;
    float drift;
} fine_rows;

INLINE float restricted_column(fine_rows rows, int i)
{
    return restricted(rows.drift, rows.a[i], rows.b[i], rows.c[i], rows.d[i]);
}

#if FS_WHOLE_ROWS
enum { PIECE = 256 }; /* coarse nodes whose fine columns are summed together */
#else
enum { PIECE = 1 };
#endif

/* Coarse nodes from `first` up to `end` of one row. */
INLINE void restrict_piece(const fs_parameters *p, fine_rows rows, int first, int end,
                           GLOBAL float *r)
{
    float columns[2 * PIECE + 2];
    const int leftmost = 2 * first - 2;
    const int count = 2 * (end - first) + 2;
    if (first == 0 || end == p->x.nodes) {
        for (int m = 0; m < count; ++m) {
            columns[m] = restricted_column(rows, wrap(p->other_x, leftmost + m));
        }
    } else {
        VECTORISE
        for (int m = 0; m < count; ++m) {
            columns[m] = restricted_column(rows, leftmost + m);
        }
    }
    const float scale = (float)p->transfer / 4;
    const float drift = (float)p->drift_x;
    VECTORISE
    for (int m = 0; m < end - first; ++m) {
        r[first + m] =
            scale * restricted(drift * (float)(first + m), columns[2 * m], columns[2 * m + 1],
                               columns[2 * m + 2], columns[2 * m + 3]);
    }
}

KERNEL restrict_defect(const fs_parameters p, GLOBAL const block_kind *kinds,
                       GLOBAL const float *wx, GLOBAL const float *wy, GLOBAL const float *fine,
                       GLOBAL float *r)
{
    const float freedom = freedom_scale(&p);
    FOR_EACH_ROW (j, p.y.nodes) {
        const int stride = p.other_x.nodes;
        const fine_rows rows = {
            fine + wrap(p.other_y, 2 * j - 2) * stride, fine + wrap(p.other_y, 2 * j - 1) * stride,
            fine + wrap(p.other_y, 2 * j) * stride, fine + wrap(p.other_y, 2 * j + 1) * stride,
            (float)p.drift_y * (float)j};
        FOR_EACH_RUN (run, p, kinds, j) {
            for (int i = run.first; run.kind != FS_BLOCK_VACANT && i < run.end; i += PIECE) {
                restrict_piece(&p, rows, i, lesser_int(i + PIECE, run.end), r + run.row_start);
            }
            if (run.kind == FS_BLOCK_MIXED) {
                prefetch_weights(run, wx, wy);
                FOR_EACH_NODE (k, run) {
                    r[k] *= freedom * (wx[k] + wy[k]);
                }
            }
        }
    }
}

typedef struct {
    GLOBAL const float *low, *high;
    float share;
} coarse_rows;

INLINE float prolonged(coarse_rows rows, int low, int high, float share)
{
    const float from = rows.low[low] + rows.share * (rows.high[low] - rows.low[low]);
    const float to = rows.low[high] + rows.share * (rows.high[high] - rows.low[high]);
    return from + share * (to - from);
}

/* How far fine node i lies from coarse node i / 2 towards the next. */
INLINE float share_of_next(int odd, int i, float drift)
{
    return ((float)odd + drift * (float)i) * 0.5F;
}

KERNEL add_coarse_correction(const fs_parameters p, GLOBAL const block_kind *kinds,
                             GLOBAL const float *wx, GLOBAL const float *wy,
                             GLOBAL const float *coarse, GLOBAL float *e)
{
    const float drift = (float)p.drift_x;
    const float freedom = freedom_scale(&p);
    FOR_EACH_ROW (j, p.y.nodes) {
        const coarse_rows rows = {coarse + j / 2 * p.other_x.nodes,
                                  coarse + wrap(p.other_y, j / 2 + 1) * p.other_x.nodes,
                                  share_of_next(j & 1, j, (float)p.drift_y)};
        FOR_EACH_RUN (run, p, kinds, j) {
            if (run.kind == FS_BLOCK_VACANT) {
                continue;
            }
            GLOBAL float *row = e + run.row_start;
            GLOBAL const float *row_wx = wx + run.row_start;
            GLOBAL const float *row_wy = wy + run.row_start;
            /* Whole pairs of nodes vectorise; what is left at the ends is done singly. */
            const int first_pair = (run.first + 1) / 2;
            const int end_pair =
                greater_int(lesser_int(run.end / 2, p.other_x.nodes - 1), first_pair);
            if (run.kind == FS_BLOCK_REGULAR) {
                VECTORISE
                for (int c = first_pair; c < end_pair; ++c) {
                    row[2 * c] += prolonged(rows, c, c + 1, share_of_next(0, 2 * c, drift));
                    row[2 * c + 1] += prolonged(rows, c, c + 1, share_of_next(1, 2 * c + 1, drift));
                }
            } else {
                prefetch_weights(run, wx, wy);
                VECTORISE
                for (int c = first_pair; c < end_pair; ++c) {
                    row[2 * c] += freedom * (row_wx[2 * c] + row_wy[2 * c]) *
                                  prolonged(rows, c, c + 1, share_of_next(0, 2 * c, drift));
                    row[2 * c + 1] += freedom * (row_wx[2 * c + 1] + row_wy[2 * c + 1]) *
                                      prolonged(rows, c, c + 1, share_of_next(1, 2 * c + 1, drift));
                }
            }
            for (int i = run.first; i < run.end; ++i) {
                i = i == 2 * first_pair ? 2 * end_pair : i;
                if (i < run.end) {
                    row[i] +=
                        (run.kind == FS_BLOCK_REGULAR ? 1 : freedom * (row_wx[i] + row_wy[i])) *
                        prolonged(rows, i / 2, wrap(p.other_x, i / 2 + 1),
                                  share_of_next(i & 1, i, drift));
                }
            }
        }
    }
}

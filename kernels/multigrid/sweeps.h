/* The way up a V(0,4) cycle, on a block: the coarser level's correction, interpolated linearly, and
 * four sweeps, for which the halo suffices. They are Jacobi's with Chebyshev weights, which need no
 * colouring, so they suit any size and treat x and y alike. A sweep's weight tends to 1 where the
 * front pins a node, which solves that row at once. */
#ifndef FS_SWEEPS_H
#define FS_SWEEPS_H

#include "multigrid/faces.h"
#include "multigrid/operator.h"
#include "walk/patches.h"

enum { SWEPT_NODES = (FS_BLOCK + 2 * FS_SWEEPS) * (FS_BLOCK + 2 * FS_SWEEPS) };

typedef struct {
    float r[SWEPT_NODES], wx[SWEPT_NODES], wy[SWEPT_NODES];
} patch_rows;

typedef struct {
    const fs_cycle *level;
    const grid_view *grid;
    patch at;
    bool goes_on;  /* from the correction that the front's blocks have stored */
    bool is_plain; /* every row is regular, so there are no weights */
    bool has_faces;
    LOCAL float *e, *spare;
    LOCAL patch_rows *rows;
    block_faces faces;
} climber;

/* How far node i lies from coarse node i / 2 towards the next. */
INLINE float share_of_next(float drift, int i)
{
    return FMA(drift / 2, (float)i, 0.5F * (float)(i & 1));
}

INLINE void prolong(const climber *work, GLOBAL const int *directory, GLOBAL const fs_block *blocks,
                    GLOBAL const float *e)
{
    const fs_cycle *level = work->level;
    const patch *at = &work->at;
    const grid_view coarse = view_of(level->other, directory);
    const int pairs = at->pitch / 2;
    const patch above =
        patch_of(at->i / 2, at->j / 2, level->is_coarsest ? 0 : pairs + 1 - FS_SWEEPS,
                 (at->rows + 1) / 2 + 1 - FS_SWEEPS, FS_SWEEPS / 2);
    LOCAL float *values = work->rows->r;
    FOR_EACH_SPAN (s, &coarse, &above) {
        s.node = holds(level->side, blocks[s.slot].content) ? s.node : 0;
        copy_floats(s, FS_SWEEPS / 2, e, values);
    }
    GROUP_BARRIER();
    FOR_EACH_IN_BOX (m, b, pairs, above.rows) {
        const int i = at->i - FS_SWEEPS + 2 * m;
        /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): the spans fill the patch. */
        const float low = values[b * above.pitch + m];
        const float rise = values[b * above.pitch + m + 1] - low;
        work->spare[b * at->pitch + 2 * m] = FMA(share_of_next(level->drift_x, i), rise, low);
        work->spare[b * at->pitch + 2 * m + 1] =
            FMA(share_of_next(level->drift_x, i + 1), rise, low);
    }
    GROUP_BARRIER();
    FOR_EACH_IN_BOX (a, b, at->pitch, level->is_coarsest ? 0 : at->rows) {
        LOCAL const float *low = work->spare + (b >> 1) * at->pitch + a;
        work->e[b * at->pitch + a] = FMA(share_of_next(level->drift_y, at->j - FS_SWEEPS + b),
                                         low[at->pitch] - low[0], low[0]);
    }
    FOR_EACH_BETWEEN (k, 0, level->is_coarsest ? at->pitch * at->rows : 0) {
        work->e[k] = 0;
    }
    GROUP_BARRIER();
}

/* The coarser level's correction, after the sweep of the cut rows. */
INLINE float settled(const fs_cycle *level, float e, float r, float wx, float wy)
{
    const float freedom = freedom_of(level, wx, wy);
    return FMA(freedom, e, cut_share(freedom) * r);
}

INLINE void divide_by_stiffness(const climber *work, int count)
{
    const fs_cycle *level = work->level;
    LOCAL patch_rows *rows = work->rows;
    FOR_EACH_BETWEEN (k, 0, work->is_plain ? count : 0) {
        const float ease = 1 / stiffness_of(level->stiffness, faces_at(work->faces, k));
        rows->r[k] *= ease;
        rows->wx[k] = ease * level->weight_x;
        rows->wy[k] = ease * level->weight_y;
    }
    FOR_EACH_BETWEEN (k, 0, work->is_plain ? 0 : count) {
        const float ease = 1 / stiffness_of(level->stiffness, faces_at(work->faces, k));
        const float r = ease * rows->r[k];
        work->e[k] = either(work->goes_on, work->e[k],
                            settled(level, work->e[k], r, rows->wx[k], rows->wy[k]));
        rows->r[k] = r;
        rows->wx[k] *= ease;
        rows->wy[k] *= ease;
    }
}

/* A ghost is pinned at the coarser level's correction, and a vacant node at 0. */
INLINE void load_rows(const climber *work, level_rows in, GLOBAL const float *e)
{
    const fs_cycle *level = work->level;
    LOCAL float *r = work->rows->r;
    LOCAL float *wx = work->rows->wx;
    LOCAL float *wy = work->rows->wy;
    FOR_EACH_SPAN (s, work->grid, &work->at) {
        const int kind = kind_on(level, work->grid, in.blocks[s.slot].content, s.i, s.j);
        if (kind == VACANT || !is_stored(s.slot)) {
            FOR_EACH_IN_SPAN (a, b, s) {
                const float correction = work->e[place_in(s, a, b)];
                r[place_in(s, a, b)] = kind == VACANT ? 0 : correction;
            }
            if (work->has_faces) {
                FOR_EACH_IN_SPAN (a, b, s) {
                    r[place_in(s, a, b)] *=
                        stiffness_of(level->stiffness, faces_at(work->faces, place_in(s, a, b)));
                }
            }
        } else {
            copy_floats(s, FS_SWEEPS, in.r, r);
        }
        if (work->goes_on && kind != VACANT && (in.blocks[s.slot].content & FS_NEAR_FRONT) != 0) {
            copy_floats(s, FS_SWEEPS, e, work->e);
        }
        if (kind == MIXED && is_stored(s.slot) && !work->is_plain) {
            copy_floats(s, FS_SWEEPS, in.wx, wx);
            copy_floats(s, FS_SWEEPS, in.wy, wy);
        } else if (!work->is_plain) {
            const bool is_regular = kind == REGULAR && is_stored(s.slot);
            fill_floats(s, FS_SWEEPS, is_regular ? level->weight_x : 0, wx);
            fill_floats(s, FS_SWEEPS, is_regular ? level->weight_y : 0, wy);
        }
    }
    GROUP_BARRIER();
    const int count = work->at.pitch * work->at.rows;
    if (work->has_faces) {
        divide_by_stiffness(work, count);
    }
    FOR_EACH_BETWEEN (k, 0, work->is_plain || work->goes_on || work->has_faces ? 0 : count) {
        work->e[k] = settled(level, work->e[k], r[k], wx[k], wy[k]);
    }
    GROUP_BARRIER();
}

/* Over whole rows. The outer columns get values that no result depends on. */
INLINE void sweep(const climber *work, int which, LOCAL const float *e, LOCAL float *next)
{
    const fs_cycle *level = work->level;
    LOCAL const patch_rows *rows = work->rows;
    const float relaxation = level->relaxation[which];
    const float excess = (relaxation - 1) * level->freedom_scale;
    const int pitch = work->at.pitch;
    const int first = (which + 1) * pitch;
    const int end = (work->at.rows - which - 1) * pitch;
    if (work->has_faces) {
        /* Those of a regular row. A sliver's are larger, and so much relaxation would diverge. */
        const float most = has_obstacles(level->grid.x) ? 2 / level->freedom_scale : 1e30F;
        FOR_EACH_BETWEEN (k, first, end) {
            const node_faces f = faces_at(work->faces, k);
            const float weights =
                FMA(rows->wx[k], f.west + f.east, rows->wy[k] * (f.south + f.north));
            next[k] =
                FMA(FMA(excess / 2, either(weights > most, most, weights), 1.0F),
                    faced_defect(e + k, pitch, f, rows->r[k], rows->wx[k], rows->wy[k]), e[k]);
        }
    } else if (work->is_plain) {
        FOR_EACH_BETWEEN (k, first, end) {
            next[k] = FMA(relaxation,
                          defect(e + k, pitch, rows->r[k], level->weight_x, level->weight_y), e[k]);
        }
    } else {
        FOR_EACH_BETWEEN (k, first, end) {
            next[k] = FMA(FMA(excess, rows->wx[k] + rows->wy[k], 1.0F),
                          defect(e + k, pitch, rows->r[k], rows->wx[k], rows->wy[k]), e[k]);
        }
    }
    GROUP_BARRIER();
}

/* The result is in `e`, and what it was a sweep earlier in `spare`. */
INLINE void climb(const climber *work, GLOBAL const int *directory, level_rows in,
                  GLOBAL const float *e)
{
    prolong(work, directory, in.blocks, e);
    load_rows(work, in, e);
    sweep(work, 0, work->e, work->spare);
    sweep(work, 1, work->spare, work->e);
    sweep(work, 2, work->e, work->spare);
    sweep(work, 3, work->spare, work->e);
}

#endif

/* A level's five-point operator, with each row divided by its diagonal:
 *     e - wx (e_west + e_east) - wy (e_south + e_north) = r.
 * The unknown is a correction, which is 0 at vacant nodes, so two weights serve at the front too.
 * It is small, so single precision serves under a double-precision residual. */
#ifndef FS_OPERATOR_H
#define FS_OPERATOR_H

#include "walk/patches.h"

typedef struct {
    GLOBAL const fs_block_kind *kinds;
    GLOBAL const float *wx, *wy, *r;
} level_rows;

typedef struct {
    float x, y;
    float freedom; /* 1 in a regular row; it tends to 0 as the front pins the node */
} row_weights;

INLINE row_weights weights_of(const fs_cycle *level, float wx, float wy)
{
    const row_weights weights = {wx, wy, level->freedom_scale * (wx + wy)};
    return weights;
}

INLINE row_weights weights_at(const fs_cycle *level, const patch *at, bool mixed, int k)
{
    return weights_of(level, mixed ? at->wx[k] : level->weight_x,
                      mixed ? at->wy[k] : level->weight_y);
}

/* A coarse level's right-hand side counts by the node's freedom. */
INLINE void load_patch(const fs_cycle *level, const patch *at, bool mixed, level_rows in)
{
    const bool coarse = level->is_coarse != 0;
    const float by_freedom = coarse ? 1 : 0;
    const float regular = coarse ? weights_of(level, level->weight_x, level->weight_y).freedom : 1;
    FOR_EACH_SPAN (s, at, 0, 0, mixed) {
        const int k = s.j * at->grid->x.nodes + s.i;
        const int kind = mixed ? kind_at(at->grid->x, in.kinds, s.i, s.j) : FS_BLOCK_REGULAR;
        const float present = kind == FS_BLOCK_VACANT ? 0 : 1;
        if (kind == FS_BLOCK_MIXED) {
            FOR_EACH_ALONG (m, 0, s.count) {
                const row_weights w = weights_of(level, in.wx[k + m], in.wy[k + m]);
                at->r[s.place + m] = in.r[k + m] * FMA(by_freedom, w.freedom, 1 - by_freedom);
                at->wx[s.place + m] = w.x;
                at->wy[s.place + m] = w.y;
            }
            continue;
        }
        FOR_EACH_ALONG (m, 0, s.count) {
            at->r[s.place + m] = in.r[k + m] * (present * regular);
            if (mixed) {
                at->wx[s.place + m] = present * level->weight_x;
                at->wy[s.place + m] = present * level->weight_y;
            }
        }
    }
    GROUP_BARRIER();
}

INLINE float plus_neighbours(float value, const patch *at, row_weights w, LOCAL const float *e,
                             int k)
{
    return FMA(w.x, e[k - 1] + e[k + 1], FMA(w.y, e[k - at->pitch] + e[k + at->pitch], value));
}

#endif

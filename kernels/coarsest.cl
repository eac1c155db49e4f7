/* Chebyshev iteration on the last level, where the domain is too narrow for coarsening to reach a
 * level that four sweeps solve. `own` is the radius of Jacobi's iteration, squared. */
#include "patch.h"

typedef struct {
    GLOBAL const block_kind *kinds;
    GLOBAL const float *wx, *wy, *r;
    GLOBAL float *e, *spare;
} last_level;

INLINE float value_on_level(const fs_parameters *p, const last_level *level, GLOBAL const float *e,
                            int i, int j)
{
    const int x = wrap(p->x, i);
    const int y = wrap(p->y, j);
    return kind_at(p->x, level->kinds, x, y) == FS_BLOCK_VACANT ? 0 : e[y * p->x.nodes + x];
}

/* Sweep 0 gives r. An even sweep writes to `e`, over the one before the last. */
INLINE void sweep_node(const fs_parameters *p, const last_level *level, int sweep, float weight,
                       int k)
{
    const grid_place at = place_of(k, p->x.nodes);
    const int kind = kind_at(p->x, level->kinds, at.column, at.row);
    if (kind == FS_BLOCK_VACANT) {
        return;
    }
    const bool mixed = kind == FS_BLOCK_MIXED;
    const row_weights w = weights_of(&p->cycle, mixed ? level->wx[k] : p->cycle.weight_x,
                                     mixed ? level->wy[k] : p->cycle.weight_y);
    GLOBAL const float *from = (sweep & 1) == 0 ? level->spare : level->e;
    GLOBAL float *to = (sweep & 1) == 0 ? level->e : level->spare;
    float swept = w.freedom * level->r[k];
    if (sweep > 0) {
        swept += w.x * (value_on_level(p, level, from, at.column - 1, at.row) +
                        value_on_level(p, level, from, at.column + 1, at.row)) +
                 w.y * (value_on_level(p, level, from, at.column, at.row - 1) +
                        value_on_level(p, level, from, at.column, at.row + 1));
    }
    to[k] = swept + (weight - 1) * (swept - (sweep > 1 ? to[k] : 0));
}

INLINE last_level level_from(GLOBAL const block_kind *kinds, GLOBAL const float *wx,
                             GLOBAL const float *wy, GLOBAL const float *r, GLOBAL float *e,
                             GLOBAL float *spare)
{
    last_level level = {kinds, wx, wy, r, 0, 0};
    level.e = e;
    level.spare = spare;
    return level;
}

/* Sweep number `count`, with the weight `others`. */
KERNEL sweep_level(const fs_parameters p, GLOBAL const block_kind *kinds, GLOBAL const float *wx,
                   GLOBAL const float *wy, GLOBAL const float *r, GLOBAL float *e,
                   GLOBAL float *spare)
{
    const last_level level = level_from(kinds, wx, wy, r, e, spare);
    FOR_EACH (k, p.x.nodes * p.y.nodes) {
        sweep_node(&p, &level, p.count, p.cycle.others, k);
    }
}

/* Sweeps 0 to `count`. */
KERNEL solve_small_level(const fs_parameters p, GLOBAL const block_kind *kinds,
                         GLOBAL const float *wx, GLOBAL const float *wy, GLOBAL const float *r,
                         GLOBAL float *e, GLOBAL float *spare)
{
    const last_level level = level_from(kinds, wx, wy, r, e, spare);
    float weight = 1;
    for (int sweep = 0; sweep <= p.count; ++sweep) {
        FOR_EACH_IN_GROUP (k, p.x.nodes * p.y.nodes) {
            sweep_node(&p, &level, sweep, weight, k);
        }
        weight = 1 / (1 - p.cycle.own * (sweep == 0 ? 0.5F : weight / 4));
        GROUP_BARRIER();
    }
}

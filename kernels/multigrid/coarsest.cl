/* Chebyshev iteration on the last level, where the domain is too narrow for coarsening to reach a
 * level that four sweeps solve. */
#include "multigrid/operator.h"

INLINE float value_on_level(const fs_mesh *grid, level_rows in, GLOBAL const float *e, int i, int j)
{
    const int x = wrap(grid->x, i);
    const int y = wrap(grid->y, j);
    return kind_at(grid->x, in.kinds, x, y) == FS_BLOCK_VACANT ? 0 : e[y * grid->x.nodes + x];
}

/* Sweep 0 gives r. An even sweep writes to `e`, over the one before the last. */
INLINE void sweep_node(const fs_cycle *level, level_rows in, GLOBAL float *e, GLOBAL float *spare,
                       int sweep, float weight, int k)
{
    const fs_mesh *grid = &level->grid;
    const grid_place at = place_of(k, grid->x.nodes);
    const int kind = kind_at(grid->x, in.kinds, at.column, at.row);
    if (kind == FS_BLOCK_VACANT) {
        return;
    }
    const bool mixed = kind == FS_BLOCK_MIXED;
    const row_weights w =
        weights_of(level, mixed ? in.wx[k] : level->weight_x, mixed ? in.wy[k] : level->weight_y);
    GLOBAL const float *from = (sweep & 1) == 0 ? spare : e;
    GLOBAL float *to = (sweep & 1) == 0 ? e : spare;
    float swept = w.freedom * in.r[k];
    if (sweep > 0) {
        swept += w.x * (value_on_level(grid, in, from, at.column - 1, at.row) +
                        value_on_level(grid, in, from, at.column + 1, at.row)) +
                 w.y * (value_on_level(grid, in, from, at.column, at.row - 1) +
                        value_on_level(grid, in, from, at.column, at.row + 1));
    }
    to[k] = swept + (weight - 1) * (swept - (sweep > 1 ? to[k] : 0));
}

LIST_KERNEL sweep_level(const fs_cycle level, const int sweep, const float weight,
                        GLOBAL const fs_block_kind *kinds, GLOBAL const float *wx,
                        GLOBAL const float *wy, GLOBAL const float *r, GLOBAL float *e,
                        GLOBAL float *spare)
{
    const level_rows in = {kinds, wx, wy, r};
    FOR_EACH (k, level.grid.x.nodes * level.grid.y.nodes) {
        sweep_node(&level, in, e, spare, sweep, weight, k);
    }
}

/* The radius is that of Jacobi's iteration. */
SOLO_KERNEL solve_small_level(const fs_cycle level, const int last_sweep,
                              const float radius_squared, GLOBAL const fs_block_kind *kinds,
                              GLOBAL const float *wx, GLOBAL const float *wy, GLOBAL const float *r,
                              GLOBAL float *e, GLOBAL float *spare)
{
    const level_rows in = {kinds, wx, wy, r};
    float weight = 1;
    for (int sweep = 0; sweep <= last_sweep; ++sweep) {
        FOR_EACH_IN_GROUP (k, level.grid.x.nodes * level.grid.y.nodes) {
            sweep_node(&level, in, e, spare, sweep, weight, k);
        }
        weight = 1 / (1 - radius_squared * (sweep == 0 ? 0.5F : weight / 4));
        GROUP_BARRIER();
    }
}

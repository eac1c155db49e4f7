/* Chebyshev iteration on the last level, where the domain is too narrow for coarsening to reach a
 * level that four sweeps solve. That level is stored whole. */
#include "multigrid/faces.h"
#include "multigrid/operator.h"

typedef struct {
    const fs_cycle *level;
    grid_view grid;
    level_rows rows;
    GLOBAL const float *faces;
    GLOBAL float *e;
    GLOBAL float *spare; /* for this level alone */
} last_level;

/* Even sweeps write to `e`, and odd ones to `spare`. */
INLINE GLOBAL float *result_of(const last_level *own, int sweep, int node)
{
    return (sweep & 1) == 0 ? own->e + node
                            : own->spare + (node - own->level->slots.first * FS_BLOCK_NODES);
}

INLINE float value_after(const last_level *own, int sweep, int i, int j)
{
    const int node = node_at(&own->grid, wrap(own->grid.x, i), wrap(own->grid.y, j));
    return holds(own->level->side, own->rows.blocks[node / FS_BLOCK_NODES].content)
               ? *result_of(own, sweep, node)
               : 0;
}

/* Sweep 0 gives r. */
INLINE void sweep_node(const last_level *own, int sweep, float weight, int index)
{
    const grid_place at = place_of(index, own->grid.x.nodes);
    const int i = at.column;
    const int j = at.row;
    const int k = node_at(&own->grid, i, j);
    const int kind =
        kind_on(own->level, &own->grid, own->rows.blocks[k / FS_BLOCK_NODES].content, i, j);
    if (kind == VACANT) {
        return;
    }
    const node_faces f = faces_around(&own->grid, GENERAL(own->level->has_faces), own->faces, i, j);
    float swept = own->rows.r[k];
    if (sweep > 0) {
        swept += (kind == MIXED ? own->rows.wx[k] : own->level->weight_x) *
                     (f.west * value_after(own, sweep - 1, i - 1, j) +
                      f.east * value_after(own, sweep - 1, i + 1, j)) +
                 (kind == MIXED ? own->rows.wy[k] : own->level->weight_y) *
                     (f.south * value_after(own, sweep - 1, i, j - 1) +
                      f.north * value_after(own, sweep - 1, i, j + 1));
    }
    swept /= GENERAL(own->level->has_faces) ? stiffness_of(own->level->stiffness, f) : 1;
    GLOBAL float *result = result_of(own, sweep, k);
    *result = swept + (weight - 1) * (swept - (sweep > 1 ? *result : 0));
}

/* NOLINTBEGIN(readability-non-const-parameter): the results are written through `own`. */
LIST_KERNEL sweep_level(const fs_cycle level, const int sweep, const float weight,
                        GLOBAL const int *directory, GLOBAL const fs_block *blocks,
                        GLOBAL const float *wx, GLOBAL const float *wy, GLOBAL const float *faces,
                        GLOBAL const float *r, GLOBAL float *e, GLOBAL float *spare)
{
    const last_level own = {&level, view_of(level.grid, directory), {blocks, wx, wy, r}, faces, e,
                            spare};
    FOR_EACH (k, level.grid.x.nodes * level.grid.y.nodes) {
        sweep_node(&own, sweep, weight, k);
    }
}

/* The radius is that of Jacobi's iteration. */
SOLO_KERNEL solve_small_level(const fs_cycle level, const int last_sweep,
                              const float radius_squared, GLOBAL const int *directory,
                              GLOBAL const fs_block *blocks, GLOBAL const float *wx,
                              GLOBAL const float *wy, GLOBAL const float *faces,
                              GLOBAL const float *r, GLOBAL float *e, GLOBAL float *spare)
{
    const last_level own = {&level, view_of(level.grid, directory), {blocks, wx, wy, r}, faces, e,
                            spare};
    float weight = 1;
    for (int sweep = 0; sweep <= last_sweep; ++sweep) {
        FOR_EACH_IN_GROUP (k, level.grid.x.nodes * level.grid.y.nodes) {
            sweep_node(&own, sweep, weight, k);
        }
        weight = 1 / (1 - radius_squared * (sweep == 0 ? 0.5F : weight / 4));
        GROUP_BARRIER();
    }
}
/* NOLINTEND(readability-non-const-parameter) */

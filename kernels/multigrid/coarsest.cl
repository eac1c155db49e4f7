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
INLINE GLOBAL float *result_of(const last_level *last, int sweep, int node)
{
    return (sweep & 1) == 0 ? last->e + node
                            : last->spare + (node - last->level->slots.first * FS_BLOCK_NODES);
}

INLINE float value_after(const last_level *last, int sweep, int i, int j)
{
    const int node = node_at(&last->grid, wrap(last->grid.x, i), wrap(last->grid.y, j));
    return holds(last->level->side, last->rows.blocks[node / FS_BLOCK_NODES].content)
               ? *result_of(last, sweep, node)
               : 0;
}

/* Sweep 0 gives r. */
INLINE void sweep_node(const last_level *last, int sweep, float weight, int index)
{
    const grid_place at = place_of(index, last->grid.x.nodes);
    const int i = at.column;
    const int j = at.row;
    const int k = node_at(&last->grid, i, j);
    const int kind =
        kind_on(last->level, &last->grid, last->rows.blocks[k / FS_BLOCK_NODES].content, i, j);
    if (kind == VACANT) {
        return;
    }
    const node_faces f =
        faces_around(&last->grid, last->level->has_faces, last->level->is_level, last->faces, i, j);
    float swept = last->rows.r[k];
    if (sweep > 0) {
        swept += (kind == MIXED ? last->rows.wx[k] : last->level->weight_x) *
                     (f.west * value_after(last, sweep - 1, i - 1, j) +
                      f.east * value_after(last, sweep - 1, i + 1, j)) +
                 (kind == MIXED ? last->rows.wy[k] : last->level->weight_y) *
                     (f.south * value_after(last, sweep - 1, i, j - 1) +
                      f.north * value_after(last, sweep - 1, i, j + 1));
    }
    swept /= GENERAL(last->level->has_faces) ? stiffness_of(last->level->stiffness, f) : 1;
    GLOBAL float *result = result_of(last, sweep, k);
    *result = swept + (weight - 1) * (swept - (sweep > 1 ? *result : 0));
}

/* NOLINTBEGIN(readability-non-const-parameter): the results are written through `last`. */
LIST_KERNEL sweep_level(const fs_cycle level, const int sweep, const float weight,
                        GLOBAL const int *directory, GLOBAL const fs_block *blocks,
                        GLOBAL const float *wx, GLOBAL const float *wy, GLOBAL const float *faces,
                        GLOBAL const float *r, GLOBAL float *e, GLOBAL float *spare)
{
    const last_level last = {&level, view_of(level.grid, directory), {blocks, wx, wy, r}, faces, e,
                             spare};
    FOR_EACH (k, level.grid.x.nodes * level.grid.y.nodes) {
        sweep_node(&last, sweep, weight, k);
    }
}

/* The radius is that of Jacobi's iteration. */
SOLO_KERNEL solve_small_level(const fs_cycle level, const int last_sweep,
                              const float radius_squared, GLOBAL const int *directory,
                              GLOBAL const fs_block *blocks, GLOBAL const float *wx,
                              GLOBAL const float *wy, GLOBAL const float *faces,
                              GLOBAL const float *r, GLOBAL float *e, GLOBAL float *spare)
{
    const last_level last = {&level, view_of(level.grid, directory), {blocks, wx, wy, r}, faces, e,
                             spare};
    float weight = 1;
    for (int sweep = 0; sweep <= last_sweep; ++sweep) {
        FOR_EACH_IN_GROUP (k, level.grid.x.nodes * level.grid.y.nodes) {
            sweep_node(&last, sweep, weight, k);
        }
        weight = 1 / (1 - radius_squared * (sweep == 0 ? 0.5F : weight / 4));
        GROUP_BARRIER();
    }
}
/* NOLINTEND(readability-non-const-parameter) */

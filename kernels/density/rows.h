/* The rows that are not plain: at a held wall, and next to the front, where Shortley and Weller's
 * arms reach to the crossings. */
#ifndef FS_ROWS_H
#define FS_ROWS_H

#include "density/guess.h"
#include "grid/blocks.h"
#include "grid/tiles.h"
#include "model/model.h"
#include "multigrid/faces.h"

/* One species' equations on one level. The front is known only where rows are cut. */
typedef struct {
    const fs_law *species;
    const fs_step *step;
    real time_weight; /* the shift where the motility is 1, and the diffusivity the law's */
    real shift;       /* multigrid's own, which is the least */
    GLOBAL const real *phi;
    state_fields state;
    GLOBAL const fs_piece *table;
    GLOBAL const real *walls;
    GLOBAL const float *faces;
    GLOBAL float *r, *wx, *wy;
    GLOBAL const fs_node_mask *masks;
    GLOBAL const int *first_points;
    GLOBAL const fs_point *points;
    GLOBAL const real *front_density;
    grid_view grid;
} equations;

/* From a kernel's arguments of those names. */
#define EQUATIONS                                                                                  \
    .species = &species, .step = &step, .time_weight = time_weight, .phi = phi,                    \
    .state = {u, change, bend}, .table = table, .r = r, .wx = wx, .wy = wy
#define LANDSCAPE .shift = shift, .walls = walls, .faces = faces
#define CROSSINGS                                                                                  \
    .masks = masks, .first_points = first_points, .points = points, .front_density = front_density

typedef struct {
    real r, wx, wy, diagonal;
    real stiffness; /* see multigrid/faces.h */
} stencil_row;

/* From the Laplacian's diagonal with its faces, and without. A typed motility keeps the shift in
 * each row's own weights. */
INLINE real stiffness_from(const equations *all, real faced, real plain)
{
    const bool has_motility = fs_law_has_motility(all->species);
    return (faced + (has_motility ? 0 : all->time_weight)) /
           (plain + (has_motility ? 0 : all->shift));
}

INLINE real diagonal_of(node_faces around, real coupling_x, real coupling_y)
{
    return FMA(coupling_x, (real)(around.west + around.east),
               coupling_y * (real)(around.south + around.north));
}

INLINE float step_at(const equations *all, int k)
{
    return guessed_step(all->step->guess, all->state.change[k], all->state.bend[k]);
}

/* From the guess at node k to a value. Differences come first, so single precision loses no digits.
 */
INLINE real rise_to(const equations *all, int k, real value)
{
    return (value - all->state.u[k]) - (real)step_at(all, k);
}

typedef struct {
    real length, rise;
} stencil_arm;

/* From the finest level's occupied node (i, j) to its neighbour, or to the front if that comes
 * first. */
INLINE stencil_arm arm_towards(const equations *all, int i, int j, int axis, int side)
{
    const grid_view *grid = &all->grid;
    const int k = node_at(grid, i, j);
    const int to_i = axis == 0 ? wrap(grid->x, i + side) : i;
    const int to_j = axis == 1 ? wrap(grid->y, j + side) : j;
    const int neighbour = node_at(grid, to_i, to_j);
    if (is_inhabited(all->species, all->phi[neighbour])) {
        const stencil_arm whole = {1, rise_to(all, k, all->state.u[neighbour]) +
                                          (real)step_at(all, neighbour)};
        return whole;
    }
    const bool mirrored =
        !has_cell(axis == 0 ? grid->x : grid->y, (axis == 0 ? i : j) + (side - 1) / 2);
    const bool edge_starts_here = (side > 0) != mirrored;
    const int n = point_on_edge(grid, all->masks, all->first_points, edge_starts_here ? i : to_i,
                                edge_starts_here ? j : to_j, axis);
    const real offset = all->points[n].offset;
    const real shortest = R(1e-9); /* cells: a front on the node pins it */
    const stencil_arm cut = {
        greater(edge_starts_here ? offset : 1 - offset, shortest),
        rise_to(all, k, potential_of(all->species, all->table, all->front_density[n]))};
    return cut;
}

/* That at its middle, where `reach` is its length with its direction's sign. */
INLINE real diffusivity_of_arm(const equations *all, int i, int j, int axis, real reach)
{
    return fs_law_has_faces(all->species)
               ? 1 / resistance_near(&all->grid, all->faces, i, j, axis == 0 ? reach / 2 : 0,
                                     axis == 0 ? 0 : reach / 2)
               : 1;
}

/* Cells: a node deeper than this has no crossing on its arms. */
#define CUT_DEPTH R(1.5)

/* Of the Laplacian alone, and not yet divided by its diagonal. */
INLINE stencil_row cut_row(const equations *all, int i, int j)
{
    const node_faces around = faces_around(&all->grid, all->species, all->faces, i, j);
    stencil_row row = {
        0, 0, 0, 0,
        fs_law_has_faces(all->species) ? stiffness_from(all, diagonal_of(around, 1, 1), 4) : 1};
    UNROLLED
    for (int axis = 0; axis < 2; ++axis) {
        const stencil_arm low = arm_towards(all, i, j, axis, -1);
        const stencil_arm high = arm_towards(all, i, j, axis, 1);
        const real both = low.length + high.length;
        const real inverse = 2 / (low.length * high.length * both);
        /* Between two crossings no neighbour counts, so the weight need only stay bounded. */
        row.wx = row.wy;
        row.wy = 2 / greater(both, 1);
        const real of_low = diffusivity_of_arm(all, i, j, axis, -low.length) * high.length;
        const real of_high = diffusivity_of_arm(all, i, j, axis, high.length) * low.length;
        row.r += (low.rise * of_low + high.rise * of_high) * inverse;
        row.diagonal += (of_low + of_high) * inverse;
    }
    return row;
}

INLINE void store_row(const equations *all, int k, stencil_row row, real source, real shift)
{
    const real inverse = row.stiffness / (row.diagonal + shift);
    all->r[k] = (float)((row.r + source) * inverse);
    all->wx[k] = (float)(row.wx * inverse);
    all->wy[k] = (float)(row.wy * inverse);
}

INLINE void store_held_row(const equations *all, int i, int j, real stiffness)
{
    const int k = node_at(&all->grid, i, j);
    const real density = held_density(&all->grid, all->species, all->walls, i, j);
    all->r[k] =
        (float)(stiffness * rise_to(all, k, potential_of(all->species, all->table, density)));
    all->wx[k] = all->wy[k] = 0;
}

#endif

/* Shortley and Weller's Laplacian of the guess, with the front's value at each crossing. */
#ifndef FS_STENCIL_H
#define FS_STENCIL_H

#include "density/guess.h"
#include "grid/tiles.h"
#include "model/model.h"
#include "walk/runs.h"

typedef struct {
    const fs_mesh *grid;
    const fs_law *species;
    const fs_step *step;
    real time_weight; /* the shift where the motility is 1 */
    GLOBAL const fs_node_mask *masks;
    GLOBAL const int *first_points;
    GLOBAL const fs_point *points;
    GLOBAL const real *front_density, *phi, *u;
    GLOBAL const float *change, *bend;
    GLOBAL const fs_piece *table;
    GLOBAL float *r, *wx, *wy, *clearance; /* the finest level's */
} assembly;

INLINE float step_at(const assembly *in, int k)
{
    return guessed_step(in->step->guess, in->change[k], in->bend[k]);
}

INLINE bool lives_at(const assembly *in, int k)
{
    return is_inhabited(in->species, in->phi[k]);
}

/* From the guess at node k to a value. Differences come first, so single precision loses no digits.
 */
INLINE real rise_to(const assembly *in, int k, real value)
{
    return (value - in->u[k]) - (real)step_at(in, k);
}

typedef struct {
    real length, rise;
} stencil_arm;

/* From occupied node (i, j) to its neighbour, or to the front if that comes first. */
INLINE stencil_arm arm_towards(const assembly *in, int i, int j, int axis, int side)
{
    const int k = j * in->grid->x.nodes + i;
    const int to_i = axis == 0 ? wrap(in->grid->x, i + side) : i;
    const int to_j = axis == 1 ? wrap(in->grid->y, j + side) : j;
    const int neighbour = to_j * in->grid->x.nodes + to_i;
    if (lives_at(in, neighbour)) {
        const stencil_arm whole = {1,
                                   rise_to(in, k, in->u[neighbour]) + (real)step_at(in, neighbour)};
        return whole;
    }
    const bool mirrored =
        !has_cell(axis == 0 ? in->grid->x : in->grid->y, (axis == 0 ? i : j) + (side - 1) / 2);
    const bool edge_starts_here = (side > 0) != mirrored;
    const int n = point_on_edge(in->grid, in->masks, in->first_points, edge_starts_here ? i : to_i,
                                edge_starts_here ? j : to_j, axis);
    const real offset = in->points[n].offset;
    const real shortest = R(1e-9); /* cells: a front on the node pins it */
    const stencil_arm cut = {
        greater(edge_starts_here ? offset : 1 - offset, shortest),
        rise_to(in, k, potential_of(in->species, in->table, in->front_density[n]))};
    return cut;
}

typedef struct {
    real r, wx, wy, diagonal;
} stencil_row;

/* Of the Laplacian alone, and not yet divided by its diagonal. */
INLINE stencil_row cut_row(const assembly *in, int i, int j)
{
    real r = 0;
    real diagonal = 0;
    real weights[2];
    for (int axis = 0; axis < 2; ++axis) {
        const stencil_arm low = arm_towards(in, i, j, axis, -1);
        const stencil_arm high = arm_towards(in, i, j, axis, 1);
        /* Between two crossings no neighbour counts, so the weight need only stay bounded. */
        weights[axis] = 2 / greater(low.length + high.length, 1);
        r += 2 * (low.rise / low.length + high.rise / high.length) / (low.length + high.length);
        diagonal += 2 / (low.length * high.length);
    }
    const stencil_row row = {r, weights[0], weights[1], diagonal};
    return row;
}

INLINE bool is_cut(const assembly *in, node_run run, int k)
{
    return !(lives_at(in, k + run.west) && lives_at(in, k + run.east) &&
             lives_at(in, k + run.south) && lives_at(in, k + run.north));
}

INLINE real regular_laplacian(node_run run, const assembly *in, int k)
{
    GLOBAL const real *u = in->u;
    const float step = step_at(in, k);
    const real of_u = ((u[k + run.west] - u[k]) + (u[k + run.east] - u[k])) +
                      ((u[k + run.south] - u[k]) + (u[k + run.north] - u[k]));
    const float of_step =
        ((step_at(in, k + run.west) - step) + (step_at(in, k + run.east) - step)) +
        ((step_at(in, k + run.south) - step) + (step_at(in, k + run.north) - step));
    return of_u + (real)of_step;
}

INLINE void store_row(const assembly *in, int k, stencil_row row, real source, real shift)
{
    const real inverse = 1 / (row.diagonal + shift);
    in->r[k] = (float)((row.r + source) * inverse);
    in->wx[k] = (float)(row.wx * inverse);
    in->wy[k] = (float)(row.wy * inverse);
}

INLINE void store_held_row(const assembly *in, int i, int j)
{
    const int k = j * in->grid->x.nodes + i;
    const stencil_row pinned = {
        rise_to(in, k,
                potential_of(in->species, in->table, held_density(in->grid, in->species, i, j))),
        0, 0, 1};
    store_row(in, k, pinned, 0, 0);
}

#endif

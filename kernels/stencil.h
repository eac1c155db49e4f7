/* Shortley and Weller's Laplacian of the guess, with the front's value at each crossing. */
#ifndef FS_STENCIL_H
#define FS_STENCIL_H

#include "guess.h"
#include "model.h"
#include "tiles.h"

typedef struct {
    GLOBAL const node_mask *masks;
    GLOBAL const int *first_points;
    GLOBAL const fs_point *points;
    GLOBAL const real *front_density, *phi, *u;
    GLOBAL const float *change, *bend;
    GLOBAL const fs_piece *table;
} assembly;

INLINE float step_at(const fs_parameters *p, const assembly *in, int k)
{
    return guessed_step(p->guess, in->change[k], in->bend[k]);
}

/* From the guess at node k to a value. Differences come first, so single precision loses no digits.
 */
INLINE real rise_to(const fs_parameters *p, const assembly *in, int k, real value)
{
    return (value - in->u[k]) - (real)step_at(p, in, k);
}

typedef struct {
    real length, rise;
} stencil_arm;

/* From occupied node (i, j) to its neighbour, or to the front if that comes first. */
INLINE stencil_arm arm_towards(const fs_parameters *p, const assembly *in, int i, int j, int axis,
                               int side)
{
    const int k = j * p->x.nodes + i;
    const int to_i = axis == 0 ? wrap(p->x, i + side) : i;
    const int to_j = axis == 1 ? wrap(p->y, j + side) : j;
    const int neighbour = to_j * p->x.nodes + to_i;
    if (is_inhabited(p, in->phi[neighbour])) {
        const stencil_arm whole = {1, rise_to(p, in, k, in->u[neighbour]) +
                                          (real)step_at(p, in, neighbour)};
        return whole;
    }
    const bool mirrored = !has_cell(axis == 0 ? p->x : p->y, (axis == 0 ? i : j) + (side - 1) / 2);
    const bool edge_starts_here = (side > 0) != mirrored;
    const int n = point_on_edge(p, in->masks, in->first_points, edge_starts_here ? i : to_i,
                                edge_starts_here ? j : to_j, axis);
    const real offset = in->points[n].offset;
    const stencil_arm cut = {greater(edge_starts_here ? offset : 1 - offset, R(1e-9)),
                             rise_to(p, in, k, potential_of(p, in->table, in->front_density[n]))};
    return cut;
}

typedef struct {
    real r, wx, wy, diagonal;
} stencil_row;

/* Of the Laplacian alone, and not yet divided by its diagonal. */
INLINE stencil_row cut_row(const fs_parameters *p, const assembly *in, int i, int j)
{
    real r = 0;
    real diagonal = 0;
    real weights[2];
    for (int axis = 0; axis < 2; ++axis) {
        const stencil_arm low = arm_towards(p, in, i, j, axis, -1);
        const stencil_arm high = arm_towards(p, in, i, j, axis, 1);
        /* Between two crossings no neighbour counts, so the weight need only stay bounded. */
        weights[axis] = 2 / greater(low.length + high.length, 1);
        r += 2 * (low.rise / low.length + high.rise / high.length) / (low.length + high.length);
        diagonal += 2 / (low.length * high.length);
    }
    const stencil_row row = {r, weights[0], weights[1], diagonal};
    return row;
}

INLINE bool is_cut(const fs_parameters *p, const assembly *in, node_run run, int k)
{
    return !(is_inhabited(p, in->phi[k + run.west]) && is_inhabited(p, in->phi[k + run.east]) &&
             is_inhabited(p, in->phi[k + run.south]) && is_inhabited(p, in->phi[k + run.north]));
}

INLINE real regular_laplacian(const fs_parameters *p, node_run run, const assembly *in, int k)
{
    GLOBAL const real *u = in->u;
    const float step = step_at(p, in, k);
    const real of_u = ((u[k + run.west] - u[k]) + (u[k + run.east] - u[k])) +
                      ((u[k + run.south] - u[k]) + (u[k + run.north] - u[k]));
    const float of_step =
        ((step_at(p, in, k + run.west) - step) + (step_at(p, in, k + run.east) - step)) +
        ((step_at(p, in, k + run.south) - step) + (step_at(p, in, k + run.north) - step));
    return of_u + (real)of_step;
}

typedef struct {
    GLOBAL float *r, *wx, *wy;
} level_rows;

INLINE void store_row(level_rows to, int k, stencil_row row, real source, real shift)
{
    const real inverse = 1 / (row.diagonal + shift);
    to.r[k] = (float)((row.r + source) * inverse);
    to.wx[k] = (float)(row.wx * inverse);
    to.wy[k] = (float)(row.wy * inverse);
}

INLINE void store_held_row(const fs_parameters *p, const assembly *in, level_rows to, int i, int j)
{
    const int k = j * p->x.nodes + i;
    const stencil_row pinned = {
        rise_to(p, in, k, potential_of(p, in->table, held_density(p, i, j))), 0, 0, 1};
    store_row(to, k, pinned, 0, 0);
}

INLINE level_rows rows_from(GLOBAL float *r, GLOBAL float *wx, GLOBAL float *wy)
{
    level_rows rows;
    rows.r = r;
    rows.wx = wx;
    rows.wy = wy;
    return rows;
}

#endif

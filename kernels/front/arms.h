/* The arms of a stencil next to the front. */
#ifndef FS_ARMS_H
#define FS_ARMS_H

#include "grid/tiles.h"

/* Cells: a node deeper than this has no crossing on its arms. */
#define CUT_DEPTH R(1.5)
#define SHORTEST_ARM R(1e-9) /* a front on a node pins it */

typedef struct {
    grid_view grid;
    GLOBAL const real *phi;
    GLOBAL const fs_crossings *crossings;
    GLOBAL const fs_point *points;
} front_view;

typedef struct {
    real length;
    int node;  /* the neighbour */
    int point; /* at which the front cuts the arm short, or FS_NONE */
} stencil_arm;

/* From node (i, j), on that side of the front, along an axis the `way` 1 or -1. */
INLINE stencil_arm arm_towards(const front_view *front, int side, int i, int j, int axis, int way)
{
    const grid_view *grid = &front->grid;
    const int to_i = axis == 0 ? wrap(grid->x, i + way) : i;
    const int to_j = axis == 1 ? wrap(grid->y, j + way) : j;
    stencil_arm arm = {1, node_at(grid, to_i, to_j), FS_NONE};
    if (is_inhabited(side, front->phi[arm.node])) {
        return arm;
    }
    const bool mirrored =
        !has_cell(axis == 0 ? grid->x : grid->y, (axis == 0 ? i : j) + (way - 1) / 2);
    const bool starts_here = (way > 0) != mirrored;
    const int from_i = starts_here ? i : to_i;
    const int from_j = starts_here ? j : to_j;
    /* Within an obstacle, phi may change its sign where there is no front. */
    if (!has_obstacles(grid->x) || is_crossed(grid, front->crossings, from_i, from_j, axis)) {
        arm.point = point_on_edge(grid, front->crossings, from_i, from_j, axis);
        const real offset = front->points[arm.point].offset;
        arm.length = greater(starts_here ? offset : 1 - offset, SHORTEST_ARM);
    }
    return arm;
}

#endif

/* The ground near an obstacle's edge. The host traces it once (solver/shore). Its directory follows
 * the grid's, in the same buffer. */
#ifndef FS_SHORE_H
#define FS_SHORE_H

#include "grid/grid.h"

INLINE bool has_obstacles(fs_axis axis)
{
    return GENERAL(axis.to_shore != 0);
}

INLINE bool is_ashore(int content)
{
    return GENERAL((content & FS_ASHORE) != 0);
}

/* These take a node within the level, on a grid with obstacles. */
INLINE int shore_block_at(const grid_view *grid, int i, int j)
{
    const grid_view shore = {grid->x, grid->y, grid->directory + grid->x.to_shore};
    return slot_at(&shore, i, j);
}

INLINE int shore_node_at(const grid_view *grid, int i, int j)
{
    return node_in(shore_block_at(grid, i, j), i, j);
}

/* To any index of a level. */
INLINE grid_place finest_place_near(const grid_view *finest, fs_axis x, fs_axis y, int i, int j)
{
    const grid_place at = {
        .column = wrap(finest->x, (int)FMA((real)wrap(x, i), cell_size(x, finest->x), R(0.5))),
        .row = wrap(finest->y, (int)FMA((real)wrap(y, j), cell_size(y, finest->y), R(0.5)))};
    return at;
}

/* The edge as a place sees it. */
typedef struct {
    real distance, normal_x, normal_y, curvature, fanning;
} shore_view;

/* From a point of the front, which lies a share of the way along its edge. */
INLINE shore_view shore_of_point(const grid_view *grid, GLOBAL const fs_shore_node *shore,
                                 GLOBAL const fs_link *link, real share)
{
    const shore_view far = {.distance = FS_BAND};
    if (!has_obstacles(grid->x)) {
        return far;
    }
    GLOBAL const fs_shore_node *from = shore + shore_node_at(grid, link->i, link->j);
    GLOBAL const fs_shore_node *to =
        shore + shore_node_at(grid, wrap(grid->x, link->i + 1 - link->axis),
                              wrap(grid->y, link->j + link->axis));
    const shore_view view = {
        between(from->distance, to->distance, share), between(from->normal_x, to->normal_x, share),
        between(from->normal_y, to->normal_y, share),
        between(from->curvature, to->curvature, share), between(from->fanning, to->fanning, share)};
    return view;
}

/* Of a chord whose ends lie at these distances from the edge. */
INLINE real open_part(real from, real to)
{
    return lesser(from, to) > 0 ? 1 : greater(greater(from, to), 0) / (fabs(from - to) + TINY_SUM);
}

/* The share of a chord's length that a walk counts. */
INLINE real walked_part(shore_view from, shore_view to)
{
    const real least = R(0.01); /* so that a front that is all hidden has a mean speed */
    return greater(open_part(from.distance, to.distance), least);
}

/* Whether an obstacle lies between two places, whose edges then stand back to back. The second lies
 * at (x, y) from the first. */
INLINE bool is_hidden(float first_x, float first_y, float second_x, float second_y, float x,
                      float y)
{
    return (int)(FMA(first_x, second_x, first_y * second_y) < -0.3F) &
           (int)(FMA(second_x - first_x, x, (second_y - first_y) * y) > 0);
}

#endif

/* The rate at which held walls give mass. */
#ifndef FS_WALL_SUPPLY_H
#define FS_WALL_SUPPLY_H

#include "grid/quadrature.h"
#include "model/model.h"

/* Of the held node (a, b), on a wall across `axis`. On the finest level it passes its difference
 * from the next node inward, and its own reaction does not count. A coarse level takes the slope to
 * fourth order. */
INLINE real supply_of_node(const grid_view *grid, const block_rule *rule,
                           GLOBAL const fs_piece *table, GLOBAL const real *u, int axis, int a,
                           int b)
{
    const bool is_coarse = rule->block.depth > 0;
    const real share = share_at(rule, is_coarse, a, b);
    if (share == 0) {
        return 0;
    }
    const int i = rule->block.i + a;
    const int j = rule->block.j + b;
    const int di = axis == 0 ? (i == 0 ? 1 : -1) : 0;
    const int dj = axis == 1 ? (j == 0 ? 1 : -1) : 0;
    const real held = value_at(grid, u, i, j);
    const real first = held - value_at(grid, u, i + di, j + dj);
    const real weight = share * (axis == 0 ? weight_along(grid->y, rule->cell_y, j)
                                           : weight_along(grid->x, rule->cell_x, i));
    if (is_coarse) {
        const real fall = 4 * first - 3 * (held - value_at(grid, u, i + 2 * di, j + 2 * dj)) +
                          R(4.0) / 3 * (held - value_at(grid, u, i + 3 * di, j + 3 * dj)) -
                          (held - value_at(grid, u, i + 4 * di, j + 4 * dj)) / 4;
        return weight * fall /
               ((axis == 0 ? rule->cell_x : rule->cell_y) * rule->species->diffusion_time);
    }
    const real own = reaction_at(rule->species, table, held) / 2;
    const bool is_corner = is_held(grid->x, i) && is_held(grid->y, j);
    return weight * (is_corner ? -own / 2 : first / rule->species->diffusion_time - own);
}

/* Of those that a block meets. */
INLINE real supply_of_walls(const grid_view *grid, const block_rule *rule,
                            GLOBAL const fs_piece *table, GLOBAL const real *u)
{
    const int width = lesser_int(FS_BLOCK, grid->x.nodes - rule->block.i);
    const int height = lesser_int(FS_BLOCK, grid->y.nodes - rule->block.j);
    real supply = 0;
    for (int side = 0; side < 4; ++side) {
        const int axis = side >> 1;
        const int wall = (side & 1) * ((axis == 0 ? grid->x.nodes : grid->y.nodes) - 1);
        const int place = wall - (axis == 0 ? rule->block.i : rule->block.j);
        const bool meets =
            place >= 0 && place < FS_BLOCK && is_held(axis == 0 ? grid->x : grid->y, wall);
        for (int m = 0; meets && m < (axis == 0 ? height : width); ++m) {
            supply += supply_of_node(grid, rule, table, u, axis, axis == 0 ? place : m,
                                     axis == 0 ? m : place);
        }
    }
    return supply;
}

#endif

/* How the front divides a node's cell. */
#ifndef FS_OCCUPANCY_H
#define FS_OCCUPANCY_H

#include "grid/grid.h"

/* Cells: no node farther from the front has a cell that it cuts. */
#define CUT_CELL_DEPTH R(0.75)

typedef struct {
    real occupied;         /* the share of the cell */
    real slope_x, slope_y; /* of phi */
} cut_cell;

/* A ramp as wide as phi's range over the cell. Its sum over the nodes is of second order in any
 * direction (Engquist, Tornberg and Tsai, J. Comput. Phys. 207, 2005). */
INLINE cut_cell cell_of_node(const grid_view *grid, GLOBAL const real *phi, int i, int j)
{
    const real x = (value_at(grid, phi, i + 1, j) - value_at(grid, phi, i - 1, j)) / 2;
    const real y = (value_at(grid, phi, i, j + 1) - value_at(grid, phi, i, j - 1)) / 2;
    const real depth = -value_at(grid, phi, i, j) / greater(fabs(x) + fabs(y), TINY_LENGTH);
    const cut_cell cell = {R(0.5) + limited(depth, R(0.5)), x, y};
    return cell;
}

#endif

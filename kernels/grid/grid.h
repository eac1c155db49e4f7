/* Nodes, walls and blocks. */
#ifndef FS_GRID_H
#define FS_GRID_H

#include "portable/portable.h"

INLINE bool is_occupied(real phi)
{
    return phi < 0;
}

INLINE bool is_inhabited(const fs_law *species, real phi)
{
    return (int)is_occupied(phi) != species->outside;
}

/* Times phi, this is negative within the species. */
INLINE real side_of(const fs_law *species)
{
    return species->outside != 0 ? -1 : 1;
}

typedef struct {
    int column, row;
} grid_place;

/* With no % beside the /, for the compiler pairs those with an instruction that Oclgrind lacks. */
INLINE grid_place place_of(int index, int width)
{
    const int row = index / width;
    const grid_place place = {index - row * width, row};
    return place;
}

/* The node that stands for index i: its periodic image, or its mirror image in a wall. */
INLINE int wrap(fs_axis axis, int i)
{
    while ((unsigned)i >= (unsigned)axis.nodes) {
        i = axis.periodic ? (i < 0 ? i + axis.nodes : i - axis.nodes)
                          : (i < 0 ? -i : 2 * axis.nodes - 2 - i);
    }
    return i;
}

INLINE real value_at(const fs_mesh *grid, GLOBAL const real *field, int i, int j)
{
    return field[wrap(grid->y, j) * grid->x.nodes + wrap(grid->x, i)];
}

/* An index after i, chosen so that a walk visits every span of `width` nodes that it passes.
 * The width is a power of two. */
INLINE int next_span(fs_axis axis, int i, int width)
{
    if (!axis.periodic && (i < 0 || i >= axis.nodes)) {
        return i + 1;
    }
    const int node = wrap(axis, i);
    return i + lesser_int(width - (node & (width - 1)), axis.nodes - node);
}

/* Whether a cell lies between nodes i and i + 1. */
INLINE bool has_cell(fs_axis axis, int i)
{
    return axis.periodic || (i >= 0 && i < axis.nodes - 1);
}

INLINE bool is_held(fs_axis axis, int i)
{
    return (axis.held_low && i == 0) || (axis.held_high && i == axis.nodes - 1);
}

INLINE real held_density(const fs_mesh *grid, const fs_law *species, int i, int j)
{
    const real side = i == 0 ? species->held_left : species->held_right;
    const real end = j == 0 ? species->held_bottom : species->held_top;
    return !is_held(grid->y, j) ? side : (is_held(grid->x, i) ? (side + end) / 2 : end);
}

INLINE real trapezium_weight(fs_axis axis, int i)
{
    return !axis.periodic && (i == 0 || i == axis.nodes - 1) ? R(0.5) : R(1.0);
}

INLINE int blocks_across(fs_axis x)
{
    return (int)((unsigned)(x.nodes + FS_BLOCK_WIDTH - 1) / FS_BLOCK_WIDTH);
}

INLINE int kind_at(fs_axis x, GLOBAL const fs_block_kind *kinds, int i, int j)
{
    return kinds[(int)((unsigned)j / FS_TILE) * blocks_across(x) +
                 (int)((unsigned)i / FS_BLOCK_WIDTH)];
}

#endif

/* Nodes, walls, and where a node lies in the arrays. */
#ifndef FS_GRID_H
#define FS_GRID_H

#include "portable/portable.h"

#include "shared/axes.h"

INLINE bool is_occupied(real phi)
{
    return phi < 0;
}

INLINE bool is_inhabited(int side, real phi)
{
    return (int)is_occupied(phi) != side;
}

/* Times phi, this is negative on that side. */
INLINE real sign_of(int side)
{
    return side == FS_OUTSIDE ? -1 : 1;
}

/* A level, with the slots of its blocks. */
typedef struct {
    fs_axis x, y;
    GLOBAL const int *directory;
} grid_view;

INLINE grid_view view_of(fs_mesh mesh, GLOBAL const int *directory)
{
    const grid_view view = {mesh.x, mesh.y, directory + mesh.first_cell};
    return view;
}

/* These take a node within the level. */
INLINE int slot_at(const grid_view *grid, int i, int j)
{
    return grid
        ->directory[(int)((unsigned)j / FS_BLOCK) * grid->x.blocks + (int)((unsigned)i / FS_BLOCK)];
}

INLINE int node_in(int slot, int i, int j)
{
    return slot * FS_BLOCK_NODES + (j & (FS_BLOCK - 1)) * FS_BLOCK + (i & (FS_BLOCK - 1));
}

INLINE int node_at(const grid_view *grid, int i, int j)
{
    return node_in(slot_at(grid, i, j), i, j);
}

/* These take any index. */
INLINE int slot_near(const grid_view *grid, int i, int j)
{
    return slot_at(grid, wrap(grid->x, i), wrap(grid->y, j));
}

INLINE real value_at(const grid_view *grid, GLOBAL const real *field, int i, int j)
{
    return field[node_at(grid, wrap(grid->x, i), wrap(grid->y, j))];
}

INLINE bool is_stored(int slot)
{
    return slot >= FS_FIRST_SLOT;
}

/* Whether a block is not stored, though a field lives there. The next level then holds it. */
INLINE bool is_coarser(int side, int slot)
{
    return side == FS_EVERYWHERE ? !is_stored(slot) : slot == side;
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

/* Indices from `first` up to `end`. They may run past a seam, and so give distances too. */
typedef struct {
    int first, end;
} index_range;

/* What lies beyond a wall is a mirror image of what lies within, so a range stops there. */
INLINE index_range range_of(fs_axis axis, int first, int end)
{
    const index_range whole = {first, end};
    const index_range within = {lesser_int(greater_int(first, 0), axis.nodes - 1),
                                greater_int(lesser_int(end, axis.nodes), 1)};
    return axis.periodic ? whole : within;
}

/* An index after i, chosen so that a walk over a range visits every span of `width` nodes that it
 * passes. The width is a power of two. */
INLINE int next_span(fs_axis axis, int i, int width)
{
    const int node = wrap(axis, i);
    return i + lesser_int(width - (node & (width - 1)), axis.nodes - node);
}

/* One index pair in each square of that width which the ranges meet. */
/* NOLINTBEGIN(bugprone-macro-parentheses): the first arguments are names to declare. */
#define FOR_EACH_SQUARE(i, j, grid, across, up, width)                                             \
    for (int j = (up).first; j < (up).end; j = next_span((grid)->y, j, width))                     \
        for (int i = (across).first; i < (across).end; i = next_span((grid)->x, i, width))
/* NOLINTEND(bugprone-macro-parentheses) */

/* Where node i comes from when the grid moves. What comes in at either end repeats the wall's
 * column. */
INLINE int shifted(fs_axis axis, int i, int shift)
{
    return lesser_int(greater_int(i + shift, 0), axis.nodes - 1);
}

/* The node at the lower end of the face after index i. */
INLINE int lower_end(fs_axis axis, int i)
{
    return axis.periodic ? wrap(axis, i) : lesser_int(wrap(axis, i), wrap(axis, i + 1));
}

INLINE bool is_held(fs_axis axis, int i)
{
    return (axis.held_low && i == 0) || (axis.held_high && i == axis.nodes - 1);
}

/* The density is even about a no-flux wall, but has no image beyond a held one. */
INLINE bool is_beyond_held_wall(fs_axis axis, int i)
{
    return (axis.held_low && i < 0) || (axis.held_high && i >= axis.nodes);
}

/* A level's cell, in those of the finest. */
INLINE real cell_size(fs_axis axis, fs_axis finest)
{
    return (real)cells_of(finest) / (real)cells_of(axis);
}

#endif

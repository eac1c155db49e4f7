/* Nodes, walls, and the loops of the bulk kernels. */
#ifndef FS_GRID_H
#define FS_GRID_H

#include "portable.h"

INLINE bool is_occupied(real phi)
{
    return phi < 0;
}

/* By the species in hand. */
INLINE bool is_inhabited(const fs_parameters *p, real phi)
{
    return (int)is_occupied(phi) != p->outside;
}

/* Times phi, this is negative within the species in hand. */
INLINE real side_of(const fs_parameters *p)
{
    return p->outside != 0 ? -1 : 1;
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

INLINE real value_at(const fs_parameters *p, GLOBAL const real *field, int i, int j)
{
    return field[wrap(p->y, j) * p->x.nodes + wrap(p->x, i)];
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

INLINE real held_density(const fs_parameters *p, int i, int j)
{
    const real side = i == 0 ? p->held_left : p->held_right;
    const real end = j == 0 ? p->held_bottom : p->held_top;
    return !is_held(p->y, j) ? side : (is_held(p->x, i) ? (side + end) / 2 : end);
}

INLINE real trapezium_weight(fs_axis axis, int i)
{
    return !axis.periodic && (i == 0 || i == axis.nodes - 1) ? R(0.5) : R(1.0);
}

typedef unsigned char block_kind;

INLINE int blocks_across(fs_axis x)
{
    return (int)((unsigned)(x.nodes + FS_BLOCK_WIDTH - 1) / FS_BLOCK_WIDTH);
}

INLINE int kind_at(fs_axis x, GLOBAL const block_kind *kinds, int i, int j)
{
    return kinds[(int)((unsigned)j / FS_TILE) * blocks_across(x) +
                 (int)((unsigned)i / FS_BLOCK_WIDTH)];
}

/* Nodes of one row and one kind whose neighbours lie at the same index offsets. */
typedef struct {
    int first, end; /* columns */
    int row_start;  /* index of the row's first node */
    int kind;
    int west, east, south, north;
} node_run;

#if FS_WHOLE_ROWS
#define FIRST_COLUMN 0
#define END_COLUMN(p) ((p).x.nodes)
#else
#define FIRST_COLUMN ((int)get_global_id(0))
#define END_COLUMN(p) lesser_int(FIRST_COLUMN + 1, (p).x.nodes)
#endif

INLINE node_run run_from(const fs_parameters *p, GLOBAL const block_kind *kinds, int i, int j)
{
    const int nx = p->x.nodes;
    node_run run = {i, i + 1, j * nx, FS_BLOCK_VACANT, 0, 0, 0, 0};
    if (i >= END_COLUMN(*p)) {
        return run;
    }
    run.kind = kind_at(p->x, kinds, i, j);
    run.west = wrap(p->x, i - 1) - i;
    run.east = wrap(p->x, i + 1) - i;
    run.south = (wrap(p->y, j - 1) - j) * nx;
    run.north = (wrap(p->y, j + 1) - j) * nx;
#if FS_WHOLE_ROWS
    if (i > 0 && i < nx - 1) {
        GLOBAL const block_kind *row_kinds = kinds + j / FS_TILE * blocks_across(p->x);
        int block = i / FS_BLOCK_WIDTH + 1;
        while (block * FS_BLOCK_WIDTH < nx && row_kinds[block] == run.kind) {
            ++block;
        }
        run.end = lesser_int(block * FS_BLOCK_WIDTH, nx - 1);
    }
#endif
    return run;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): the first argument is a name to declare. */
#if FS_WHOLE_ROWS
#define FOR_EACH_RUN(run, p, kinds, j)                                                             \
    for (node_run run = run_from(&(p), kinds, 0, j); run.first < (p).x.nodes;                      \
         run = run_from(&(p), kinds, run.end, j))
/* The nodes of a run, by index. They must not depend on each other. */
#define FOR_EACH_NODE(k, run)                                                                      \
    VECTORISE                                                                                      \
    for (int k = run.row_start + run.first; k < run.row_start + run.end; ++k)
#else
#define FOR_EACH_RUN(run, p, kinds, j)                                                             \
    for (node_run run = run_from(&(p), kinds, FIRST_COLUMN, j); run.kind != 0; run.kind = 0)
#define FOR_EACH_NODE(k, run) for (int k = run.row_start + run.first, once = 1; once; once = 0)
#endif
/* NOLINTEND(bugprone-macro-parentheses) */

#endif

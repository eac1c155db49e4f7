/* What a block is to one species. */
#ifndef FS_BLOCKS_H
#define FS_BLOCKS_H

#include "grid/grid.h"

/* Vacant blocks are skipped. Regular ones share one stencil, also within the sweeps' reach, so only
 * mixed ones store their rows' weights. */
enum { VACANT, REGULAR, MIXED };

INLINE bool nears_held_wall(fs_axis axis, int i)
{
    const int first = i & -FS_BLOCK;
    return (axis.held_low && first == 0) ||
           (axis.held_high && first + FS_BLOCK + FS_SWEEPS >= axis.nodes);
}

INLINE bool holds(const fs_law *species, int content)
{
    return (content >> species->outside & 1) != 0;
}

/* Of the block with node (i, j). */
INLINE int kind_of(const grid_view *grid, const fs_law *species, int content, int i, int j)
{
    if (!holds(species, content)) {
        return VACANT;
    }
    return (content & FS_NEAR_FRONT) != 0 || fs_law_has_motility(species) ||
                   nears_held_wall(grid->x, i) || nears_held_wall(grid->y, j)
               ? MIXED
               : REGULAR;
}

INLINE bool has_bit(unsigned bits, int a)
{
    return (bits & BIT(a)) != 0;
}

INLINE unsigned bits_between(int first, int end)
{
    return ~0U >> (FS_BLOCK - (end - first)) << first;
}

/* The state of a node is u, its change over the last step, and its bend: how far that change was
 * from a linear extrapolation. The last two are small, so single precision holds them. */
typedef struct {
    real u;
    float change, bend;
} node_state;

typedef struct {
    GLOBAL const real *u;
    GLOBAL const float *change, *bend;
} state_fields;

#endif

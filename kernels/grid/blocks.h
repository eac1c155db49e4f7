/* What a block is to one species. */
#ifndef FS_BLOCKS_H
#define FS_BLOCKS_H

#include "grid/grid.h"

/* Vacant blocks are skipped. Regular ones share one stencil, also within the sweeps' reach, so only
 * mixed ones store their rows' weights. */
enum { VACANT, REGULAR, MIXED };

INLINE bool holds(const fs_law *species, int content)
{
    return (content >> species->outside & 1) != 0;
}

/* Whether it has nodes of the species with their own equation. */
INLINE bool counts_any(const fs_law *species, fs_block block, int content)
{
    return holds(species, content) && (block.depth == 0 || holds(species, block.leaves));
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

/* Of node (a, b) just outside a block: the rows below and above it, and then the columns. */
INLINE int place_in_ring(int a, int b, int height)
{
    return b < 0 || b >= height ? (b < 0 ? 0 : FS_BLOCK + 2) + lesser_int(a, FS_BLOCK) + 1
                                : 2 * (FS_BLOCK + 2) + (a < 0 ? 0 : FS_BLOCK) + b;
}

/* Where a block keeps the rate of a varied reaction: in a patch with a halo of 1. */
INLINE int place_of_rate(const grid_view *grid, int i, int j)
{
    const int width = lesser_int(FS_BLOCK, grid->x.nodes - (i & -FS_BLOCK));
    return slot_at(grid, i, j) * FS_RATES_A_BLOCK +
           ((j & (FS_BLOCK - 1)) + 1) * ((width + 3) & ~1) + (i & (FS_BLOCK - 1)) + 1;
}

typedef struct {
    GLOBAL const real *u;
    GLOBAL const float *change, *bend;
} state_fields;

#endif

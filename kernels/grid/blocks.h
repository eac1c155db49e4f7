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

/* The part of a strip that lies from the first eight nodes with a leaf to the last. */
INLINE index_range around_leaves(GLOBAL const fs_roles *row, const fs_law *species, int first,
                                 int end)
{
    const unsigned leaves = row->leaves[species->outside];
    const int low = (leaves & 0xFF) != 0       ? 0
                    : (leaves & 0xFFFF) != 0   ? 8
                    : (leaves & 0xFFFFFF) != 0 ? 16
                                               : 24;
    const int high = leaves >> 24 != 0 ? 32 : leaves >> 16 != 0 ? 24 : leaves >> 8 != 0 ? 16 : 8;
    const index_range own = {greater_int(first, low), lesser_int(end, high)};
    return own;
}

/* Of node (a, b) just outside a block: the rows below and above it, and then the columns. */
INLINE int place_in_ring(int a, int b, int height)
{
    return b < 0 || b >= height ? (b < 0 ? 0 : FS_BLOCK + 2) + lesser_int(a, FS_BLOCK) + 1
                                : 2 * (FS_BLOCK + 2) + (a < 0 ? 0 : FS_BLOCK) + b;
}

typedef struct {
    GLOBAL const real *u;
    GLOBAL const float *change, *bend;
} state_fields;

#endif

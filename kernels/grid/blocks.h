/* What a block is to a field on one side of the front. */
#ifndef FS_BLOCKS_H
#define FS_BLOCKS_H

#include "grid/shore.h"

/* Vacant blocks are skipped. Regular ones share one stencil, also within the sweeps' reach, so only
 * mixed ones store their rows' weights. */
enum { VACANT, REGULAR, MIXED };

INLINE bool holds(int side, int content)
{
    return (content & (side + 1)) != 0; /* which is that side's FS_HOLDS bits */
}

/* Of a block that holds the field: whether that lives at all its nodes. */
INLINE bool is_all_home(int side, int content)
{
    return side == FS_EVERYWHERE || (content & FS_HOLDS_BOTH) != FS_HOLDS_BOTH;
}

/* Whether it has leaves on that side. */
INLINE bool counts_any(int side, fs_block block)
{
    return holds(side, block.content) && (block.depth == 0 || holds(side, block.leaves));
}

/* Of the block with node (i, j). */
INLINE int kind_of(const grid_view *grid, int side, bool has_diagonal, int content, int i, int j)
{
    if (!holds(side, content)) {
        return VACANT;
    }
    return ((content & FS_NEAR_FRONT) != 0 && side != FS_EVERYWHERE) || has_diagonal ||
                   is_ashore(content) || nears_held_wall(grid->x, i) || nears_held_wall(grid->y, j)
               ? MIXED
               : REGULAR;
}

/* Of a block, its whole rows that lie in the domain. */
INLINE int nodes_in_rows(GLOBAL const fs_mesh *meshes, fs_block block)
{
    return FS_BLOCK * lesser_int(FS_BLOCK, meshes[block.depth].y.nodes - block.j);
}

INLINE bool has_bit(unsigned bits, int a)
{
    return (bits & BIT(a)) != 0;
}

INLINE unsigned bits_between(int first, int end)
{
    return ~0U >> (FS_BLOCK - (end - first)) << first;
}

/* A bit for each node of a block's row b that lies in the domain. */
INLINE unsigned existing_nodes(fs_axis x, fs_axis y, fs_block block, int b)
{
    const unsigned across = bits_between(0, lesser_int(FS_BLOCK, x.nodes - block.i));
    return block.j + b < y.nodes ? across : 0;
}

/* Of node (a, b) just outside a block: the rows below and above it, and then the columns. */
INLINE int place_in_ring(int a, int b, int height)
{
    return b < 0 || b >= height ? (b < 0 ? 0 : FS_BLOCK + 2) + lesser_int(a, FS_BLOCK) + 1
                                : 2 * (FS_BLOCK + 2) + (a < 0 ? 0 : FS_BLOCK) + b;
}

#endif

/* A level's five-point operator, with each row divided by its diagonal:
 *     e - wx (e_west + e_east) - wy (e_south + e_north) = r.
 * The unknown is a correction, which is 0 at vacant nodes, so two weights serve at the front too.
 * It is small, so single precision serves under a double-precision residual. */
#ifndef FS_OPERATOR_H
#define FS_OPERATOR_H

#include "grid/blocks.h"

/* A mixed block has its nodes' clearances: their signed distances from the front, in cells of the
 * finest level, or this where they are not known. */
#define FAR_CLEARANCE 1e9F

typedef struct {
    GLOBAL const fs_block *blocks;
    GLOBAL const float *wx, *wy, *r;
} level_rows;

INLINE int kind_on(const fs_cycle *level, const grid_view *grid, int content, int i, int j)
{
    return kind_of(grid, level->side, GENERAL(level->has_diagonal), content, i, j);
}

/* 1 in a regular row; it tends to 0 as the front pins the node. A sliver's stored diagonal has next
 * to no sigma, and would give more. */
INLINE float freedom_of(const fs_cycle *level, float wx, float wy)
{
    const float freedom = level->freedom_scale * (wx + wy);
    return either((int)has_obstacles(level->grid.x) & (int)(freedom > 1), 1, freedom);
}

INLINE float defect(LOCAL const float *e, int pitch, float r, float wx, float wy)
{
    return FMA(wx, e[-1] + e[1], FMA(wy, e[-pitch] + e[pitch], r - e[0]));
}

/* A coarser level misjudges a residual that lies between the front and its first node. So rows that
 * the front cuts have an extra sweep on the way down, with this weight. */
INLINE float cut_share(float freedom)
{
    const float share = 8 * (1 - freedom);
    return share < 1 ? share : 1;
}

#endif

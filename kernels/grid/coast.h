/* The whole shore, as any level sees it. The levels up to `depth` may hold an edge, and know how
 * open each node is (solver/shore/openness.c). Near the edge that ripples a little past 0 and 1.
 * On the others a node is as open as the finest one nearest to it. */
#ifndef FS_COAST_H
#define FS_COAST_H

#include "grid/shore.h"

typedef struct {
    GLOBAL const fs_mesh *meshes;
    GLOBAL const int *directory;
    GLOBAL const fs_shore_node *nodes;
    GLOBAL const float *openness;
    int depth;
} coast_view;

INLINE bool has_openness(const coast_view *coast, int depth)
{
    return depth > 0 && depth <= coast->depth;
}

/* These take any index of the level of that depth. */
INLINE GLOBAL const fs_shore_node *shore_near(const coast_view *coast, int depth, int i, int j)
{
    const grid_view finest = view_of(coast->meshes[0], coast->directory);
    const grid_place at =
        finest_place_near(&finest, coast->meshes[depth].x, coast->meshes[depth].y, i, j);
    return coast->nodes + shore_node_at(&finest, at.column, at.row);
}

INLINE float openness_at(const coast_view *coast, int depth, int i, int j)
{
    const grid_view grid = view_of(coast->meshes[depth], coast->directory);
    const int node = shore_node_at(&grid, wrap(grid.x, i), wrap(grid.y, j));
    return depth == 0              ? coast->nodes[node].volume
           : depth <= coast->depth ? coast->openness[node]
                                   : shore_near(coast, depth, i, j)->volume;
}

/* A coarse node's volume in its equation. The ripples go, on both sides alike. */
INLINE float volume_of_openness(float openness)
{
    return openness < FS_LEAST_OPENNESS ? 0 : openness > 1 - FS_LEAST_OPENNESS ? 1 : openness;
}

#endif

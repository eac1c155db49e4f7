/* The narrow band is a list of tiles. A listed tile has a slot, which indexes the band arrays, and
 * two masks of the grid edges that the front crosses, which index the front points. */
#ifndef FS_TILES_H
#define FS_TILES_H

#include "grid/grid.h"

typedef struct {
    int i, j;
    bool exists; /* tiles overhang the last row and column */
} band_node;

INLINE band_node node_of_tile(const fs_mesh *grid, int tile, int place)
{
    const grid_place corner = place_of(tile, grid->x.tiles);
    const int i = corner.column * FS_TILE + (place & (FS_TILE - 1));
    const int j = corner.row * FS_TILE + place / FS_TILE;
    const band_node node = {i, j, i < grid->x.nodes && j < grid->y.nodes};
    return node;
}

INLINE band_node node_of_band(const fs_mesh *grid, GLOBAL const int *tiles, int entry)
{
    return node_of_tile(grid, tiles[entry / FS_TILE_NODES], entry & (FS_TILE_NODES - 1));
}

INLINE int band_size(GLOBAL const int *counts)
{
    return counts[FS_COUNT_TILES] * FS_TILE_NODES;
}

INLINE int tile_at(const fs_mesh *grid, int i, int j)
{
    return (int)((unsigned)j / FS_TILE) * grid->x.tiles + (int)((unsigned)i / FS_TILE);
}

INLINE int place_in_tile(int i, int j)
{
    return (int)((unsigned)j % FS_TILE * FS_TILE + (unsigned)i % FS_TILE);
}

/* Index of node (i, j) in the band arrays, or FS_NONE. */
INLINE int band_entry(const fs_mesh *grid, GLOBAL const int *slots, int i, int j)
{
    const int slot = slots[tile_at(grid, i, j)];
    return slot == FS_NONE ? FS_NONE : slot * FS_TILE_NODES + place_in_tile(i, j);
}

/* That of the far end of a point's edge. */
INLINE int far_entry(const fs_mesh *grid, GLOBAL const int *slots, fs_link link)
{
    return band_entry(grid, slots, wrap(grid->x, link.i + 1 - link.axis),
                      wrap(grid->y, link.j + link.axis));
}

INLINE int crossings_in_tile(GLOBAL const fs_node_mask *masks, int tile)
{
    return COUNT_BITS(masks[2 * tile]) + COUNT_BITS(masks[2 * tile + 1]);
}

/* Index of the front point on the crossed edge from node (i, j) along `axis`. */
INLINE int point_on_edge(const fs_mesh *grid, GLOBAL const fs_node_mask *masks,
                         GLOBAL const int *first_points, int i, int j, int axis)
{
    const int tile = tile_at(grid, i, j);
    const fs_node_mask earlier = ((fs_node_mask)1 << place_in_tile(i, j)) - 1;
    return first_points[tile] + (axis == 1 ? COUNT_BITS(masks[2 * tile]) : 0) +
           COUNT_BITS(masks[2 * tile + axis] & earlier);
}

/* To visit the tiles within reach of a node or tile, walk an index from reach_start to reach_end by
 * next_tile_start. On a periodic axis the index runs past the seam, so it also gives distances. */
INLINE int reach_start(fs_axis axis, int i)
{
    return axis.periodic ? i - FS_TILE : greater_int(i - FS_TILE, 0);
}

INLINE int reach_end(fs_axis axis, int i)
{
    return axis.periodic ? i + FS_TILE : lesser_int(i + FS_TILE, axis.nodes);
}

INLINE int next_tile_start(fs_axis axis, int i)
{
    return next_span(axis, i, FS_TILE);
}

#endif

/* The narrow band is a list of tiles. A listed tile has a slot, which indexes the band arrays, and
 * two masks of the grid edges that the front crosses, which index the front points. */
#ifndef FS_TILES_H
#define FS_TILES_H

#include "grid.h"

typedef struct {
    int i, j;
    bool exists; /* tiles overhang the last row and column */
} band_node;

INLINE band_node node_of_tile(const fs_parameters *p, int tile, int place)
{
    const grid_place corner = place_of(tile, p->x.tiles);
    const int i = corner.column * FS_TILE + (place & (FS_TILE - 1));
    const int j = corner.row * FS_TILE + place / FS_TILE;
    const band_node node = {i, j, i < p->x.nodes && j < p->y.nodes};
    return node;
}

INLINE band_node node_of_band(const fs_parameters *p, GLOBAL const int *tiles, int entry)
{
    return node_of_tile(p, tiles[entry / FS_TILE_NODES], entry & (FS_TILE_NODES - 1));
}

INLINE int band_size(GLOBAL const int *counts)
{
    return counts[FS_COUNT_TILES] * FS_TILE_NODES;
}

INLINE int tile_at(const fs_parameters *p, int i, int j)
{
    return (int)((unsigned)j / FS_TILE) * p->x.tiles + (int)((unsigned)i / FS_TILE);
}

INLINE int place_in_tile(int i, int j)
{
    return (int)((unsigned)j % FS_TILE * FS_TILE + (unsigned)i % FS_TILE);
}

/* Index of node (i, j) in the band arrays, or FS_NONE. */
INLINE int band_entry(const fs_parameters *p, GLOBAL const int *slots, int i, int j)
{
    const int slot = slots[tile_at(p, i, j)];
    return slot == FS_NONE ? FS_NONE : slot * FS_TILE_NODES + place_in_tile(i, j);
}

INLINE int crossings_in_tile(GLOBAL const node_mask *masks, int tile)
{
    return COUNT_BITS(masks[2 * tile]) + COUNT_BITS(masks[2 * tile + 1]);
}

/* Index of the front point on the crossed edge from node (i, j) along `axis`. */
INLINE int point_on_edge(const fs_parameters *p, GLOBAL const node_mask *masks,
                         GLOBAL const int *first_points, int i, int j, int axis)
{
    const int tile = tile_at(p, i, j);
    const node_mask earlier = ((node_mask)1 << place_in_tile(i, j)) - 1;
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

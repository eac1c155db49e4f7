/* The narrow band is a list of tiles of the finest level. A listed tile has a slot, which indexes
 * the band arrays, and two masks of the grid edges that the front crosses, which index the front
 * points. */
#ifndef FS_TILES_H
#define FS_TILES_H

#include "grid/shore.h"

enum { TILES_ACROSS = FS_BLOCK / FS_TILE };

/* Tiles are numbered block by block. */
INLINE int tile_of(int node)
{
    return (int)((unsigned)node / (FS_BLOCK * FS_TILE) * TILES_ACROSS +
                 (unsigned)node / FS_TILE % TILES_ACROSS);
}

INLINE int tile_at(const grid_view *grid, int i, int j)
{
    return tile_of(node_at(grid, i, j));
}

INLINE fs_tile corner_of(GLOBAL const fs_block *blocks, int tile)
{
    const int slot = (int)((unsigned)tile / FS_BLOCK_TILES);
    const int i = blocks[slot].i + (tile & (TILES_ACROSS - 1)) * FS_TILE;
    const int j = blocks[slot].j + (tile / TILES_ACROSS & (TILES_ACROSS - 1)) * FS_TILE;
    const fs_tile corner = {i, j, node_in(slot, i, j)};
    return corner;
}

/* Tiles overhang the last row and column. */
INLINE bool exists(const grid_view *grid, fs_tile at)
{
    return at.i < grid->x.nodes && at.j < grid->y.nodes;
}

INLINE fs_tile node_of_tile(fs_tile corner, int place)
{
    const int a = place & (FS_TILE - 1);
    const int b = (int)((unsigned)place / FS_TILE);
    const fs_tile node = {corner.i + a, corner.j + b, corner.node + b * FS_BLOCK + a};
    return node;
}

INLINE fs_tile node_of_band(GLOBAL const fs_tile *tiles, int entry)
{
    return node_of_tile(tiles[(unsigned)entry / FS_TILE_NODES], entry & (FS_TILE_NODES - 1));
}

INLINE int band_size(GLOBAL const int *counts)
{
    return counts[FS_COUNT_TILES] * FS_TILE_NODES;
}

INLINE int place_in_tile(int i, int j)
{
    return (int)((unsigned)j % FS_TILE * FS_TILE + (unsigned)i % FS_TILE);
}

/* Index of node (i, j) in the band arrays, or FS_NONE. */
INLINE int band_entry(const grid_view *grid, GLOBAL const int *slots, int i, int j)
{
    const int slot = slots[tile_at(grid, i, j)];
    return slot == FS_NONE ? FS_NONE : slot * FS_TILE_NODES + place_in_tile(i, j);
}

/* That of the far end of a point's edge. */
INLINE int far_entry(const grid_view *grid, GLOBAL const int *slots, fs_link link)
{
    return band_entry(grid, slots, wrap(grid->x, link.i + 1 - link.axis),
                      wrap(grid->y, link.j + link.axis));
}

INLINE int crossing_count(GLOBAL const fs_crossings *tile)
{
    return COUNT_BITS(tile->edges[0]) + COUNT_BITS(tile->edges[1]);
}

INLINE bool is_crossed(const grid_view *grid, GLOBAL const fs_crossings *crossings, int i, int j,
                       int axis)
{
    return (crossings[tile_at(grid, i, j)].edges[axis] >> place_in_tile(i, j) & 1) != 0;
}

/* Index of the front point on the crossed edge from node (i, j) along `axis`. */
INLINE int point_on_edge(const grid_view *grid, GLOBAL const fs_crossings *crossings, int i, int j,
                         int axis)
{
    GLOBAL const fs_crossings *tile = crossings + tile_at(grid, i, j);
    const fs_node_mask earlier = ((fs_node_mask)1 << place_in_tile(i, j)) - 1;
    return tile->first_point + (axis == 1 ? COUNT_BITS(tile->edges[0]) : 0) +
           COUNT_BITS(tile->edges[axis] & earlier);
}

/* The nodes within a tile's width of those from i on. */
INLINE index_range around_tiles(fs_axis axis, int i, int width)
{
    return range_of(axis, i - FS_TILE, i + width + FS_TILE);
}

#endif

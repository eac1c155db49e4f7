/* The front point that is nearest to each node of a tile. */
#ifndef FS_NEAREST_POINT_H
#define FS_NEAREST_POINT_H

#include "grid/tiles.h"

/* Of a tile's nodes. Single precision is enough to choose a point. */
typedef struct {
    LOCAL float *least; /* squared distance */
    LOCAL int *tag;     /* its tile's turn in the search, above its number */
} nearest_points;

/* The lesser of two that are not negative, by their bits, which avoids a masked store. */
INLINE float as_least(float a, float b)
{
    union {
        float value;
        int bits;
    } first = {a}, second = {b};
    first.bits = lesser_int(first.bits, second.bits);
    return first.value;
}

/* Tags rise as the search goes on, so the last point to win has the largest. */
INLINE void try_point(nearest_points best, int tag, float x, float y)
{
    FOR_EACH_IN_SQUARE (a, b, FS_TILE) {
        const int place = b * FS_TILE + a;
        const float squared = FMA((float)a - x, (float)a - x, ((float)b - y) * ((float)b - y));
        const float least = best.least[place];
        best.tag[place] = greater_int(best.tag[place], squared < least ? tag : FS_NONE);
        best.least[place] = as_least(squared, least);
    }
}

/* The same on the shore, where a node may not see the point, whose edge starts at node `start`. One
 * that lies deep in an obstacle sees none. */
INLINE void try_point_ashore(nearest_points best, GLOBAL const fs_shore_node *tile,
                             GLOBAL const fs_shore_node *start, int tag, float x, float y)
{
    FOR_EACH_IN_SQUARE (a, b, FS_TILE) {
        GLOBAL const fs_shore_node *node = tile + b * FS_BLOCK + a;
        const int place = b * FS_TILE + a;
        const float squared = FMA((float)a - x, (float)a - x, ((float)b - y) * ((float)b - y));
        if (squared < best.least[place] && !fs_is_inland(node->distance, node->image) &&
            !is_hidden(node->normal_x, node->normal_y, start->normal_x, start->normal_y,
                       x - (float)a, y - (float)b)) {
            best.tag[place] = tag;
            best.least[place] = squared;
        }
    }
}

INLINE void find_nearest(const grid_view *grid, GLOBAL const fs_shore_node *shore,
                         GLOBAL const fs_crossings *crossings, GLOBAL const fs_link *links,
                         GLOBAL const fs_point *points, fs_tile corner, nearest_points best)
{
    const float reach = FS_BAND + 0.1F; /* cells: an arc may be nearer than its points */
    const float middle = (FS_TILE - 1) / 2.0F;
    FOR_EACH_BETWEEN (place, 0, FS_TILE_NODES) {
        best.least[place] = reach * reach;
        best.tag[place] = FS_NONE;
    }
    const index_range across = around_tiles(grid->x, corner.i, FS_TILE);
    const index_range up = around_tiles(grid->y, corner.j, FS_TILE);
    int turn = 0;
    FOR_EACH_SQUARE (i, j, grid, across, up, FS_TILE) {
        const int tile = tile_at(grid, wrap(grid->x, i), wrap(grid->y, j));
        const int count = crossing_count(crossings + tile);
        turn += count > 0;
        IN_TURN
        for (int m = 0; m < count; ++m) {
            const int n = crossings[tile].first_point + m;
            const float offset = (float)points[n].offset;
            const float x = (float)(links[n].i + i - wrap(grid->x, i) - corner.i) +
                            (links[n].axis == 0 ? offset : 0);
            const float y = (float)(links[n].j + j - wrap(grid->y, j) - corner.j) +
                            (links[n].axis == 1 ? offset : 0);
            const float gap_x = greater_float(fabs(x - middle) - middle, 0);
            const float gap_y = greater_float(fabs(y - middle) - middle, 0);
            if (gap_x * gap_x + gap_y * gap_y >= reach * reach) {
                continue;
            }
            const int start =
                has_obstacles(grid->x) ? shore_node_at(grid, links[n].i, links[n].j) : 0;
            if (has_obstacles(grid->x) && shore[start].distance < FS_BAND) {
                try_point_ashore(best, shore + shore_node_at(grid, corner.i, corner.j),
                                 shore + start, turn << FS_POINT_BITS | n, x, y);
            } else {
                try_point(best, turn << FS_POINT_BITS | n, x, y);
            }
        }
    }
}

INLINE int point_of_tag(int tag)
{
    return tag == FS_NONE ? FS_NONE : tag & ((1 << FS_POINT_BITS) - 1);
}

#endif

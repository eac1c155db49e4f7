/* The lists of band tiles and front points. Both are numbered by prefix sums, not atomics, so
 * their order is the same in every run. */
#include "tiles.h"

enum { TILE_VARIES = 1, TILE_CROSSED = 2 };

/* Masks the crossed edges of each tile, and notes the tiles where phi is not yet constant. */
KERNEL mark_crossings(const fs_parameters p, GLOBAL const int *counts, GLOBAL const int *tiles,
                      GLOBAL const real *phi, GLOBAL node_mask *masks, GLOBAL unsigned char *live)
{
    const bool loaded = (p.mode & FS_MODE_LOADED) != 0;
    FOR_EACH (slot, loaded ? p.x.tiles * p.y.tiles : counts[FS_COUNT_TILES]) {
        const int tile = loaded ? slot : tiles[slot];
        node_mask along_x = 0;
        node_mask along_y = 0;
        bool varies = false;
        for (int place = 0; place < FS_TILE_NODES; ++place) {
            const band_node node = node_of_tile(&p, tile, place);
            if (!node.exists) {
                continue;
            }
            const real here = phi[node.j * p.x.nodes + node.i];
            varies = varies || fabs(here) < FS_BAND;
            if (has_cell(p.x, node.i) &&
                is_occupied(here) != is_occupied(value_at(&p, phi, node.i + 1, node.j))) {
                along_x |= (node_mask)1 << place;
            }
            if (has_cell(p.y, node.j) &&
                is_occupied(here) != is_occupied(value_at(&p, phi, node.i, node.j + 1))) {
                along_y |= (node_mask)1 << place;
            }
        }
        masks[2 * tile] = along_x;
        masks[2 * tile + 1] = along_y;
        live[tile] = (unsigned char)((varies && (p.mode & FS_MODE_RAW) == 0 ? TILE_VARIES : 0) |
                                     ((along_x | along_y) != 0 ? TILE_CROSSED : 0));
    }
}

INLINE int lane_start(int lane, int count)
{
    return lesser_int(lane * ((count + FS_LANES - 1) / FS_LANES), count);
}

/* Turns the lanes' counts into their starts, with the total after them. */
INLINE void accumulate_lanes(GLOBAL int *lanes)
{
    GROUP_BARRIER();
    FOR_EACH_IN_GROUP (leader, 1) {
        int total = 0;
        for (int lane = 0; lane < FS_LANES; ++lane) {
            const int count = lanes[lane];
            lanes[lane] = total;
            total += count;
        }
        lanes[FS_LANES] = total;
    }
    GROUP_BARRIER();
}

/* Gives each band tile its first front point. A front that does not fit is emptied, which keeps
 * every later index in range, and the host sees how many points it needed. */
KERNEL number_points(const fs_parameters p, GLOBAL int *counts, GLOBAL const int *tiles,
                     GLOBAL node_mask *masks, GLOBAL int *first_points, GLOBAL int *lanes)
{
    const int listed = counts[FS_COUNT_TILES];
    FOR_EACH_IN_GROUP (lane, FS_LANES) {
        int count = 0;
        for (int slot = lane_start(lane, listed); slot < lane_start(lane + 1, listed); ++slot) {
            count += crossings_in_tile(masks, tiles[slot]);
        }
        lanes[lane] = count;
    }
    accumulate_lanes(lanes);
    const int total = lanes[FS_LANES];
    const bool fits = total <= p.capacity;
    FOR_EACH_IN_GROUP (lane, FS_LANES) {
        int next = lanes[lane];
        for (int slot = lane_start(lane, listed); slot < lane_start(lane + 1, listed); ++slot) {
            const int tile = tiles[slot];
            first_points[tile] = fits ? next : 0;
            next += crossings_in_tile(masks, tile);
            if (!fits) {
                masks[2 * tile] = 0;
                masks[2 * tile + 1] = 0;
            }
        }
        if (lane == 0) {
            counts[FS_COUNT_POINTS] = fits ? total : 0;
            counts[FS_COUNT_NEEDED_POINTS] = total;
        }
    }
}

/* The marks of the tiles within reach of one, combined. */
INLINE int marks_around(const fs_parameters *p, GLOBAL const unsigned char *live, int column,
                        int row)
{
    int marks = 0;
    if (column > 0 && column < p->x.tiles - 2 && row > 0 && row < p->y.tiles - 2) {
        for (int j = row - 1; j <= row + 1; ++j) {
            GLOBAL const unsigned char *middle = live + j * p->x.tiles + column;
            marks |= middle[-1] | middle[0] | middle[1];
        }
        return marks;
    }
    const int end_i = reach_end(p->x, (column + 1) * FS_TILE);
    const int end_j = reach_end(p->y, (row + 1) * FS_TILE);
    for (int j = reach_start(p->y, row * FS_TILE); j < end_j; j = next_tile_start(p->y, j)) {
        for (int i = reach_start(p->x, column * FS_TILE); i < end_i; i = next_tile_start(p->x, i)) {
            marks |= live[tile_at(p, wrap(p->x, i), wrap(p->y, j))];
        }
    }
    return marks;
}

/* A tile belongs to the band (slot 0, numbered next) if it is live or a crossing is in reach. */
KERNEL choose_tiles(const fs_parameters p, GLOBAL const unsigned char *live, GLOBAL int *slots)
{
    FOR_EACH (tile, p.x.tiles * p.y.tiles) {
        const grid_place place = place_of(tile, p.x.tiles);
        const int marks = marks_around(&p, live, place.column, place.row);
        slots[tile] = live[tile] != 0 || (marks & TILE_CROSSED) != 0 ? 0 : FS_NONE;
    }
}

KERNEL number_tiles(const fs_parameters p, GLOBAL int *counts, GLOBAL int *tiles, GLOBAL int *slots,
                    GLOBAL int *lanes)
{
    const int all = p.x.tiles * p.y.tiles;
    FOR_EACH_IN_GROUP (lane, FS_LANES) {
        int count = 0;
        for (int tile = lane_start(lane, all); tile < lane_start(lane + 1, all); ++tile) {
            count += slots[tile] != FS_NONE;
        }
        lanes[lane] = count;
    }
    accumulate_lanes(lanes);
    const int total = lanes[FS_LANES];
    const bool fits = total <= p.capacity;
    FOR_EACH_IN_GROUP (lane, FS_LANES) {
        int slot = lanes[lane];
        for (int tile = lane_start(lane, all); tile < lane_start(lane + 1, all); ++tile) {
            if (slots[tile] != FS_NONE) {
                slots[tile] = fits ? slot : FS_NONE;
                tiles[slot++] = tile;
            }
        }
        if (lane == 0) {
            counts[FS_COUNT_TILES] = fits ? total : 0;
            counts[FS_COUNT_NEEDED_TILES] = total;
        }
    }
}

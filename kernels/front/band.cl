/* The lists of band tiles and front points. Both are numbered by prefix sums, not atomics, so
 * their order is the same in every run. */
#include "grid/tiles.h"

enum { TILE_VARIES = 1, TILE_CROSSED = 2 };

/* Masks the crossed edges of each tile, and notes the tiles where phi is not yet constant. A
 * level set that is just loaded has no band yet, and a raw one is no distance either. */
LIST_KERNEL mark_crossings(const fs_mesh grid, const int is_loaded, const int is_raw,
                           GLOBAL const int *counts, GLOBAL const int *tiles,
                           GLOBAL const real *phi, GLOBAL fs_node_mask *masks,
                           GLOBAL fs_tile_marks *live)
{
    FOR_EACH (slot, is_loaded ? grid.x.tiles * grid.y.tiles : counts[FS_COUNT_TILES]) {
        const int tile = is_loaded ? slot : tiles[slot];
        fs_node_mask along_x = 0;
        fs_node_mask along_y = 0;
        int varies = 0;
        const band_node corner = node_of_tile(&grid, tile, 0);
        const int width = lesser_int(FS_TILE, grid.x.nodes - corner.i);
        const int height = lesser_int(FS_TILE, grid.y.nodes - corner.j);
        const unsigned own = (1U << width) - 1;
        const unsigned edges = has_cell(grid.x, corner.i + width - 1) ? own : own >> 1;
        unsigned below = 0;
        for (int b = 0; b <= height; ++b) {
            GLOBAL const real *row = phi + wrap(grid.y, corner.j + b) * grid.x.nodes;
            unsigned occupied = (unsigned)is_occupied(row[wrap(grid.x, corner.i + width)]) << width;
            for (int a = 0; a < width; ++a) {
                occupied |= (unsigned)is_occupied(row[corner.i + a]) << a;
                varies |= (int)(fabs(row[corner.i + a]) < FS_BAND) & (int)(b < height);
            }
            if (b < height) {
                along_x |= (fs_node_mask)((occupied ^ occupied >> 1) & edges) << FS_TILE * b;
            }
            if (b > 0 && has_cell(grid.y, corner.j + b - 1)) {
                along_y |= (fs_node_mask)((occupied ^ below) & own) << FS_TILE * (b - 1);
            }
            below = occupied;
        }
        masks[2 * tile] = along_x;
        masks[2 * tile + 1] = along_y;
        live[tile] = (fs_tile_marks)((varies && !is_raw ? TILE_VARIES : 0) |
                                     ((along_x | along_y) != 0 ? TILE_CROSSED : 0));
    }
}

/* The marks of the tiles within reach of one, combined. */
INLINE int marks_around(const fs_mesh *grid, GLOBAL const fs_tile_marks *live, int column, int row)
{
    int marks = 0;
    if (column > 0 && column < grid->x.tiles - 2 && row > 0 && row < grid->y.tiles - 2) {
        for (int j = row - 1; j <= row + 1; ++j) {
            GLOBAL const fs_tile_marks *middle = live + j * grid->x.tiles + column;
            marks |= middle[-1] | middle[0] | middle[1];
        }
        return marks;
    }
    const int end_i = reach_end(grid->x, (column + 1) * FS_TILE);
    const int end_j = reach_end(grid->y, (row + 1) * FS_TILE);
    for (int j = reach_start(grid->y, row * FS_TILE); j < end_j; j = next_tile_start(grid->y, j)) {
        for (int i = reach_start(grid->x, column * FS_TILE); i < end_i;
             i = next_tile_start(grid->x, i)) {
            marks |= live[tile_at(grid, wrap(grid->x, i), wrap(grid->y, j))];
        }
    }
    return marks;
}

INLINE int chunk_count(const fs_mesh *grid)
{
    return (grid->x.tiles * grid->y.tiles + FS_CHUNK - 1) / FS_CHUNK;
}

/* A tile belongs to the band if it is live or a crossing is in reach. */
LIST_KERNEL choose_tiles(const fs_mesh grid, GLOBAL const fs_tile_marks *live,
                         GLOBAL const fs_node_mask *masks, GLOBAL fs_band_count *chunks)
{
    FOR_EACH (chunk, chunk_count(&grid)) {
        const int first = chunk * FS_CHUNK;
        grid_place place = place_of(first, grid.x.tiles);
        fs_band_count count = {0, 0, 0};
        for (int tile = first; tile < lesser_int(first + FS_CHUNK, grid.x.tiles * grid.y.tiles);
             ++tile) {
            if (live[tile] != 0 ||
                (marks_around(&grid, live, place.column, place.row) & TILE_CROSSED) != 0) {
                ++count.tiles;
                count.points += crossings_in_tile(masks, tile);
                count.chosen |= 1 << (tile - first);
            }
            if (++place.column == grid.x.tiles) {
                place.column = 0;
                ++place.row;
            }
        }
        chunks[chunk] = count;
    }
}

INLINE fs_band_count plus_counts(fs_band_count sum, GLOBAL const fs_band_count *counts, int first,
                                 int end)
{
    for (int k = first; k < end; ++k) {
        sum.tiles += counts[k].tiles;
        sum.points += counts[k].points;
    }
    return sum;
}

INLINE int sum_count(const fs_mesh *grid)
{
    return (chunk_count(grid) + FS_CHUNKS_A_SUM - 1) / FS_CHUNKS_A_SUM;
}

LIST_KERNEL sum_chunks(const fs_mesh grid, GLOBAL const fs_band_count *chunks,
                       GLOBAL fs_band_count *sums)
{
    const fs_band_count none = {0, 0, 0};
    FOR_EACH (k, sum_count(&grid)) {
        sums[k] = plus_counts(none, chunks, k * FS_CHUNKS_A_SUM,
                              lesser_int((k + 1) * FS_CHUNKS_A_SUM, chunk_count(&grid)));
    }
}

INLINE void list_points(const fs_mesh *grid, int tile, GLOBAL const fs_node_mask *masks,
                        GLOBAL fs_link *links)
{
    for (int axis = 0; axis < 2; ++axis) {
        for (fs_node_mask left = masks[2 * tile + axis]; left != 0; left &= left - 1) {
            const band_node node = node_of_tile(grid, tile, COUNT_BITS(~left & (left - 1)));
            const fs_link link = {node.i, node.j, axis, FS_NONE, FS_NONE, FS_NONE, FS_NONE};
            *links++ = link;
        }
    }
}

/* Gives each chosen tile its slot and its front points. A band that does not fit is emptied, which
 * keeps every later index in range, and the host sees what it needed. */
LIST_KERNEL number_band(const fs_mesh grid, const int tile_capacity, const int point_capacity,
                        GLOBAL const fs_band_count *chunks, GLOBAL const fs_band_count *sums,
                        GLOBAL int *counts, GLOBAL int *tiles, GLOBAL int *slots,
                        GLOBAL fs_node_mask *masks, GLOBAL int *first_points, GLOBAL fs_link *links)
{
    const fs_band_count none = {0, 0, 0};
    FOR_EACH (chunk, chunk_count(&grid)) {
        const int chosen = chunks[chunk].chosen;
        fs_band_count next = none;
        bool fits = true;
        if (chosen != 0 || chunk == 0) {
            const int sum = chunk / FS_CHUNKS_A_SUM;
            next = plus_counts(none, sums, 0, sum);
            const fs_band_count total = plus_counts(next, sums, sum, sum_count(&grid));
            next = plus_counts(next, chunks, sum * FS_CHUNKS_A_SUM, chunk);
            fits = total.tiles <= tile_capacity && total.points <= point_capacity;
            if (chunk == 0) {
                counts[FS_COUNT_TILES] = fits ? total.tiles : 0;
                counts[FS_COUNT_POINTS] = fits ? total.points : 0;
                counts[FS_COUNT_NEEDED_TILES] = total.tiles;
                counts[FS_COUNT_NEEDED_POINTS] = total.points;
            }
        }
        for (int m = 0, tile = chunk * FS_CHUNK; m < FS_CHUNK && tile < grid.x.tiles * grid.y.tiles;
             ++m, ++tile) {
            const bool is_chosen = (chosen >> m & 1) != 0;
            slots[tile] = is_chosen && fits ? next.tiles : FS_NONE;
            if (is_chosen && fits) {
                tiles[next.tiles++] = tile;
                first_points[tile] = next.points;
                list_points(&grid, tile, masks, links + next.points);
                next.points += crossings_in_tile(masks, tile);
            } else if (is_chosen) {
                first_points[tile] = 0;
                masks[2 * tile] = masks[2 * tile + 1] = 0;
            }
        }
    }
}

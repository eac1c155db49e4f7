/* The lists of band tiles and front points. Both are numbered by prefix sums, not atomics, so
 * their order is the same in every run. `block_count` takes in the two slots that store nothing. */
#include "grid/tiles.h"
#include "walk/strips.h"

enum { TILE_VARIES = 1, TILE_CROSSED = 2 };

/* Those of the crossed edges along an axis on which obstacles let the front be traced. */
INLINE fs_node_mask traced_edges(GLOBAL const fs_shore_node *tile, int axis, fs_node_mask crossed)
{
    FOR_EACH_BIT (place, crossed) {
        const bool is_traced = (tile[place / FS_TILE * FS_BLOCK + (place & (FS_TILE - 1))].traces &
                                FS_TRACES_X << axis) != 0;
        crossed ^= (fs_node_mask)!is_traced << place;
    }
    return crossed;
}

/* Masks the crossed edges of each tile, and notes the tiles where phi is not yet constant. A
 * level set that is just loaded has no band yet, and a raw one is no distance either. */
LIST_KERNEL mark_crossings(const fs_mesh mesh, GLOBAL const int *directory, const int block_count,
                           const int is_loaded, const int is_raw, GLOBAL const fs_block *blocks,
                           GLOBAL const int *counts, GLOBAL const fs_tile *tiles,
                           GLOBAL const real *phi, GLOBAL const fs_shore_node *shore,
                           GLOBAL fs_crossings *crossings, GLOBAL fs_tile_marks *live)
{
    const grid_view grid = view_of(mesh, directory);
    FOR_EACH (index,
              is_loaded ? (block_count - FS_FIRST_SLOT) * FS_BLOCK_TILES : counts[FS_COUNT_TILES]) {
        const fs_tile corner =
            is_loaded ? corner_of(blocks, FS_FIRST_SLOT * FS_BLOCK_TILES + index) : tiles[index];
        fs_node_mask along_x = 0;
        fs_node_mask along_y = 0;
        unsigned varies = 0;
        if (exists(&grid, corner)) {
            const int width = lesser_int(FS_TILE, grid.x.nodes - corner.i);
            const int height = lesser_int(FS_TILE, grid.y.nodes - corner.j);
            const int east = node_at(&grid, wrap(grid.x, corner.i + width), corner.j);
            const int north = node_at(&grid, corner.i, wrap(grid.y, corner.j + height));
            const unsigned within = (1U << width) - 1;
            const unsigned edges = has_cell(grid.x, corner.i + width - 1) ? within : within >> 1;
            unsigned below = 0;
            for (int b = 0; b <= height; ++b) {
                GLOBAL const real *row = phi + (b < height ? corner.node + b * FS_BLOCK : north);
                unsigned occupied = 0;
                unsigned near = 0;
                for (int a = 0; a < FS_TILE; ++a) {
                    occupied |= (unsigned)is_occupied(row[a]) << a;
                    near |= (unsigned)(fabs(row[a]) < FS_BAND) << a;
                }
                occupied &= within;
                if (b < height) {
                    const unsigned beside =
                        occupied >> 1 | (unsigned)is_occupied(phi[east + b * FS_BLOCK])
                                            << (width - 1);
                    along_x |= (fs_node_mask)((occupied ^ beside) & edges) << FS_TILE * b;
                    varies |= near & within;
                }
                if (b > 0 && has_cell(grid.y, corner.j + b - 1)) {
                    along_y |= (fs_node_mask)(occupied ^ below) << FS_TILE * (b - 1);
                }
                below = occupied;
            }
        }
        if (has_obstacles(grid.x) && (along_x | along_y) != 0) {
            GLOBAL const fs_shore_node *own = shore + shore_node_at(&grid, corner.i, corner.j);
            along_x = traced_edges(own, 0, along_x);
            along_y = traced_edges(own, 1, along_y);
        }
        const int tile = tile_of(corner.node);
        crossings[tile].edges[0] = along_x;
        crossings[tile].edges[1] = along_y;
        live[tile] = (fs_tile_marks)((varies != 0 && !is_raw ? TILE_VARIES : 0) |
                                     ((along_x | along_y) != 0 ? TILE_CROSSED : 0));
    }
}

/* A bit for each of a block's tiles that has one of those marks. */
INLINE int tiles_marked(GLOBAL const fs_tile_marks *live, int slot, int marks)
{
    int bits = 0;
    for (int m = 0; m < FS_BLOCK_TILES; ++m) {
        bits |= (int)((live[slot * FS_BLOCK_TILES + m] & marks) != 0) << m;
    }
    return bits;
}

/* A bit for each of a block's tiles along an axis, from `first` on, within a tile's width of the
 * tile at index i. */
INLINE int within_reach(fs_axis axis, int first, int i)
{
    const int node = wrap(axis, i) & -FS_TILE;
    const int start = i - (wrap(axis, i) - node);
    const int end = start + lesser_int(FS_TILE, axis.nodes - node);
    int bits = 0;
    for (int m = 0, tile = first; m < TILES_ACROSS && tile < axis.nodes; ++m, tile += FS_TILE) {
        bits |=
            (int)(end > tile - FS_TILE && start < lesser_int(tile + FS_TILE, axis.nodes) + FS_TILE)
            << m;
    }
    return bits;
}

INLINE int tiles_near_crossings(const grid_view *grid, fs_block block,
                                GLOBAL const fs_tile_marks *live)
{
    const index_range across =
        around_tiles(grid->x, block.i, lesser_int(FS_BLOCK, grid->x.nodes - block.i));
    const index_range up =
        around_tiles(grid->y, block.j, lesser_int(FS_BLOCK, grid->y.nodes - block.j));
    int crossed = 0;
    FOR_EACH_SQUARE (i, j, grid, across, up, FS_BLOCK) {
        const int slot = slot_near(grid, i, j);
        for (int m = 0; m < FS_BLOCK_TILES; ++m) {
            crossed |= live[slot * FS_BLOCK_TILES + m];
        }
    }
    if ((crossed & TILE_CROSSED) == 0) {
        return 0;
    }
    int bits = 0;
    FOR_EACH_SQUARE (i, j, grid, across, up, FS_TILE) {
        if ((live[tile_at(grid, wrap(grid->x, i), wrap(grid->y, j))] & TILE_CROSSED) != 0) {
            const int columns = within_reach(grid->x, block.i, i);
            const int rows = within_reach(grid->y, block.j, j);
            for (int row = 0; row < TILES_ACROSS; ++row) {
                bits |= (rows >> row & 1) * columns << TILES_ACROSS * row;
            }
        }
    }
    return bits;
}

/* A tile belongs to the band if it is live or a crossing is in reach. A block with no crossing
 * keeps to one side of the front. */
LIST_KERNEL choose_tiles(const fs_mesh mesh, GLOBAL const int *directory, const int block_count,
                         GLOBAL fs_block *blocks, GLOBAL const fs_tile_marks *live,
                         GLOBAL const fs_crossings *crossings, GLOBAL const real *phi,
                         GLOBAL fs_band_count *block_counts)
{
    const grid_view grid = view_of(mesh, directory);
    FOR_EACH (slot, block_count) {
        fs_band_count count = {0, 0, 0};
        if (is_stored(slot)) {
            count.chosen = tiles_marked(live, slot, TILE_VARIES | TILE_CROSSED) |
                           tiles_near_crossings(&grid, blocks[slot], live);
            const int ashore = blocks[slot].content & FS_ASHORE;
            blocks[slot].content =
                (ashore | (count.chosen != 0 ? FS_NEAR_FRONT : 0) |
                 (ashore != 0 || tiles_marked(live, slot, TILE_CROSSED) != 0 ? FS_HOLDS_BOTH
                  : is_occupied(phi[slot * FS_BLOCK_NODES])                  ? FS_HOLDS_INSIDE
                                                                             : FS_HOLDS_OUTSIDE));
        }
        FOR_EACH_BIT (m, (fs_node_mask)count.chosen) {
            ++count.tiles;
            count.points += crossing_count(crossings + slot * FS_BLOCK_TILES + m);
        }
        block_counts[slot] = count;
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

INLINE int sum_count(int block_count)
{
    return (block_count + FS_BLOCKS_A_SUM - 1) / FS_BLOCKS_A_SUM;
}

LIST_KERNEL sum_chunks(const int block_count, GLOBAL const fs_band_count *block_counts,
                       GLOBAL fs_band_count *sums)
{
    const fs_band_count none = {0, 0, 0};
    FOR_EACH (k, sum_count(block_count)) {
        sums[k] = plus_counts(none, block_counts, k * FS_BLOCKS_A_SUM,
                              lesser_int((k + 1) * FS_BLOCKS_A_SUM, block_count));
    }
}

INLINE void list_points(fs_tile corner, GLOBAL const fs_crossings *crossings, GLOBAL fs_link *links)
{
    for (int axis = 0; axis < 2; ++axis) {
        FOR_EACH_BIT (place, crossings[tile_of(corner.node)].edges[axis]) {
            const fs_tile node = node_of_tile(corner, place);
            const fs_link link = {node.i, node.j, axis, FS_NONE, FS_NONE, FS_NONE, FS_NONE};
            *links++ = link;
        }
    }
}

/* Gives each chosen tile its slot and its front points. A band that does not fit is emptied, which
 * keeps every later index in range, and the host sees what it needed. */
LIST_KERNEL number_band(const int block_count, const int tile_capacity, const int point_capacity,
                        GLOBAL const fs_block *blocks, GLOBAL const fs_band_count *block_counts,
                        GLOBAL const fs_band_count *sums, GLOBAL int *counts, GLOBAL fs_tile *tiles,
                        GLOBAL int *slots, GLOBAL fs_crossings *crossings, GLOBAL fs_link *links)
{
    const fs_band_count none = {0, 0, 0};
    FOR_EACH (block, block_count) {
        const int chosen = block_counts[block].chosen;
        fs_band_count next = none;
        bool fits = true;
        if (chosen != 0 || block == 0) {
            const int sum = block / FS_BLOCKS_A_SUM;
            next = plus_counts(none, sums, 0, sum);
            const fs_band_count total = plus_counts(next, sums, sum, sum_count(block_count));
            next = plus_counts(next, block_counts, sum * FS_BLOCKS_A_SUM, block);
            fits = total.tiles <= tile_capacity && total.points <= point_capacity;
            if (block == 0) {
                counts[FS_COUNT_TILES] = fits ? total.tiles : 0;
                counts[FS_COUNT_POINTS] = fits ? total.points : 0;
                counts[FS_COUNT_NEEDED_TILES] = total.tiles;
                counts[FS_COUNT_NEEDED_POINTS] = total.points;
            }
        }
        for (int m = 0; m < FS_BLOCK_TILES; ++m) {
            slots[block * FS_BLOCK_TILES + m] = FS_NONE;
        }
        FOR_EACH_BIT (m, (fs_node_mask)chosen) {
            const int tile = block * FS_BLOCK_TILES + m;
            crossings[tile].first_point = fits ? next.points : 0;
            if (fits) {
                const fs_tile corner = corner_of(blocks, tile);
                slots[tile] = next.tiles;
                tiles[next.tiles++] = corner;
                list_points(corner, crossings, links + next.points);
                next.points += crossing_count(crossings + tile);
            } else {
                crossings[tile].edges[0] = crossings[tile].edges[1] = 0;
            }
        }
    }
}

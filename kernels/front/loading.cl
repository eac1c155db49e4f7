/* What a state still needs that has been written, or moved to another grid. */
#include "grid/tiles.h"
#include "model/model.h"

/* Makes the level set constant outside the band, and gives held walls their density. */
PATCH_KERNEL flatten_far_field(const fs_mesh mesh, GLOBAL const int *maps, const fs_law species,
                               const int count, GLOBAL const fs_block *blocks,
                               GLOBAL const int *slots, GLOBAL real *phi, GLOBAL real *u,
                               GLOBAL const fs_piece *table, GLOBAL const real *walls)
{
    const grid_view grid = view_of(mesh, maps);
    FOR_EACH_PATCH (item, count) {
        const fs_block block = blocks[FS_FIRST_SLOT + item];
        FOR_EACH_IN_GROUP (place, FS_BLOCK_NODES) {
            const int i = block.i + (place & (FS_BLOCK - 1));
            const int j = block.j + place / FS_BLOCK;
            const int k = (FS_FIRST_SLOT + item) * FS_BLOCK_NODES + place;
            const bool is_within = i < grid.x.nodes && j < grid.y.nodes;
            if (is_within && (is_held(grid.x, i) || is_held(grid.y, j)) &&
                is_inhabited(&species, phi[k])) {
                u[k] = potential_of(&species, table, held_density(&grid, &species, walls, i, j));
            }
            if (slots[tile_of(k)] == FS_NONE) {
                phi[k] = is_occupied(phi[k]) ? -FS_BAND : FS_BAND;
            }
        }
    }
}

/* Takes a band field of `reals` a node to a band that is listed anew, on a grid `shift` cells to
 * the right. */
LIST_KERNEL move_band(const fs_mesh mesh, GLOBAL const int *old_maps, const int shift,
                      const int reals, GLOBAL const int *counts, GLOBAL const fs_tile *tiles,
                      GLOBAL const int *old_slots, GLOBAL const real *from, GLOBAL real *to)
{
    const grid_view old = view_of(mesh, old_maps);
    FOR_EACH (entry, band_size(counts)) {
        const fs_tile node = node_of_band(tiles, entry);
        const int source = exists(&old, node)
                               ? band_entry(&old, old_slots, shifted(old.x, node.i, shift), node.j)
                               : FS_NONE;
        for (int m = 0; m < reals; ++m) {
            to[entry * reals + m] = source == FS_NONE ? 0 : from[source * reals + m];
        }
    }
}

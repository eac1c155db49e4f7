/* What a state still needs that has been written, or moved to another grid. */
#include "grid/tiles.h"
#include "model/equation.h"

/* Makes the level set constant outside the band, and gives a field its values on held walls. */
PATCH_KERNEL flatten_far_field(const fs_mesh mesh, const fs_equation field, const int count,
                               GLOBAL const fs_block *blocks, GLOBAL const int *slots,
                               GLOBAL real *phi, GLOBAL real *u, GLOBAL const real *walls)
{
    FOR_EACH_PATCH (item, count) {
        const fs_block block = blocks[FS_FIRST_SLOT + item];
        FOR_EACH_IN_GROUP (place, FS_BLOCK_NODES) {
            const int i = block.i + (place & (FS_BLOCK - 1));
            const int j = block.j + place / FS_BLOCK;
            const int k = (FS_FIRST_SLOT + item) * FS_BLOCK_NODES + place;
            const bool is_within = i < mesh.x.nodes && j < mesh.y.nodes;
            if (is_within && (is_held(mesh.x, i) || is_held(mesh.y, j)) &&
                is_inhabited(field.side, phi[k])) {
                u[k] = held_value(&field, walls, mesh.x, mesh.y, i, j);
            }
            if (slots[tile_of(k)] == FS_NONE) {
                phi[k] = is_occupied(phi[k]) ? -FS_BAND : FS_BAND;
            }
        }
    }
}

/* Takes an array of the band of `reals` a node to a band that is listed anew, on a grid `shift`
 * cells to the right. */
LIST_KERNEL move_band(const fs_mesh mesh, GLOBAL const int *old_directory, const int shift,
                      const int reals, GLOBAL const int *counts, GLOBAL const fs_tile *tiles,
                      GLOBAL const int *old_slots, GLOBAL const real *from, GLOBAL real *to)
{
    const grid_view old = view_of(mesh, old_directory);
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

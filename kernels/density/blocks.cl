/* Sorts the blocks by their kind, for one species. */
#include "grid/tiles.h"

/* Within the halo of a patch. */
INLINE bool touches_held_wall(fs_axis axis, int first, int width)
{
    return (axis.held_low && first == 0) ||
           (axis.held_high && first + width + FS_HALO_COLUMNS / 2 >= axis.nodes);
}

/* In `front_kinds` all but the blocks at the front count as vacant. */
LIST_KERNEL classify_blocks(const fs_mesh grid, const fs_law species, GLOBAL const int *slots,
                            GLOBAL const real *phi, GLOBAL fs_block_kind *kinds,
                            GLOBAL fs_block_kind *front_kinds)
{
    FOR_EACH (block, blocks_across(grid.x) * grid.y.tiles) {
        const grid_place place = place_of(block, blocks_across(grid.x));
        const int first = place.column * FS_BLOCK_WIDTH;
        const int j = place.row * FS_TILE;
        int kind = is_inhabited(&species, phi[j * grid.x.nodes + first]) ? FS_BLOCK_REGULAR
                                                                         : FS_BLOCK_VACANT;
        if (kind == FS_BLOCK_REGULAR &&
            (fs_law_has_motility(&species) || touches_held_wall(grid.x, first, FS_BLOCK_WIDTH) ||
             touches_held_wall(grid.y, j, FS_TILE))) {
            kind = FS_BLOCK_MIXED;
        }
        int in_band = 0;
        for (int i = first; i < lesser_int(first + FS_BLOCK_WIDTH, grid.x.nodes); i += FS_TILE) {
            in_band |= slots[tile_at(&grid, i, j)] == FS_NONE ? 0 : FS_BLOCK_MIXED;
        }
        kinds[block] = (fs_block_kind)(kind | in_band);
        front_kinds[block] = (fs_block_kind)(FS_BLOCK_VACANT | in_band);
    }
}

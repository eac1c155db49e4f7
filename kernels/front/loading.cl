/* What a state that the host has written still needs. */
#include "grid/tiles.h"
#include "model/model.h"
#include "walk/runs.h"

/* Makes a loaded level set constant outside the band, and gives held walls their density. */
GRID_KERNEL flatten_far_field(const fs_mesh grid, const fs_law species, GLOBAL const int *slots,
                              GLOBAL real *phi, GLOBAL real *u, GLOBAL const fs_piece *table)
{
    FOR_EACH_ROW (j, grid.y.nodes) {
        FOR_EACH_COLUMN (i, 0, grid.x.nodes) {
            const int k = j * grid.x.nodes + i;
            if ((is_held(grid.x, i) || is_held(grid.y, j)) && is_inhabited(&species, phi[k])) {
                u[k] = potential_of(&species, table, held_density(&grid, &species, i, j));
            }
            if (slots[tile_at(&grid, i, j)] == FS_NONE) {
                phi[k] = is_occupied(phi[k]) ? -FS_BAND : FS_BAND;
            }
        }
    }
}

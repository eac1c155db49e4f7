/* What a state that the host has written still needs. */
#include "model.h"
#include "tiles.h"

INLINE real far_value(real phi)
{
    return is_occupied(phi) ? -FS_BAND : FS_BAND;
}

/* Makes a loaded level set constant outside the band, and gives held walls their density. */
KERNEL flatten_far_field(const fs_parameters p, GLOBAL const int *slots, GLOBAL real *phi,
                         GLOBAL real *u, GLOBAL const fs_piece *table)
{
    FOR_EACH_ROW (j, p.y.nodes) {
        for (int i = FIRST_COLUMN; i < END_COLUMN(p); ++i) {
            if ((is_held(p.x, i) || is_held(p.y, j)) && is_inhabited(&p, phi[j * p.x.nodes + i])) {
                u[j * p.x.nodes + i] = potential_of(&p, table, held_density(&p, i, j));
            }
            if (slots[tile_at(&p, i, j)] == FS_NONE) {
                phi[j * p.x.nodes + i] = far_value(phi[j * p.x.nodes + i]);
            }
        }
    }
}

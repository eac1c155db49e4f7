/* Keeps phi a signed distance. Resetting a node next to the front moves the front a little, so
 * that is done only where phi is some 10% off, as it is after a merger. */
#include "tiles.h"

INLINE real far_value(real phi)
{
    return is_occupied(phi) ? -FS_BAND : FS_BAND;
}

KERNEL reinitialise(const fs_parameters p, GLOBAL const int *counts, GLOBAL const int *tiles,
                    GLOBAL const int *foot_points, GLOBAL const fs_foot *feet, GLOBAL real *phi)
{
    FOR_EACH (entry, band_size(counts)) {
        const band_node node = node_of_band(&p, tiles, entry);
        if (!node.exists) {
            continue;
        }
        const int k = node.j * p.x.nodes + node.i;
        if (foot_points[entry] == FS_NONE) {
            phi[k] = far_value(phi[k]);
            continue;
        }
        const real distance = feet[entry].distance;
        const real mismatch = fabs(phi[k] - distance) / (fabs(distance) + R(0.05));
        const real reset =
            greater(ramp(R(2.5), R(3.5), fabs(distance)), ramp(R(0.05), R(0.15), mismatch));
        phi[k] = (p.mode & FS_MODE_RAW) != 0 ? distance : (1 - reset) * phi[k] + reset * distance;
    }
}

/* Makes a loaded level set constant outside the band, and gives held walls their density. */
KERNEL flatten_far_field(const fs_parameters p, GLOBAL const int *slots, GLOBAL real *phi,
                         GLOBAL real *u)
{
    FOR_EACH_ROW (j, p.y.nodes) {
        for (int i = FIRST_COLUMN; i < END_COLUMN(p); ++i) {
            if ((is_held(p.x, i) || is_held(p.y, j)) && is_occupied(phi[j * p.x.nodes + i])) {
                u[j * p.x.nodes + i] = held_density(&p, i, j);
            }
            if (slots[tile_at(&p, i, j)] == FS_NONE) {
                phi[j * p.x.nodes + i] = far_value(phi[j * p.x.nodes + i]);
            }
        }
    }
}

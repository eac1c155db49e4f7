/* With a typed motility, samples the last step's slope at the new front points, as find_crossings
 * does the speed. */
#include "grid/tiles.h"

#if FS_GENERAL

LIST_KERNEL recall_slopes(const fs_mesh mesh, GLOBAL const int *maps, GLOBAL const int *counts,
                          GLOBAL const int *old_slots, GLOBAL const fs_link *links,
                          GLOBAL const fs_point *points, GLOBAL const real *band_slopes,
                          GLOBAL fs_slope_fit *fits)
{
    const grid_view grid = view_of(mesh, maps);
    FOR_EACH (n, counts[FS_COUNT_POINTS]) {
        const int from = band_entry(&grid, old_slots, links[n].i, links[n].j);
        const int to = far_entry(&grid, old_slots, links[n]);
        fits[n].old_slope = from == FS_NONE || to == FS_NONE
                                ? 0
                                : between(band_slopes[from], band_slopes[to], points[n].offset);
    }
}

#endif

/* A body of revolution: the domain is turned about its bottom row. A node's volume and a face's
 * aperture then go as their distance y from that axis, so along y the Laplacian is
 *     (A_north (u_north - u) + A_south (u_south - u)) / V.
 * Lengths here are in the level's own cells, each `cell` of the finest wide. On a coarse level, the
 * terms in a = (1 - 1 / cell^2) / 12 keep the compact stencil and the sums of fourth order, on the
 * axis too. */
#ifndef FS_REVOLUTION_H
#define FS_REVOLUTION_H

#include "grid/grid.h"

INLINE bool is_revolved(fs_axis y)
{
    return GENERAL(y.is_radial);
}

INLINE real compact_share(real cell)
{
    return (1 - 1 / square(cell)) * (R(1.0) / 12);
}

/* The volume of the axis's half cell. The top wall's half cell lacks as much. */
INLINE real axis_volume(real cell)
{
    return R(0.125) - compact_share(cell) / 2;
}

/* These two take any index. A wall's cell counts with its mirror image. */
INLINE real volume_of_row(fs_axis y, real cell, int index)
{
    const int j = wrap(y, index);
    return (real)j + (real)(j == 0 ? 2 : j == y.nodes - 1 ? -2 : 0) * axis_volume(cell);
}

INLINE real aperture_after(fs_axis y, real cell, int index)
{
    const real radius = (real)lower_end(y, index) + R(0.5);
    return radius - compact_share(cell) / radius;
}

/* Each aperture over the volume. */
typedef struct {
    real south, north;
} row_apertures;

INLINE row_apertures apertures_of(fs_axis y, real cell, int index)
{
    const row_apertures plane = {1, 1};
    if (!is_revolved(y)) {
        return plane;
    }
    const real volume = volume_of_row(y, cell, index);
    const row_apertures revolved = {aperture_after(y, cell, index - 1) / volume,
                                    aperture_after(y, cell, index) / volume};
    return revolved;
}

#endif

/* Reduces the density to an image, so that a frame of a fine grid reads back only its pixels. */
#include "grid.h"

/* Bilinear samples at the pixel centres of an other_x by other_y image; `drift` is the size of a
 * pixel in cells. A vacant pixel is HUGE_REAL. The density is continued across the front, so a
 * sample beside it is as good as any. */
KERNEL sample_density(const fs_parameters p, GLOBAL const real *phi, GLOBAL const real *u,
                      GLOBAL float *image)
{
    FOR_EACH (pixel, p.other_x.nodes * p.other_y.nodes) {
        const grid_place place = place_of(pixel, p.other_x.nodes);
        const real x = ((real)place.column + R(0.5)) * p.drift_x;
        const real y = ((real)place.row + R(0.5)) * p.drift_y;
        const int i = (int)x;
        const int j = (int)y;
        real level = 0;
        real density = 0;
        for (int b = 0; b < 2; ++b) {
            for (int a = 0; a < 2; ++a) {
                const real weight = (1 - fabs(x - (real)(i + a))) * (1 - fabs(y - (real)(j + b)));
                level += weight * value_at(&p, phi, i + a, j + b);
                density += weight * value_at(&p, u, i + a, j + b);
            }
        }
        image[pixel] = (float)(is_occupied(level) ? density : HUGE_REAL);
    }
}

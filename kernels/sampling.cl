/* Reduces the density to an image, so that a frame of a fine grid reads back only its pixels. */
#include "grid.h"
#include "model.h"

INLINE real bilinear(GLOBAL const real *low, GLOBAL const real *high, int left, int right, real x,
                     real y)
{
    return between(between(low[left], low[right], x), between(high[left], high[right], x), y);
}

/* Samples at the pixel centres of an image with the size of x and y, from a grid with that of
 * other_x and other_y. A vacant pixel is NaN. The density is continued across the front, so a
 * sample beside it is as good as any. */
KERNEL sample_density(const fs_parameters p, GLOBAL const real *phi, GLOBAL const real *u,
                      GLOBAL const fs_piece *table, GLOBAL float *image)
{
    FOR_EACH_ROW (row, p.y.nodes) {
        const real y = ((real)row + R(0.5)) * p.pixel_y;
        const int low = wrap(p.other_y, (int)y) * p.other_x.nodes;
        const int high = wrap(p.other_y, (int)y + 1) * p.other_x.nodes;
        const real up = y - (real)(int)y;
        for (int column = FIRST_COLUMN; column < END_COLUMN(p); ++column) {
            const real x = ((real)column + R(0.5)) * p.pixel_x;
            const int left = lesser_int((int)x, p.other_x.nodes - 1);
            const int right = left + 1 < p.other_x.nodes ? left + 1 : 0;
            const real across = x - (real)(int)x;
            const real level = fabs(phi[low + left]) > 2
                                   ? phi[low + left]
                                   : bilinear(phi + low, phi + high, left, right, across, up);
            image[row * p.x.nodes + column] =
                (float)(is_inhabited(&p, level)
                            ? p.pixel_unit *
                                  density_of(&p, table,
                                             bilinear(u + low, u + high, left, right, across, up))
                            : QUIET_NAN);
        }
    }
}

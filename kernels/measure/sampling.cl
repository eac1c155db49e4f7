/* Reduces the density to an image, so that a frame of a fine grid reads back only its pixels. */
#include "model/model.h"
#include "walk/runs.h"

INLINE real bilinear(GLOBAL const real *low, GLOBAL const real *high, int left, int right, real x,
                     real y)
{
    return between(between(low[left], low[right], x), between(high[left], high[right], x), y);
}

/* Samples at the centres of pixels, whose sides are in cells, in the user's `unit`. A vacant pixel
 * is NaN. The density is continued across the front, so a sample beside it is as good as any. */
GRID_KERNEL sample_density(const fs_mesh grid, const fs_law species, const int width,
                           const int height, const real pixel_x, const real pixel_y,
                           const real unit, GLOBAL const real *phi, GLOBAL const real *u,
                           GLOBAL const fs_piece *table, GLOBAL float *image)
{
    const real far = 2; /* cells: the front does not cross a cell with such a corner */
    FOR_EACH_ROW (row, height) {
        const real y = ((real)row + R(0.5)) * pixel_y;
        const int low = wrap(grid.y, (int)y) * grid.x.nodes;
        const int high = wrap(grid.y, (int)y + 1) * grid.x.nodes;
        const real up = y - (real)(int)y;
        FOR_EACH_COLUMN (column, 0, width) {
            const real x = ((real)column + R(0.5)) * pixel_x;
            const int left = lesser_int((int)x, grid.x.nodes - 1);
            const int right = left + 1 < grid.x.nodes ? left + 1 : 0;
            const real across = x - (real)(int)x;
            const real level = fabs(phi[low + left]) > far
                                   ? phi[low + left]
                                   : bilinear(phi + low, phi + high, left, right, across, up);
            image[row * width + column] =
                (float)(is_inhabited(&species, level)
                            ? unit *
                                  density_of(&species, table,
                                             bilinear(u + low, u + high, left, right, across, up))
                            : QUIET_NAN);
        }
    }
}

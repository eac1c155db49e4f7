/* Reduces the density to an image, so that a frame of a fine grid reads back only its pixels. */
#include "grid/grid.h"
#include "model/model.h"
#include "walk/strips.h"

typedef struct {
    int corners[4];
    real x, y;
} grid_cell;

/* The cell of a level that holds a place, given in its own cells. */
INLINE grid_cell cell_around(const grid_view *grid, real x, real y)
{
    const int left = lesser_int((int)x, cells_of(grid->x) - 1);
    const int low = lesser_int((int)y, cells_of(grid->y) - 1);
    const int right = left + 1 < grid->x.nodes ? left + 1 : 0;
    const int high = low + 1 < grid->y.nodes ? low + 1 : 0;
    const grid_cell cell = {{node_at(grid, left, low), node_at(grid, right, low),
                             node_at(grid, left, high), node_at(grid, right, high)},
                            x - (real)left,
                            y - (real)low};
    return cell;
}

INLINE bool stores_cell(grid_cell cell)
{
    return is_stored(lesser_int(lesser_int(cell.corners[0], cell.corners[1]),
                                lesser_int(cell.corners[2], cell.corners[3])) /
                     FS_BLOCK_NODES);
}

INLINE real bilinear(GLOBAL const real *field, grid_cell cell)
{
    return between(between(field[cell.corners[0]], field[cell.corners[1]], cell.x),
                   between(field[cell.corners[2]], field[cell.corners[3]], cell.x), cell.y);
}

/* Samples at the centres of pixels, whose sides are in cells, in the user's `unit`. A vacant pixel
 * is NaN. The density is continued across the front, so a sample beside it is as good as any. */
GRID_KERNEL sample_density(const fs_law species, const int width, const int height,
                           const real pixel_x, const real pixel_y, const real unit,
                           GLOBAL const fs_mesh *meshes, GLOBAL const int *maps,
                           GLOBAL const real *phi, GLOBAL const real *u,
                           GLOBAL const fs_piece *table, GLOBAL float *image)
{
    const grid_view finest = view_of(meshes[0], maps);
    FOR_EACH_ROW (row, height) {
        const real y = ((real)row + R(0.5)) * pixel_y;
        for (int column = FIRST_COLUMN; column < END_COLUMN(width); ++column) {
            const real x = ((real)column + R(0.5)) * pixel_x;
            grid_cell cell = cell_around(&finest, x, y);
            if (!is_inhabited(&species, bilinear(phi, cell))) {
                image[row * width + column] = QUIET_NAN;
                continue;
            }
            for (int depth = 1; !stores_cell(cell); ++depth) {
                const grid_view grid = view_of(meshes[depth], maps);
                cell = cell_around(&grid, x / cell_size(grid.x, finest.x),
                                   y / cell_size(grid.y, finest.y));
            }
            image[row * width + column] =
                (float)(unit * density_of(&species, table, bilinear(u, cell)));
        }
    }
}

/* Reduces the density to an image, so that a frame of a fine grid reads back only its pixels. */
#include "grid/grid.h"
#include "model/model.h"
#include "walk/strips.h"

/* The cell of a level that holds a place. Those to its right have their nodes in the same two rows
 * of the fields, up to a place `limit`, in cells of the finest. */
typedef struct {
    int low, high, low_right, high_right; /* its corners in the fields */
    int left;                             /* and its column */
    real scale, up, limit;
} grid_cell;

INLINE grid_cell cell_around(const grid_view *grid, const grid_view *finest, real x, real y)
{
    const real scale = (real)cells_of(grid->x) / (real)cells_of(finest->x);
    const real row = y / cell_size(grid->y, finest->y);
    const int left = lesser_int((int)(x * scale), cells_of(grid->x) - 1);
    const int low = lesser_int((int)row, cells_of(grid->y) - 1);
    const int right = left + 1 < grid->x.nodes ? left + 1 : 0;
    const int high = low + 1 < grid->y.nodes ? low + 1 : 0;
    const real margin = R(0.05); /* cells, for round-off */
    const grid_cell cell = {node_at(grid, left, low),
                            node_at(grid, left, high),
                            node_at(grid, right, low),
                            node_at(grid, right, high),
                            left,
                            scale,
                            row - (real)low,
                            (real)lesser_int(left | (FS_BLOCK - 1), grid->x.nodes - 1) / scale -
                                margin};
    return cell;
}

INLINE bool stores_cell(grid_cell cell)
{
    return is_stored(
        lesser_int(lesser_int(cell.low, cell.high), lesser_int(cell.low_right, cell.high_right)) /
        FS_BLOCK_NODES);
}

/* In that cell, or one to its right. */
INLINE real bilinear(GLOBAL const real *field, grid_cell cell, real x, bool is_first)
{
    const int beyond = is_first ? 0 : (int)(x * cell.scale) - cell.left;
    const real across = x * cell.scale - (real)(cell.left + beyond);
    return between(between(field[cell.low + beyond], field[cell.low_right + beyond], across),
                   between(field[cell.high + beyond], field[cell.high_right + beyond], across),
                   cell.up);
}

INLINE real centre_of(int pixel, real side)
{
    return ((real)pixel + R(0.5)) * side;
}

/* Samples at the centres of pixels, whose sides are in cells, in the user's `unit`. A vacant pixel
 * is NaN. The density is continued across the front, so a sample beside it is as good as any. */
GRID_KERNEL sample_density(const fs_law species, const int width, const int height,
                           const real pixel_x, const real pixel_y, const real unit,
                           GLOBAL const fs_mesh *meshes, GLOBAL const int *maps,
                           GLOBAL const fs_content *contents, GLOBAL const real *phi,
                           GLOBAL const real *u, GLOBAL const fs_piece *table, GLOBAL float *image)
{
    const grid_view finest = view_of(meshes[0], maps);
    FOR_EACH_ROW (row, height) {
        const real y = centre_of(row, pixel_y);
        GLOBAL float *pixels = image + row * width;
        for (int column = FIRST_COLUMN; column < END_COLUMN(width);) {
            const real x = centre_of(column, pixel_x);
            const grid_cell fine = cell_around(&finest, &finest, x, y);
            const bool may_cross =
                ((contents[fine.low / FS_BLOCK_NODES] | contents[fine.high / FS_BLOCK_NODES]) &
                 FS_NEAR_FRONT) != 0 &&
                stores_cell(fine);
            const bool lives = is_inhabited(&species, phi[fine.low]);
            grid_cell cell = fine;
            real limit = fine.limit;
            for (int depth = 1; lives && !stores_cell(cell); ++depth) {
                const grid_view grid = view_of(meshes[depth], maps);
                cell = cell_around(&grid, &finest, x, y);
                limit = lesser(limit, cell.limit);
            }
            const int first = column;
            const int end = lesser_int(greater_int((int)(limit / pixel_x + R(0.5)), first + 1),
                                       END_COLUMN(width));
            for (; column < end; ++column) {
                const real own_x = centre_of(column, pixel_x);
                const bool is_there =
                    may_cross ? is_inhabited(&species, bilinear(phi, fine, own_x, column == first))
                              : lives;
                pixels[column] =
                    is_there ? (float)(unit * density_of(&species, table,
                                                         bilinear(u, cell, own_x, column == first)))
                             : QUIET_NAN;
            }
        }
    }
}

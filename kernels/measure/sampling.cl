/* Reduces the density to an image of shades, so that a frame of a fine grid reads back only its
 * pixels. */
#include "grid/grid.h"
#include "model/equation.h"
#include "walk/strips.h"

/* Some cells in a row of one level, from that which holds a place to the last in its block whose
 * nodes are stored as the first cell's are. */
typedef struct {
    int low, high;               /* the first cell's left nodes, in the arrays */
    int low_beyond, high_beyond; /* and the right ones of the block's last cell */
    int left, last;              /* the columns of those two cells */
    int end;                     /* the column after them */
    int sided;                   /* a node whose side of the front they are on, if none crosses */
    real scale, up;
    bool is_stored;
} cell_row;

INLINE bool stores_both(int low, int high)
{
    return is_stored(lesser_int(low, high) / FS_BLOCK_NODES);
}

/* The place is in cells of the finest level. */
INLINE cell_row cells_from(const grid_view *grid, const grid_view *finest, real x, real y)
{
    const real scale = (real)cells_of(grid->x) / (real)cells_of(finest->x);
    const real row = y / cell_size(grid->y, finest->y);
    const int left = lesser_int((int)(x * scale), cells_of(grid->x) - 1);
    const int last = lesser_int(left | (FS_BLOCK - 1), cells_of(grid->x) - 1);
    const int low = lesser_int((int)row, cells_of(grid->y) - 1);
    const int beyond = last + 1 < grid->x.nodes ? last + 1 : 0;
    const int high = low + 1 < grid->y.nodes ? low + 1 : 0;
    cell_row run = {node_at(grid, left, low),
                    node_at(grid, left, high),
                    node_at(grid, beyond, low),
                    node_at(grid, beyond, high),
                    left,
                    last,
                    last + 1,
                    0,
                    scale,
                    row - (real)low,
                    false};
    const bool stores_block = stores_both(run.low, run.high);
    const bool breaks = stores_block && !stores_both(run.low_beyond, run.high_beyond);
    run.is_stored = stores_block && !(breaks && left == last);
    run.sided = stores_block && !run.is_stored ? lesser_int(run.low_beyond, run.high_beyond)
                                               : lesser_int(run.low, run.high);
    run.end -= breaks && left < last;
    return run;
}

INLINE real centre_of(int pixel, real side)
{
    return ((real)pixel + R(0.5)) * side;
}

/* The first pixel past the cells, but at least one past `first`. */
INLINE int pixel_after(cell_row run, real pixel_x, int first)
{
    return greater_int((int)((real)run.end / (run.scale * pixel_x) + R(0.5)), first + 1);
}

/* Between the two rows, at the nodes of so many cells. */
INLINE void blend_rows(GLOBAL const real *array, cell_row run, int cells, float *line)
{
    const int in_block = lesser_int(cells + 1, run.last - run.left + 1);
    FOR_EACH_ALONG (m, 0, in_block) {
        line[m] = (float)between(array[run.low + m], array[run.high + m], run.up);
    }
    if (in_block == cells) {
        line[cells] = (float)between(array[run.low_beyond], array[run.high_beyond], run.up);
    }
}

enum { MOST_PIXELS = STRIP_LENGTH(256) };

/* At so many pixels from the first. */
INLINE void sample_array(GLOBAL const real *array, cell_row run, real pixel_x, int first, int count,
                         float *values)
{
    float line[STRIP_LENGTH(FS_BLOCK) + 1];
    int nodes[MOST_PIXELS];
    const int reached = (int)(centre_of(first + count - 1, pixel_x) * run.scale) + 1 - run.left;
    const int cells =
        greater_int(lesser_int(lesser_int(reached, run.end - run.left), STRIP_LENGTH(FS_BLOCK)), 1);
    blend_rows(array, run, cells, line);
    const float start = (float)(centre_of(first, pixel_x) * run.scale - (real)run.left);
    const float stride = (float)(pixel_x * run.scale);
    FOR_EACH_ALONG (k, 0, count) {
        const float place = FMA((float)k, stride, start);
        nodes[k] = lesser_int((int)place, cells - 1);
        values[k] = place - (float)nodes[k];
    }
    FOR_EACH_ALONG (k, 0, count) {
        values[k] = FMA(values[k], line[nodes[k] + 1] - line[nodes[k]], line[nodes[k]]);
    }
}

/* Samples at the centres of pixels, whose sides are in cells. A pixel gets the nearest shade from 0
 * to `vacant` - 1, or else `vacant`. The density is continued across the front, so a sample beside
 * it is as good as any. */
GRID_KERNEL sample_density(const fs_equation field, const int width, const int height,
                           const real pixel_x, const real pixel_y, const float low,
                           const float shades_a_unit, const int vacant,
                           GLOBAL const fs_mesh *meshes, GLOBAL const int *directory,
                           GLOBAL const fs_block *blocks, GLOBAL const real *phi,
                           GLOBAL const real *u, GLOBAL const fs_piece *table,
                           GLOBAL fs_shade *image)
{
    const grid_view finest = view_of(meshes[0], directory);
    FOR_EACH_ROW (row, height) {
        const real y = centre_of(row, pixel_y);
        for (int first = FIRST_COLUMN, end = 0; first < END_COLUMN(width); first = end) {
            GLOBAL fs_shade *pixels = image + row * width + first;
            const real x = centre_of(first, pixel_x);
            const cell_row fine = cells_from(&finest, &finest, x, y);
            const bool may_cross = ((blocks[fine.low / FS_BLOCK_NODES].content |
                                     blocks[fine.high / FS_BLOCK_NODES].content) &
                                    (FS_NEAR_FRONT | FS_ASHORE)) != 0 &&
                                   fine.is_stored;
            const bool may_live = may_cross || is_inhabited(field.side, phi[fine.sided]);
            end = lesser_int(pixel_after(fine, pixel_x, first),
                             lesser_int(first + MOST_PIXELS, END_COLUMN(width)));
            cell_row run = fine;
            for (int depth = 1; may_live && !run.is_stored; ++depth) {
                const grid_view grid = view_of(meshes[depth], directory);
                run = cells_from(&grid, &finest, x, y);
                end = lesser_int(end, pixel_after(run, pixel_x, first));
            }
            const int count = end - first;
            if (!may_live) {
                FOR_EACH_ALONG (k, 0, count) {
                    pixels[k] = (fs_shade)vacant;
                }
                continue;
            }
            float values[MOST_PIXELS];
            sample_array(u, run, pixel_x, first, count, values);
            for (int k = 0; GENERAL(field.has_motility) && k < count; ++k) {
                values[k] = (float)table_density(table, (real)values[k]);
            }
            FOR_EACH_ALONG (k, 0, count) {
                const float shade = greater_float(FMA(values[k] - low, shades_a_unit, 0.5F), 0);
                pixels[k] =
                    (fs_shade)(int)(shade < (float)(vacant - 1) ? shade : (float)(vacant - 1));
            }
            if (may_cross) {
                sample_array(phi, fine, pixel_x, first, count, values);
                FOR_EACH_ALONG (k, 0, count) {
                    const int shade = pixels[k];
                    pixels[k] =
                        (fs_shade)(is_inhabited(field.side, (real)values[k]) ? shade : vacant);
                }
            }
        }
    }
}

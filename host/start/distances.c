#include "start/distances.h"

void fs_distances_clear(const fs_grid *grid, float *phi)
{
    const size_t nodes = fs_grid_nodes(grid);
    for (size_t k = 0; k < nodes; ++k) {
        phi[k] = NAN;
    }
}

static long folded_node(long k, long cells, bool periodic)
{
    k = fs_floored(k, periodic ? cells : 2 * cells);
    return k <= cells ? k : 2 * cells - k;
}

void fs_distances_draw(const fs_grid *grid, fs_vector from, fs_vector to, double reach,
                       double handicap, float *phi)
{
    const fs_vector chord = {to.x - from.x, to.y - from.y};
    const double inverse_square = 1 / (chord.x * chord.x + chord.y * chord.y + 1e-30);
    const long first_i = lround(ceil(fmin(from.x, to.x) - reach));
    const long last_i = lround(floor(fmax(from.x, to.x) + reach));
    for (long j = lround(ceil(fmin(from.y, to.y) - reach)); (double)j <= fmax(from.y, to.y) + reach;
         ++j) {
        float *row =
            phi + folded_node(j, grid->cells_y, fs_is_periodic(grid, FS_BOTTOM)) * fs_grid_nx(grid);
        for (long i = first_i; i <= last_i; ++i) {
            const double x = (double)i - from.x;
            const double y = (double)j - from.y;
            const double along = (x * chord.x + y * chord.y) * inverse_square;
            const double t = along < 0 ? 0 : along > 1 ? 1 : along;
            const double distance = sqrt(pow(x - t * chord.x, 2) + pow(y - t * chord.y, 2));
            float *node = row + folded_node(i, grid->cells_x, fs_is_periodic(grid, FS_LEFT));
            if (distance < reach && !(distance + handicap >= fabsf(*node))) {
                *node = (float)copysign(distance + handicap, x * chord.y - y * chord.x);
            }
        }
    }
}

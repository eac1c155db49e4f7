/* With a typed motility, the coarse levels' inertia. */
#include "walk/batches.h"

/* A coarse level's operator has the least inertia so far, `shift`. This adds the rest, as the
 * nearest node of the finest level has it. A cell spans `cells_x` by `cells_y` of that level's. */
GRID_KERNEL add_inertia(const fs_cycle level, const real cells_x, const real cells_y,
                        const real time_weight, const real shift, const real inverse_diagonal,
                        GLOBAL const fs_block_kind *kinds, GLOBAL const real *u,
                        GLOBAL const fs_piece *table, GLOBAL float *wx, GLOBAL float *wy)
{
    const fs_mesh finest = level.other;
    FOR_EACH_RUN (run, &level.grid, kinds) {
        const int j = lesser_int((int)((real)run.row * cells_y + R(0.5)), finest.y.nodes - 1);
        FOR_EACH_BATCH (batch, run) {
            real slopes[BATCH];
            FOR_EACH_IN_BATCH (m, batch) {
                const int i = (int)((real)(batch.first + m) * cells_x + R(0.5));
                slopes[m] = u[j * finest.x.nodes + lesser_int(i, finest.x.nodes - 1)];
            }
            look_up(table, DENSITY_SLOPE, batch, slopes);
            FOR_EACH_IN_BATCH (m, batch) {
                const int k = index_in(batch, m);
                const real extra = greater(time_weight * slopes[m] - shift, 0);
                const float kept = 1 / (1 + (float)(extra * inverse_diagonal) *
                                                level.freedom_scale * (wx[k] + wy[k]));
                wx[k] *= kept;
                wy[k] *= kept;
            }
        }
    }
}

/* With a typed motility, the coarse levels' inertia. */
#include "batches.h"

/* A coarse level's operator has the least inertia so far. This adds the rest, as the nearest node
 * of the finest level, which is other_x by other_y, has it. */
KERNEL add_inertia(const fs_parameters p, GLOBAL const block_kind *kinds, GLOBAL const real *u,
                   GLOBAL const fs_piece *table, GLOBAL float *wx, GLOBAL float *wy)
{
    FOR_EACH_ROW (j, p.y.nodes) {
        GLOBAL const real *row =
            u +
            lesser_int((int)((real)j * p.pixel_y + R(0.5)), p.other_y.nodes - 1) * p.other_x.nodes;
        FOR_EACH_RUN (run, p, kinds, j) {
            if (run.kind == FS_BLOCK_VACANT) {
                continue;
            }
            FOR_EACH_BATCH (batch, run) {
                real slopes[BATCH];
                FOR_EACH_IN_BATCH (m, batch) {
                    slopes[m] = row[lesser_int((int)((real)(batch.first + m) * p.pixel_x + R(0.5)),
                                               p.other_x.nodes - 1)];
                }
                look_up(table, DENSITY_SLOPE, batch, slopes);
                FOR_EACH_IN_BATCH (m, batch) {
                    const int k = index_in(batch, m);
                    const real extra = greater(p.time_weight * slopes[m] - p.shift, 0);
                    const float kept = 1 / (1 + (float)(extra * p.inverse_diagonal) *
                                                    p.cycle.freedom_scale * (wx[k] + wy[k]));
                    wx[k] *= kept;
                    wy[k] *= kept;
                }
            }
        }
    }
}

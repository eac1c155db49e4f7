/* With a typed motility, what needs the density or its slope at each node: the coarse levels'
 * inertia, and the mass. */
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

/* The tallies hold the sum of W; this puts that of u in its place. */
KERNEL tally_mass(const fs_parameters p, GLOBAL const block_kind *kinds, GLOBAL const real *phi,
                  GLOBAL const real *u, GLOBAL const fs_piece *table, GLOBAL real *tallies)
{
    LOCAL real columns[FS_BLOCK_WIDTH];
    FOR_EACH_GROUP (block, blocks_across(p.x) * p.y.tiles) {
        const grid_place place = place_of(block, blocks_across(p.x));
        const int first = place.column * FS_BLOCK_WIDTH;
        const int width =
            kinds[block] == FS_BLOCK_VACANT ? 0 : lesser_int(FS_BLOCK_WIDTH, p.x.nodes - first);
        FOR_EACH_IN_GROUP (index, (width + BATCH - 1) / BATCH) {
            const node_run all = {first, first + width, 0, FS_BLOCK_MIXED, 0, 0, 0, 0};
            node_run batch = batch_from(all, first + index * BATCH);
            real masses[BATCH] = {0};
            for (int j = place.row * FS_TILE; j < lesser_int((place.row + 1) * FS_TILE, p.y.nodes);
                 ++j) {
                batch.row_start = j * p.x.nodes;
                real densities[BATCH];
                FOR_EACH_IN_BATCH (m, batch) {
                    densities[m] = u[index_in(batch, m)];
                }
                look_up(table, DENSITY, batch, densities);
                const real weight = trapezium_weight(p.y, j);
                FOR_EACH_IN_BATCH (m, batch) {
                    masses[m] +=
                        is_inhabited(&p, phi[index_in(batch, m)]) ? weight * densities[m] : 0;
                }
            }
            for (int i = batch.first; i < batch.end; ++i) {
                columns[i - first] = trapezium_weight(p.x, i) * masses[i - batch.first];
            }
        }
        GROUP_BARRIER();
        FOR_EACH_IN_GROUP (leader, 1) {
            real mass = 0;
            for (int a = 0; a < width; ++a) {
                /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): batches span width. */
                mass += columns[a];
            }
            tallies[block * FS_TALLIES + FS_TALLY_MASS] = mass;
        }
        GROUP_BARRIER();
    }
}

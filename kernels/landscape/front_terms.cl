/* Varied terms at the points of the front. */
#include "grid/tiles.h"
#include "model/formula.h"
#include "multigrid/faces.h"

#if FS_GENERAL

LIST_KERNEL evaluate_on_front(const fs_mesh mesh, GLOBAL const int *maps, const fs_law species,
                              const fs_scales scales, const fs_program program,
                              GLOBAL const int *counts, GLOBAL const fs_link *links,
                              GLOBAL const fs_point *points, GLOBAL const real *front_density,
                              GLOBAL const fs_instruction *code, GLOBAL const real *numbers,
                              GLOBAL const float *faces, GLOBAL fs_front_terms *front_terms)
{
    const grid_view grid = view_of(mesh, maps);
    const formulas all = {code, numbers};
    FOR_EACH (index, (counts[FS_COUNT_POINTS] + BATCH - 1) / BATCH) {
        const node_batch batch = batch_from(index * BATCH, counts[FS_COUNT_POINTS]);
        registers values ALIGNED;
        for (int n = batch.first; n < batch.end; ++n) {
            const real along_x = links[n].axis == 0 ? points[n].offset : 0;
            values.of[FS_OP_X][n - batch.first] =
                ((real)links[n].i + along_x + scales.shift) * scales.spacing;
            values.of[FS_OP_Y][n - batch.first] =
                ((real)links[n].j + (points[n].offset - along_x)) * scales.spacing;
            values.of[FS_OP_U][n - batch.first] = scales.density * front_density[n];
        }
        evaluate(all, program, numbers, batch.end - batch.first, &values);
        for (int n = batch.first; n < batch.end; ++n) {
            /* The rate only mends the balance's sum, within the cells that the front cuts. */
            const real rate = scales.per_rate * values.of[program.results[1]][n - batch.first];
            front_terms[n].kappa = values.of[program.results[0]][n - batch.first];
            const real along_x = links[n].axis == 0 ? points[n].offset : 0;
            front_terms[n].diffusivity =
                fs_law_has_faces(&species)
                    ? 1 / resistance_near(&grid, faces, links[n].i, links[n].j, along_x,
                                          points[n].offset - along_x)
                    : 1;
            front_terms[n].rate = is_finite(rate) ? rate : 0;
        }
    }
}

/* The density has a kink wherever the diffusivity jumps, and a fit across one could stop the front.
 * But the flux is smooth. So a node's excess over the front counts by the resistance at its foot,
 * over the mean resistance on its way there. */
LIST_KERNEL weigh_excesses(const fs_mesh mesh, GLOBAL const int *maps, const fs_law species,
                           GLOBAL const int *counts, GLOBAL const fs_tile *tiles,
                           GLOBAL const fs_node_mask *fitted, GLOBAL const fs_foot *feet,
                           GLOBAL const float *faces, GLOBAL real *factors)
{
    const int samples = 8;
    const grid_view grid = view_of(mesh, maps);
    FOR_EACH (entry, band_size(counts)) {
        if ((fitted[2 * (entry / FS_TILE_NODES) + species.outside] >>
                 (entry & (FS_TILE_NODES - 1)) &
             1) == 0) {
            continue;
        }
        const fs_tile node = node_of_band(tiles, entry);
        const real x = -feet[entry].distance * feet[entry].normal_x;
        const real y = -feet[entry].distance * feet[entry].normal_y;
        real sum = 0;
        for (int m = 0; m < samples; ++m) {
            const real way = ((real)m + R(0.5)) / (real)samples;
            sum += resistance_near(&grid, faces, node.i, node.j, way * x, way * y);
        }
        factors[entry] = (real)samples * resistance_near(&grid, faces, node.i, node.j, x, y) / sum;
    }
}

#endif

/* How far a field lies above its value on the front, at the nodes near that. It is measured so as
 * to be smooth in the distance, since slope_fit.cl fits a polynomial to it. */
#include "front/along_front.h"
#include "grid/tiles.h"
#include "model/front_profile.h"
#include "multigrid/faces.h"
#include "walk/batches.h"

/* The density has a kink wherever the diffusivity jumps, and a fit across one could stop the front.
 * But the flux is smooth. So an excess counts by the resistance at the node's foot, over the mean
 * resistance on its way there. */
INLINE real resistance_ratio(const grid_view *grid, GLOBAL const float *faces, fs_tile node,
                             GLOBAL const fs_foot *foot)
{
    const int samples = 8;
    const real x = -foot->distance * foot->normal_x;
    const real y = -foot->distance * foot->normal_y;
    real sum = 0;
    IN_TURN
    for (int m = 0; m < samples; ++m) {
        const real way = ((real)m + R(0.5)) / (real)samples;
        sum += resistance_near(grid, faces, node.i, node.j, way * x, way * y);
    }
    return (real)samples * resistance_near(grid, faces, node.i, node.j, x, y) / sum;
}

/* With a typed motility it is the linearised potential (model/front_profile.h). */
TEAM_KERNEL measure_excesses(const fs_mesh mesh, GLOBAL const int *directory,
                             const fs_equation field, GLOBAL const int *counts,
                             GLOBAL const fs_tile *tiles, GLOBAL const fs_node_mask *near,
                             GLOBAL const int *foot_points, GLOBAL const fs_foot *feet,
                             GLOBAL const fs_link *links, GLOBAL const fs_arc *arcs,
                             GLOBAL const fs_trace *traces, GLOBAL const real *u,
                             GLOBAL const fs_piece *table, GLOBAL const float *faces,
                             GLOBAL real *excesses)
{
    const grid_view grid = view_of(mesh, directory);
    FOR_EACH_GROUP (slot, counts[FS_COUNT_TILES]) {
        FOR_EACH_IN_MASK (place, near[2 * slot + field.side]) {
            const int entry = slot * FS_TILE_NODES + place;
            const fs_tile node = node_of_tile(tiles[slot], place);
            const int n = foot_points[entry];
            const real density = density_along(&field, links, arcs, traces, n, feet[entry].along);
            real excess = u[node.node] - density;
            if (GENERAL(field.has_motility)) {
                const real pull =
                    between(traces[trace_of(&field, n)].pull,
                            traces[trace_of(&field, links[n].next)].pull, feet[entry].along);
                const front_profile profile = profile_of(table, density, pull);
                excess = linearised(&profile, u[node.node] - profile.potential);
            }
            excesses[entry] = GENERAL(field.has_resistances)
                                  ? excess * resistance_ratio(&grid, faces, node, feet + entry)
                                  : excess;
        }
    }
}

/* The rows next to the front, by Shortley and Weller's stencil. Along each axis, with arms of the
 * lengths a and b that end at a neighbour or on the front,
 *     L g = 2 (D_a (g_a - g) / a + D_b (g_b - g) / b) / (a + b).
 * On a body of revolution each D counts by the aperture at its arm's middle. */
#include "front/arms.h"
#include "operator/rows.h"
#include "walk/batches.h"

/* g at the arm's end, less that at `node`. */
INLINE real rise_along(const fs_equation *field, fs_guess guess, state_arrays state,
                       GLOBAL const fs_trace *traces, fs_node_state node, stencil_arm arm)
{
    const real step = (real)guessed_step(guess, node.change, node.second_change);
    return arm.point != FS_NONE ? (traces[trace_of(field, arm.point)].potential - node.u) - step
                                : ((state.u[arm.node] - node.u) - step) +
                                      (real)guessed_step(guess, state.change[arm.node],
                                                         state.second_change[arm.node]);
}

/* D at the middle of an arm that goes the `way` 1 or -1. A whole arm has its face's. */
INLINE real diffusivity_of_arm(const fs_equation *field, const grid_view *grid,
                               GLOBAL const float *faces, fs_tile at, int axis, int way,
                               stencil_arm arm)
{
    if (!GENERAL(field->has_faces)) {
        return 1;
    }
    if (arm.point == FS_NONE) {
        const node_faces around = faces_around(grid, true, faces, at.i, at.j);
        return (real)(axis == 0 ? (way < 0 ? around.west : around.east)
                                : (way < 0 ? around.south : around.north));
    }
    const real reach = (real)way * arm.length / 2;
    const row_apertures open = apertures_of(grid->y, 1, at.j);
    const real whole = axis == 0 ? 1 : way < 0 ? open.south : open.north;
    return (at.j == 0 ? whole : between(1, whole, arm.length)) /
           resistance_near(grid, faces, at.i, at.j, axis == 0 ? reach : 0, axis == 0 ? 0 : reach);
}

/* `near` masks each tile's nodes that are near the front, on either side. A stored diagonal needs
 * these rows' `diagonals`. */
TEAM_KERNEL assemble_cut_rows(const fs_mesh mesh, GLOBAL const int *directory,
                              const fs_equation field, const fs_step step, GLOBAL const int *counts,
                              GLOBAL const fs_tile *tiles, GLOBAL const fs_node_mask *near,
                              GLOBAL const fs_crossings *crossings, GLOBAL const fs_point *points,
                              GLOBAL const fs_trace *traces, GLOBAL const real *phi,
                              GLOBAL const real *u, GLOBAL const float *change,
                              GLOBAL const float *second_change, GLOBAL const float *faces,
                              GLOBAL const float *rates, GLOBAL float *r, GLOBAL float *wx,
                              GLOBAL float *wy, GLOBAL float *diagonals)
{
    const front_view front = {view_of(mesh, directory), phi, crossings, points};
    const state_arrays state = {u, change, second_change, field.has_rates ? rates : 0};
    FOR_EACH_GROUP (slot, counts[FS_COUNT_TILES]) {
        FOR_EACH_IN_MASK (place, near[2 * slot + field.side]) {
            const fs_tile at = node_of_tile(tiles[slot], place);
            if (fabs(phi[at.node]) >= CUT_DEPTH || is_held(mesh.x, at.i) || is_held(mesh.y, at.j)) {
                continue;
            }
            const fs_node_state node = state_at(state, at.node);
            real laplacian = 0;
            real diagonal = 0;
            real weight_x = 0;
            real weight_y = 0;
            UNROLLED
            for (int axis = 0; axis < 2; ++axis) {
                const stencil_arm a = arm_towards(&front, field.side, at.i, at.j, axis, -1);
                const stencil_arm b = arm_towards(&front, field.side, at.i, at.j, axis, 1);
                const real inverse = 2 / (a.length * b.length * (a.length + b.length));
                const real of_a =
                    diffusivity_of_arm(&field, &front.grid, faces, at, axis, -1, a) * b.length;
                const real of_b =
                    diffusivity_of_arm(&field, &front.grid, faces, at, axis, 1, b) * a.length;
                laplacian += (rise_along(&field, step.guess, state, traces, node, a) * of_a +
                              rise_along(&field, step.guess, state, traces, node, b) * of_b) *
                             inverse;
                diagonal += (of_a + of_b) * inverse;
                /* Between two crossings no neighbour counts, so any bounded weight serves. */
                weight_x = weight_y;
                weight_y = 2 / greater(a.length + b.length, 1);
            }
            const node_faces around =
                faces_around(&front.grid, GENERAL(field.has_faces), faces, at.i, at.j);
            const real scale = row_stiffness(&field, around, 1, 1, 1 / (4 + field.least_sigma)) /
                               (diagonal + field.sigma);
            r[at.node] = (float)((laplacian +
                                  (real)source_at(&field, &step, GENERAL(field.has_rates), node)) *
                                 scale);
            wx[at.node] = (float)(weight_x * scale);
            wy[at.node] = (float)(weight_y * scale);
            if (GENERAL(field.has_diagonal)) {
                diagonals[at.node] = (float)diagonal;
            }
        }
    }
}

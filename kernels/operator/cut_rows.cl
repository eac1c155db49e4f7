/* The rows next to the front, by Shortley and Weller's stencil. Along each axis, with arms of the
 * lengths a and b that end at a neighbour or on the front,
 *     L g = 2 (D_a (g_a - g) / a + D_b (g_b - g) / b) / (a + b).
 * On a body of revolution each D counts by the aperture at its arm's middle. An arm also ends
 * at an obstacle that holds the field. In a cell that one which bars it cuts, the fluxes through
 * the faces must balance as they do in the rows nearby, so a + b counts as 2. */
#include "front/arms.h"
#include "grid/blocks.h"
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

typedef struct {
    const fs_equation *field;
    const fs_step *step;
    front_view front;
    state_arrays state;
    GLOBAL const fs_trace *traces;
    GLOBAL const float *faces;
    GLOBAL float *r, *wx, *wy, *diagonals;
} cut_rows;

typedef struct {
    real length, rise, diffusivity;
} cut_arm;

/* D at the middle of an arm that goes the `way` 1 or -1, and is cut short. */
INLINE real diffusivity_of_arm(const cut_rows *rows, fs_tile at, int axis, int way, real length)
{
    const grid_view *grid = &rows->front.grid;
    const real reach = (real)way * length / 2;
    const row_apertures open = apertures_of(grid->y, 1, at.j);
    const real whole = axis == 0 ? 1 : way < 0 ? open.south : open.north;
    return (at.j == 0 ? whole : between(1, whole, length)) /
           resistance_near(grid, rows->faces, at.i, at.j, axis == 0 ? reach : 0,
                           axis == 0 ? 0 : reach);
}

INLINE cut_arm arm_of(const cut_rows *rows, fs_tile at, node_faces around, int axis, int way)
{
    const fs_equation *field = rows->field;
    const grid_view *grid = &rows->front.grid;
    const fs_node_state node = state_at(rows->state, at.node);
    const stencil_arm arm = arm_towards(&rows->front, field->side, at.i, at.j, axis, way);
    cut_arm found = {arm.length,
                     rise_along(field, rows->step->guess, rows->state, rows->traces, node, arm),
                     (real)(axis == 0 ? (way < 0 ? around.west : around.east)
                                      : (way < 0 ? around.south : around.north))};
    if (GENERAL(field->is_held_ashore) && shore_block_at(grid, at.i, at.j) != FS_OPEN_BLOCK) {
        const block_faces own =
            faces_of(rows->faces, grid->x, grid->y, slot_at(grid, at.i, at.j), at.i);
        const int k = place_of_face(own, at.i & (FS_BLOCK - 1), at.j & (FS_BLOCK - 1));
        const int next = k + way * (axis == 0 ? 1 : own.pitch);
        const real length = own.distances[next] > 0
                                ? 2
                                : own.distances[k] / (own.distances[k] - own.distances[next]);
        if (length <= arm.length) {
            found.length = greater(length, SHORTEST_ARM);
            found.rise = (between(own.held[k], own.held[next], length) - node.u) -
                         (real)guessed_step(rows->step->guess, node.change, node.second_change);
        }
    }
    if (GENERAL(field->has_faces) && !field->is_level && found.length < 1 && around.volume == 1) {
        found.diffusivity = diffusivity_of_arm(rows, at, axis, way, found.length);
    }
    return found;
}

INLINE void assemble_cut_row(const cut_rows *rows, fs_tile at)
{
    const fs_equation *field = rows->field;
    const grid_view *grid = &rows->front.grid;
    const node_faces around =
        faces_around(grid, field->has_faces, field->is_level, rows->faces, at.i, at.j);
    if (is_held(grid->x, at.i) || is_held(grid->y, at.j) || around.volume == 0) {
        return;
    }
    real laplacian = 0;
    real diagonal = 0;
    real weight_x = 0;
    real weight_y = 0;
    UNROLLED
    for (int axis = 0; axis < 2; ++axis) {
        const cut_arm a = arm_of(rows, at, around, axis, -1);
        const cut_arm b = arm_of(rows, at, around, axis, 1);
        const real both = around.volume < 1 ? 2 : a.length + b.length;
        const real inverse = 2 / (a.length * b.length * both);
        const real of_a = a.diffusivity * b.length;
        const real of_b = b.diffusivity * a.length;
        laplacian += (a.rise * of_a + b.rise * of_b) * inverse;
        diagonal += (of_a + of_b) * inverse;
        /* Between two crossings no neighbour counts, so any bounded weight serves. */
        weight_x = weight_y;
        weight_y = 2 / greater(both, 1);
    }
    const real scale = row_stiffness(field, around, 1, 1, 1 / (4 + field->least_sigma)) /
                       (diagonal + field->sigma * around.volume + TINY_SQUARE);
    const float source =
        source_at(field, rows->step, GENERAL(field->has_rates), state_at(rows->state, at.node));
    rows->r[at.node] = (float)((laplacian + (real)(around.volume * source)) * scale);
    rows->wx[at.node] = (float)(weight_x * scale);
    rows->wy[at.node] = (float)(weight_y * scale);
    if (GENERAL(field->has_diagonal)) {
        rows->diagonals[at.node] = (float)diagonal;
    }
}

/* NOLINTBEGIN(readability-non-const-parameter): the results are written through `rows`. */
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
    const cut_rows rows = {&field,
                           &step,
                           {view_of(mesh, directory), phi, crossings, points},
                           {u, change, second_change, field.has_rates ? rates : 0},
                           traces,
                           faces,
                           r,
                           wx,
                           wy,
                           diagonals};
    FOR_EACH_GROUP (slot, counts[FS_COUNT_TILES]) {
        FOR_EACH_IN_MASK (place, near[2 * slot + field.side]) {
            const fs_tile at = node_of_tile(tiles[slot], place);
            if (fabs(phi[at.node]) < CUT_DEPTH) {
                assemble_cut_row(&rows, at);
            }
        }
    }
}

#if FS_GENERAL

/* The rows beside an obstacle that holds the field. */
PATCH_KERNEL
assemble_shore_rows(const fs_mesh mesh, GLOBAL const int *directory, const fs_equation field,
                    const fs_step step, const int count, GLOBAL const fs_block *blocks,
                    GLOBAL const fs_crossings *crossings, GLOBAL const fs_point *points,
                    GLOBAL const fs_trace *traces, GLOBAL const real *phi, GLOBAL const real *u,
                    GLOBAL const float *change, GLOBAL const float *second_change,
                    GLOBAL const float *faces, GLOBAL const float *rates, GLOBAL float *r,
                    GLOBAL float *wx, GLOBAL float *wy, GLOBAL float *diagonals)
{
    const cut_rows rows = {&field,
                           &step,
                           {view_of(mesh, directory), phi, crossings, points},
                           {u, change, second_change, field.has_rates ? rates : 0},
                           traces,
                           faces,
                           r,
                           wx,
                           wy,
                           diagonals};
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const fs_block block = blocks[slot];
        const block_faces own = faces_of(faces, mesh.x, mesh.y, slot, block.i);
        FOR_EACH_IN_GROUP (place, is_ashore(block.content) ? FS_BLOCK_NODES : 0) {
            const int a = place & (FS_BLOCK - 1);
            const fs_tile at = {block.i + a, block.j + place / FS_BLOCK,
                                slot * FS_BLOCK_NODES + place};
            if (exists(&rows.front.grid, at) && is_inhabited(field.side, phi[at.node]) &&
                own.distances[place_of_face(own, a, place / FS_BLOCK)] < CUT_DEPTH) {
                assemble_cut_row(&rows, at);
            }
        }
    }
}

#endif
/* NOLINTEND(readability-non-const-parameter) */

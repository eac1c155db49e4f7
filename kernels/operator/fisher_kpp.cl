/* The Fisher-KPP equation,  u_t = div(D grad u) + f,  by five points in space and BDF2 in time.
 *
 * BDF2 gives u_t = (alpha / dt) u + known terms. So the correction e to a guess g solves
 *     (sigma - L) e = L g + s,     sigma = alpha h^2 / (D dt),     s = (h^2 / D) (f - g_t),
 * where L is the Laplacian in cells. This writes those rows, as multigrid/operator.h takes them.
 * Each part is constant or stored: the faces of L (terms/diffusivity.cl), the reaction f
 * (terms/reaction.cl), and sigma (terms/decay.cl, motility.cl). The front's rows are in
 * cut_rows.cl. */
#include "multigrid/operator.h"
#include "operator/compact.h"

/* L g = g_west + g_east + g_south + g_north - 4 g. */
INLINE real five_points(LOCAL const guess_patch *g, int k, int pitch)
{
    LOCAL const real *u = g->u + k;
    LOCAL const float *step = g->step + k;
    return (((u[-1] - u[0]) + (u[1] - u[0])) + ((u[-pitch] - u[0]) + (u[pitch] - u[0]))) +
           (real)(((step[-1] - step[0]) + (step[1] - step[0])) +
                  ((step[-pitch] - step[0]) + (step[pitch] - step[0])));
}

/* With faces: D_low (g_low - g) + D_high (g_high - g) along one axis. */
INLINE real inflow(LOCAL const guess_patch *g, int k, int stride, float low, float high)
{
    LOCAL const real *u = g->u + k;
    LOCAL const float *step = g->step + k;
    return FMA((real)low, u[-stride] - u[0], (real)high * (u[stride] - u[0])) +
           (real)FMA(low, step[-stride] - step[0], high * (step[stride] - step[0]));
}

/* The rows of one block. */
typedef struct {
    const fs_equation *field;
    fs_axis x, y;
    patch at;
    LOCAL const guess_patch *g;
    bool has_faces;
    block_faces faces;
    real cell_y;
    real cx, cy;  /* 1 / H^2, for cells that are H of the finest wide */
    real inverse; /* of a regular row's diagonal */
    GLOBAL float *r, *wx, *wy, *clearance;
    state_arrays state;
    int first_node;
} block_rows;

INLINE node_faces faces_of_node(const block_rows *rows, bool has_faces, int a, int b)
{
    const node_faces uniform = {1, 1, 1, 1, 1};
    return has_faces ? faces_at(rows->faces, place_of_face(rows->faces, a, b)) : uniform;
}

INLINE real laplacian(const block_rows *rows, bool has_faces, bool is_coarse, row_apertures open,
                      int a, int b)
{
    LOCAL const guess_patch *g = rows->g;
    const int k = in_patch(&rows->at, a, b);
    const int pitch = rows->at.pitch;
    const node_faces d = faces_of_node(rows, has_faces, a, b);
    const real x = has_faces ? inflow(g, k, 1, d.west, d.east) : second_difference(g, k, 1);
    const real y =
        has_faces ? inflow(g, k, pitch, d.south, d.north) : second_difference(g, k, pitch);
    if (!is_coarse) {
        return has_faces ? x + y : five_points(g, k, pitch);
    }
    const real mean_face = diagonal_of(d, R(0.25), R(0.5) / (open.south + open.north));
    const real compact = compact_part(g, k, pitch, rows->cx, rows->cy, open, mean_face);
    return FMA(rows->cx, x, FMA(rows->cy, y, (real)d.volume * compact));
}

/* The flags are constants at each call, so that each case gets a vector loop of its own. */
INLINE void write_residuals(const block_rows *rows, bool has_faces, bool is_coarse)
{
    const row_apertures even = {1, 1};
    FOR_EACH_STRIP (first, end, b, rows->at.width, rows->at.height) {
        fetch_row_ahead(rows->state, rows->first_node, b);
        const row_apertures open =
            has_faces && is_coarse ? apertures_of(rows->y, rows->cell_y, rows->at.j + b) : even;
        FOR_EACH_ALONG (a, first, end) {
            const real source = (real)(faces_of_node(rows, has_faces, a, b).volume *
                                       rows->g->source[in_patch(&rows->at, a, b)]);
            rows->r[b * FS_BLOCK + a] =
                (float)(rows->inverse *
                        (laplacian(rows, has_faces, is_coarse, open, a, b) + source));
        }
    }
}

/* Writes a strip's clearances, and returns a bit for each of its nodes on the field's side. */
INLINE unsigned inhabited_nodes(const block_rows *rows, GLOBAL const real *phi, int first, int end,
                                int b)
{
    if (rows->field->side == FS_EVERYWHERE) {
        FOR_EACH_ALONG (a, first, end) {
            rows->clearance[b * FS_BLOCK + a] = -FAR_CLEARANCE;
        }
        return bits_between(first, end);
    }
    const float sign = (float)sign_of(rows->field->side);
    unsigned occupied = 0;
    for (int a = first; a < end; ++a) {
        const float clearance = sign * (float)phi[b * FS_BLOCK + a];
        rows->clearance[b * FS_BLOCK + a] = clearance > -FS_BAND ? clearance : -FAR_CLEARANCE;
        occupied |= (unsigned)is_occupied(phi[b * FS_BLOCK + a]) << a;
    }
    return rows->field->side == FS_OUTSIDE ? ~occupied & bits_between(first, end) : occupied;
}

/* Returns a bit for each node of a strip that obstacles leave an equation. One that holds the field
 * is a front to multigrid. One that bars it is none, whatever phi is there. */
INLINE unsigned open_nodes(const block_rows *rows, unsigned written, int first, int end, int b)
{
    unsigned open = 0;
    for (int a = first; a < end; ++a) {
        const int k = place_of_face(rows->faces, a, b);
        const bool is_open = rows->faces.volumes[k] > 0;
        const float distance = rows->faces.distances[k];
        const float front = rows->clearance[b * FS_BLOCK + a];
        const float with_edge = distance >= FS_BAND    ? front
                                : distance <= -FS_BAND ? FAR_CLEARANCE
                                                       : greater_float(front, -distance);
        if (has_bit(written, a)) {
            rows->clearance[b * FS_BLOCK + a] = rows->field->is_held_ashore ? with_edge
                                                : is_open                   ? front
                                                                            : -FAR_CLEARANCE;
        }
        open |= (unsigned)is_open << a;
    }
    return open;
}

/* The row is  e = held - g. */
INLINE void hold_node(const block_rows *rows, GLOBAL const real *walls, int a, int b)
{
    const int k = in_patch(&rows->at, a, b);
    const real held =
        held_value(rows->field, walls, rows->x, rows->y, rows->at.i + a, rows->at.j + b);
    const node_faces around = faces_of_node(rows, rows->has_faces, a, b);
    const real stiffness = row_stiffness(rows->field, around, rows->cx, rows->cy, rows->inverse);
    rows->r[b * FS_BLOCK + a] =
        (float)(stiffness * ((held - rows->g->u[k]) - (real)rows->g->step[k]));
    rows->wx[b * FS_BLOCK + a] = rows->wy[b * FS_BLOCK + a] = 0;
}

/* A mixed block stores its weights, which are 0 at a vacant node. A coarse one has `roles`, and
 * leaves the nodes that are covered to multigrid. */
INLINE void write_weights(const block_rows *rows, bool is_barred, GLOBAL const fs_roles *roles,
                          GLOBAL const real *phi, GLOBAL const real *walls)
{
    const float wx = (float)(rows->cx * rows->inverse);
    const float wy = (float)(rows->cy * rows->inverse);
    const int last = rows->at.width - 1;
    const unsigned on_sides = (unsigned)is_held(rows->x, rows->at.i) |
                              (unsigned)is_held(rows->x, rows->at.i + last) << last;
    FOR_EACH_STRIP (first, end, b, rows->at.width, rows->at.height) {
        const unsigned own = roles == 0
                                 ? inhabited_nodes(rows, phi, first, end, b)
                                 : roles[b].leaves[rows->field->side] & bits_between(first, end);
        const unsigned written = roles == 0 ? ~0U : own;
        FOR_EACH_ALONG (a, first, roles == 0 ? 0 : end) {
            rows->clearance[b * FS_BLOCK + a] = -FAR_CLEARANCE;
        }
        const unsigned unknowns =
            own & (is_barred ? open_nodes(rows, written, first, end, b) : ~0U);
        FOR_EACH_ALONG (a, first, end) {
            const int k = b * FS_BLOCK + a;
            const float present = has_bit(unknowns, a) ? 1 : 0;
            rows->r[k] = either(has_bit(unknowns, a), rows->r[k], 0);
            rows->wx[k] = either(has_bit(written, a), present * wx, rows->wx[k]);
            rows->wy[k] = either(has_bit(written, a), present * wy, rows->wy[k]);
        }
        FOR_EACH_BIT (a, unknowns & (is_held(rows->y, rows->at.j + b) ? ~0U : on_sides)) {
            hold_node(rows, walls, a, b);
        }
    }
}

/* NOLINTBEGIN(readability-non-const-parameter): the results are written through `rows`. */
PATCH_KERNEL assemble_rows(const fs_equation field, const fs_step step, const int count,
                           GLOBAL const fs_mesh *meshes, GLOBAL const int *directory,
                           GLOBAL const fs_block *blocks, GLOBAL const fs_overlap *overlaps,
                           GLOBAL const real *phi, GLOBAL const real *u, GLOBAL const float *change,
                           GLOBAL const float *second_change, GLOBAL const fs_node_state *ghosts,
                           GLOBAL const real *walls, GLOBAL const float *faces,
                           GLOBAL const float *rates, GLOBAL float *r, GLOBAL float *wx,
                           GLOBAL float *wy, GLOBAL float *clearance)
{
    LOCAL guess_patch g ALIGNED;
    const state_arrays state = {u, change, second_change, 0};
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const fs_block block = blocks[slot];
        if (MAY_SKIP(!counts_any(field.side, block))) {
            continue;
        }
        const grid_view grid = view_of(meshes[block.depth], directory);
        const patch at = patch_of_block(&grid, block, 1, counts_any(field.side, block));
        gather_guess(&field, &step, &grid, &at, state, rates,
                     ghosts + (block.has_ghosts ? slot * FS_RING : 0), &g);
        const int first = slot * FS_BLOCK_NODES;
        const bool has_faces = uses_faces(field.has_faces, field.is_level, block.content);
        const real cx = 1 / square(cell_size(grid.x, meshes->x));
        const real cy = 1 / square(cell_size(grid.y, meshes->y));
        const block_rows rows = {
            &field,
            grid.x,
            grid.y,
            at,
            &g,
            has_faces,
            faces_of(faces, grid.x, grid.y, GENERAL(field.has_faces) ? slot : 0, block.i),
            cell_size(grid.y, meshes->y),
            cx,
            cy,
            1 / (field.least_sigma + 2 * (cx + cy)),
            r + first,
            wx + first,
            wy + first,
            clearance + first,
            state,
            first};
        if (block.depth > 0) {
            has_faces ? write_residuals(&rows, true, true) : write_residuals(&rows, false, true);
        } else {
            has_faces ? write_residuals(&rows, true, false) : write_residuals(&rows, false, false);
        }
        if (at.width > 0 && kind_of(&grid, field.side, GENERAL(field.has_diagonal), block.content,
                                    block.i, block.j) == MIXED) {
            write_weights(&rows, is_ashore(block.content),
                          block.depth > 0 ? overlaps[slot].rows : 0,
                          phi + (block.depth > 0 ? 0 : first), walls);
        }
    }
}
/* NOLINTEND(readability-non-const-parameter) */

/* The Laplacian of the guess, on a block of any level.
 *
 * The finest has five points, and at the front Shortley and Weller's arms to the crossings. A
 * coarse level has the compact nine points that match those five to fourth order. With the second
 * differences X and Y, cells H wide, c = 1 / H^2 and a = (1 - c) / 12, for a source s:
 *     cx X (1 + ay Y) u + cy Y (1 + ax X) u + (1 + ax X + ay Y + 3 ax ay X Y) s = 0.
 * The last term, of fourth order, keeps that within a third of the five points that solve it. */
#ifndef FS_STENCIL_H
#define FS_STENCIL_H

#include "density/guess.h"
#include "grid/interpolation.h"
#include "grid/tiles.h"
#include "model/model.h"
#include "multigrid/operator.h"
#include "walk/patches.h"

enum { STENCIL_NODES = (FS_BLOCK + 2) * (FS_BLOCK + 2) };

/* A block's state is gathered, and then its history gives way to what the stencil reads. */
typedef struct {
    real u[STENCIL_NODES];
    float change_then_source[STENCIL_NODES], bend_then_step[STENCIL_NODES];
} stencil_memory;

typedef struct {
    const fs_law *species;
    const fs_step *step;
    real time_weight; /* the shift where the motility is 1 */
    GLOBAL const fs_node_mask *masks;
    GLOBAL const int *first_points;
    GLOBAL const fs_point *points;
    GLOBAL const real *front_density, *phi;
    state_fields state;
    GLOBAL const fs_piece *table;
    GLOBAL float *r, *wx, *wy, *clearance;
    LOCAL real *u;
    LOCAL float *source, *guessed;
    /* Of the block in hand: */
    grid_view grid;
    patch at;
    int first_node, kind;
    real coupling_x, coupling_y;
    GLOBAL const fs_roles *roles; /* on a coarse level */
    bool is_coarse;
} assembly;

/* From the arguments that both assembling kernels have, and their `memory`. */
#define ASSEMBLY                                                                                   \
    {                                                                                              \
        .species = &species, .step = &step, .time_weight = time_weight, .masks = masks,            \
        .first_points = first_points, .points = points, .front_density = front_density,            \
        .phi = phi, .state = {u, change, bend}, .table = table, .r = r, .wx = wx, .wy = wy,        \
        .clearance = clearance, .u = memory.u, .source = memory.change_then_source,                \
        .guessed = memory.bend_then_step                                                           \
    }

typedef struct {
    GLOBAL const fs_mesh *meshes;
    GLOBAL const int *maps;
    GLOBAL const fs_block *blocks;
    GLOBAL const fs_content *contents;
    GLOBAL const fs_roles *roles;
} hierarchy;

INLINE void take_block(assembly *in, hierarchy levels, int slot)
{
    const fs_block block = levels.blocks[slot];
    const int content = levels.contents[slot];
    in->grid = view_of(levels.meshes[block.depth], levels.maps);
    in->is_coarse = block.depth > 0;
    in->kind = in->is_coarse && !holds(in->species, block.leaves)
                   ? VACANT
                   : kind_of(&in->grid, in->species, content, block.i, block.j);
    in->at = patch_of_block(&in->grid, block, 1, in->kind != VACANT);
    in->first_node = slot * FS_BLOCK_NODES;
    in->coupling_x = 1 / square(cell_size(in->grid.x, levels.meshes->x));
    in->coupling_y = 1 / square(cell_size(in->grid.y, levels.meshes->y));
    in->roles = levels.roles + (in->is_coarse ? slot * FS_BLOCK : 0);
}

INLINE void gather_state(const assembly *in, hierarchy levels, int depth)
{
    const state_fields from = in->state;
    FOR_EACH_SPAN (s, &in->grid, &in->at) {
        if (s.slot != in->species->outside) {
            copy_reals(s, 1, from.u, in->u);
            copy_floats(s, 1, from.change, in->source);
            copy_floats(s, 1, from.bend, in->guessed);
            continue;
        }
        const grid_view coarse = view_of(levels.meshes[depth + 1], levels.maps);
        for (int row = 0; row < s.rows; ++row) {
            for (int column = 0; column < s.columns; ++column) {
                const node_state ghost =
                    from_above(&in->grid, &coarse, from, s.i + column, s.j + row);
                const int place = place_in(s, column, row);
                in->u[place] = ghost.u;
                in->source[place] = ghost.change;
                in->guessed[place] = ghost.bend;
            }
        }
    }
    GROUP_BARRIER();
}

INLINE int node_of(const assembly *in, int a, int b)
{
    return in->first_node + b * FS_BLOCK + a;
}

/* Differences come first, so single precision loses no digits. */
INLINE float source_bend(const assembly *in, int place, int stride)
{
    LOCAL const float *s = in->source + place;
    return (s[-stride] - s[0]) + (s[stride] - s[0]);
}

INLINE real bend_of_guess(const assembly *in, int place, int stride)
{
    LOCAL const real *u = in->u + place;
    LOCAL const float *step = in->guessed + place;
    return ((u[-stride] - u[0]) + (u[stride] - u[0])) +
           (real)((step[-stride] - step[0]) + (step[stride] - step[0]));
}

INLINE real five_points(const assembly *in, int place)
{
    const int pitch = in->at.pitch;
    LOCAL const real *u = in->u + place;
    LOCAL const float *step = in->guessed + place;
    return (((u[-1] - u[0]) + (u[1] - u[0])) + ((u[-pitch] - u[0]) + (u[pitch] - u[0]))) +
           (real)(((step[-1] - step[0]) + (step[1] - step[0])) +
                  ((step[-pitch] - step[0]) + (step[pitch] - step[0])));
}

/* With all but the node's own source. */
INLINE real nine_points(const assembly *in, int place)
{
    const int pitch = in->at.pitch;
    const real cx = in->coupling_x;
    const real cy = in->coupling_y;
    const real ax = (1 - cx) * (R(1.0) / 12);
    const real ay = (1 - cy) * (R(1.0) / 12);
    const real x = bend_of_guess(in, place, 1);
    const real xy =
        (bend_of_guess(in, place - pitch, 1) - x) + (bend_of_guess(in, place + pitch, 1) - x);
    const float sx = source_bend(in, place, 1);
    const float sxy =
        (source_bend(in, place - pitch, 1) - sx) + (source_bend(in, place + pitch, 1) - sx);
    const float of_source = FMA(
        (float)ax, sx, FMA((float)ay, source_bend(in, place, pitch), (float)(3 * ax * ay) * sxy));
    return FMA(
        cx, x,
        FMA(cy, bend_of_guess(in, place, pitch), FMA(cx * ay + cy * ax, xy, (real)of_source)));
}

typedef struct {
    real r, wx, wy, diagonal;
} stencil_row;

/* Of the Laplacian alone, and not yet divided by its diagonal. */
INLINE stencil_row plain_row(const assembly *in, bool is_coarse, int place)
{
    const stencil_row row = {is_coarse ? nine_points(in, place) : five_points(in, place),
                             in->coupling_x, in->coupling_y, 2 * (in->coupling_x + in->coupling_y)};
    return row;
}

/* From the guess at a node to a value. */
INLINE real rise_to(const assembly *in, int place, real value)
{
    return (value - in->u[place]) - (real)in->guessed[place];
}

typedef struct {
    real length, rise;
} stencil_arm;

/* From the finest level's occupied node (a, b) to its neighbour, or to the front if that comes
 * first. */
INLINE stencil_arm arm_towards(const assembly *in, int a, int b, int axis, int side)
{
    const grid_view *grid = &in->grid;
    const int place = in_patch(&in->at, a, b);
    const int i = in->at.i + a;
    const int j = in->at.j + b;
    const int to_i = axis == 0 ? wrap(grid->x, i + side) : i;
    const int to_j = axis == 1 ? wrap(grid->y, j + side) : j;
    if (is_inhabited(in->species, in->phi[node_at(grid, to_i, to_j)])) {
        const int neighbour = place + side * (axis == 0 ? 1 : in->at.pitch);
        const stencil_arm whole = {1, rise_to(in, place, in->u[neighbour]) +
                                          (real)in->guessed[neighbour]};
        return whole;
    }
    const bool mirrored =
        !has_cell(axis == 0 ? grid->x : grid->y, (axis == 0 ? i : j) + (side - 1) / 2);
    const bool edge_starts_here = (side > 0) != mirrored;
    const int n = point_on_edge(grid, in->masks, in->first_points, edge_starts_here ? i : to_i,
                                edge_starts_here ? j : to_j, axis);
    const real offset = in->points[n].offset;
    const real shortest = R(1e-9); /* cells: a front on the node pins it */
    const stencil_arm cut = {
        greater(edge_starts_here ? offset : 1 - offset, shortest),
        rise_to(in, place, potential_of(in->species, in->table, in->front_density[n]))};
    return cut;
}

INLINE stencil_row cut_row(const assembly *in, int a, int b)
{
    stencil_row row = {0, 0, 0, 0};
    for (int axis = 0; axis < 2; ++axis) {
        const stencil_arm low = arm_towards(in, a, b, axis, -1);
        const stencil_arm high = arm_towards(in, a, b, axis, 1);
        const real both = low.length + high.length;
        const real inverse = 2 / (low.length * high.length * both);
        /* Between two crossings no neighbour counts, so the weight need only stay bounded. */
        row.wx = row.wy;
        row.wy = 2 / greater(both, 1);
        row.r += (low.rise * high.length + high.rise * low.length) * inverse;
        row.diagonal += both * inverse;
    }
    return row;
}

/* Cells: a node deeper than this has no crossing on its arms. */
#define CUT_DEPTH 1.5F

INLINE void store_row(const assembly *in, int k, stencil_row row, real source, real shift)
{
    const real inverse = 1 / (row.diagonal + shift);
    in->r[k] = (float)((row.r + source) * inverse);
    in->wx[k] = (float)(row.wx * inverse);
    in->wy[k] = (float)(row.wy * inverse);
}

INLINE void store_held_row(const assembly *in, int a, int b)
{
    const real density = held_density(&in->grid, in->species, in->at.i + a, in->at.j + b);
    const stencil_row pinned = {
        rise_to(in, in_patch(&in->at, a, b), potential_of(in->species, in->table, density)), 0, 0,
        1};
    store_row(in, node_of(in, a, b), pinned, 0, 0);
}

/* Of a strip of a mixed block, a bit for each node. */
typedef struct {
    unsigned own;   /* it is this level's to assemble */
    unsigned lives; /* and the species is there */
    unsigned near;  /* and it lies within a given depth of the front */
    unsigned held;
} strip_marks;

/* This also writes the strip's clearances. */
INLINE strip_marks mark_strip(const assembly *in, int first, int end, int b, float depth)
{
    const unsigned strip = bits_between(first, end);
    const int row = node_of(in, 0, b);
    strip_marks marks = {strip, 0, 0, 0};
    if (in->is_coarse) {
        marks.own = marks.lives = in->roles[b].leaves[in->species->outside] & strip;
        FOR_EACH_ALONG (a, first, end) {
            in->clearance[row + a] = -FAR_CLEARANCE;
        }
    } else {
        const float side = (float)side_of(in->species);
        unsigned occupied = 0;
        for (int a = first; a < end; ++a) {
            const real phi = in->phi[row + a];
            const float clearance = side * (float)phi;
            in->clearance[row + a] = clearance > -FS_BAND ? clearance : -FAR_CLEARANCE;
            occupied |= (unsigned)is_occupied(phi) << a;
            marks.near |= (unsigned)(clearance > -depth) << a;
        }
        marks.lives = in->species->outside != 0 ? ~occupied & strip : occupied;
        marks.near &= marks.lives;
    }
    const int last = in->at.width - 1;
    marks.held = marks.lives & (is_held(in->grid.y, in->at.j + b)
                                    ? ~0U
                                    : (unsigned)is_held(in->grid.x, in->at.i) |
                                          (unsigned)is_held(in->grid.x, in->at.i + last) << last);
    return marks;
}

#endif

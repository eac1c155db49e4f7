/* The Laplacian of the guess, on a block of any level.
 *
 * The finest has five points. A coarse level has the compact nine points that match those five to
 * fourth order. With the second differences X and Y, cells H wide, c = 1 / H^2 and a = (1 - c) /
 * 12, for a source s: cx X (1 + ay Y) u + cy Y (1 + ax X) u + (1 + ax X + ay Y + 3 ax ay X Y) s =
 * 0. The last term, of fourth order, keeps that within a third of the five points that solve it. */
#ifndef FS_STENCIL_H
#define FS_STENCIL_H

#include "density/rows.h"
#include "multigrid/operator.h"
#include "walk/patches.h"

enum { STENCIL_NODES = (FS_BLOCK + 2) * (FS_BLOCK + 2) };

/* A block's state is gathered, and then its history gives way to what the stencil reads. */
typedef struct {
    real u[STENCIL_NODES];
    float change_then_source[STENCIL_NODES], bend_then_step[STENCIL_NODES];
} stencil_memory;

/* A block in hand. */
typedef struct {
    equations all;
    LOCAL real *u;
    LOCAL float *source, *guessed;
    GLOBAL float *clearance;
    patch at;
    int first_node, kind;
    real coupling_x, coupling_y;
    GLOBAL const fs_roles *roles; /* on a coarse level */
    bool is_coarse;
} assembly;

INLINE assembly assembly_of(equations all, LOCAL stencil_memory *memory, GLOBAL float *clearance)
{
    assembly in = {.all = all,
                   .u = memory->u,
                   .source = memory->change_then_source,
                   .guessed = memory->bend_then_step};
    in.clearance = clearance;
    return in;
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
    in->all.grid = view_of(levels.meshes[block.depth], levels.maps);
    in->is_coarse = block.depth > 0;
    in->kind = !counts_any(in->all.species, block, content)
                   ? VACANT
                   : kind_of(&in->all.grid, in->all.species, content, block.i, block.j);
    in->at = patch_of_block(&in->all.grid, block, 1, in->kind != VACANT);
    in->first_node = slot * FS_BLOCK_NODES;
    in->coupling_x = 1 / square(cell_size(in->all.grid.x, levels.meshes->x));
    in->coupling_y = 1 / square(cell_size(in->all.grid.y, levels.meshes->y));
    in->roles = levels.roles + (in->is_coarse ? slot * FS_BLOCK : 0);
}

INLINE void gather_state(const assembly *in, hierarchy levels, GLOBAL const fs_node_state *rings)
{
    const int slot = in->first_node / FS_BLOCK_NODES;
    GLOBAL const fs_node_state *ghosts =
        rings + (levels.blocks[slot].has_ghosts ? slot * FS_RING : 0);
    const state_fields from = in->all.state;
    FOR_EACH_SPAN (s, &in->all.grid, &in->at) {
        if (s.slot != in->all.species->outside) {
            copy_reals(s, 1, from.u, in->u);
            copy_floats(s, 1, from.change, in->source);
            copy_floats(s, 1, from.bend, in->guessed);
            continue;
        }
        for (int b = 0; b < s.rows; ++b) {
            for (int a = 0; a < s.columns; ++a) {
                GLOBAL const fs_node_state *ghost =
                    ghosts + place_in_ring(s.a + a, s.b + b, in->at.height);
                in->u[place_in(s, a, b)] = ghost->u;
                in->source[place_in(s, a, b)] = ghost->change;
                in->guessed[place_in(s, a, b)] = ghost->bend;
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

/* What nine points have beyond the two second differences, but for the node's own source. */
INLINE real compact_part(const assembly *in, int place, real diffusivity)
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
    return FMA(diffusivity * (cx * ay + cy * ax), xy, (real)of_source);
}

INLINE real nine_points(const assembly *in, int place)
{
    return FMA(
        in->coupling_x, bend_of_guess(in, place, 1),
        FMA(in->coupling_y, bend_of_guess(in, place, in->at.pitch), compact_part(in, place, 1)));
}

/* Of the Laplacian alone, and not yet divided by its diagonal. */
INLINE stencil_row plain_row(const assembly *in, bool is_coarse, int place)
{
    const stencil_row row = {is_coarse ? nine_points(in, place) : five_points(in, place),
                             in->coupling_x, in->coupling_y, 2 * (in->coupling_x + in->coupling_y),
                             1};
    return row;
}

/* The flux into a node through its two faces along one axis. */
INLINE real inflow(const assembly *in, int place, int stride, float low, float high)
{
    LOCAL const real *u = in->u + place;
    LOCAL const float *step = in->guessed + place;
    return FMA((real)low, u[-stride] - u[0], (real)high * (u[stride] - u[0])) +
           (real)FMA(low, step[-stride] - step[0], high * (step[stride] - step[0]));
}

INLINE block_faces faces_in_hand(const assembly *in)
{
    return faces_of(in->all.faces, in->all.grid.x, in->first_node / FS_BLOCK_NODES, in->at.i);
}

/* The same for div(D grad u). On a coarse level it is of fourth order only as far as D is level. */
INLINE stencil_row faced_row(const assembly *in, block_faces faces, bool is_coarse, int a, int b)
{
    const int place = in_patch(&in->at, a, b);
    const node_faces around = faces_at(faces, place_of_face(faces, a, b));
    const real cx = is_coarse ? in->coupling_x : 1;
    const real cy = is_coarse ? in->coupling_y : 1;
    const real diagonal = diagonal_of(around, cx, cy);
    const real flux = FMA(cx, inflow(in, place, 1, around.west, around.east),
                          cy * inflow(in, place, in->at.pitch, around.south, around.north));
    const stencil_row row = {
        is_coarse ? flux + compact_part(in, place, diagonal_of(around, R(0.25), R(0.25))) : flux,
        cx, cy, diagonal, stiffness_from(&in->all, diagonal, 2 * (cx + cy))};
    return row;
}

/* `may_have_faces` spares a kernel that never meets any. */
INLINE void hold_node(const assembly *in, bool may_have_faces, int a, int b)
{
    store_held_row(&in->all, in->at.i + a, in->at.j + b,
                   may_have_faces && fs_law_has_faces(in->all.species)
                       ? faced_row(in, faces_in_hand(in), true, a, b).stiffness
                       : 1);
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
        marks.own = marks.lives = in->roles[b].leaves[in->all.species->outside] & strip;
        FOR_EACH_ALONG (a, first, end) {
            in->clearance[row + a] = -FAR_CLEARANCE;
        }
    } else {
        const float side = (float)side_of(in->all.species);
        unsigned occupied = 0;
        for (int a = first; a < end; ++a) {
            const real phi = in->all.phi[row + a];
            const float clearance = side * (float)phi;
            in->clearance[row + a] = clearance > -FS_BAND ? clearance : -FAR_CLEARANCE;
            occupied |= (unsigned)is_occupied(phi) << a;
            marks.near |= (unsigned)(clearance > -depth) << a;
        }
        marks.lives = in->all.species->outside != 0 ? ~occupied & strip : occupied;
        marks.near &= marks.lives;
    }
    const int last = in->at.width - 1;
    marks.held =
        marks.lives & (is_held(in->all.grid.y, in->at.j + b)
                           ? ~0U
                           : (unsigned)is_held(in->all.grid.x, in->at.i) |
                                 (unsigned)is_held(in->all.grid.x, in->at.i + last) << last);
    return marks;
}

#endif

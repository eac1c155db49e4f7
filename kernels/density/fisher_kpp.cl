/* u_t = D laplacian(u) + reaction(u) by variable-step BDF2. This assembles the equation for the
 * correction e to a guess g:
 *     (shift - laplacian) e = laplacian(g) + (h^2 / D) (reaction - du/dt of g).
 * The reaction is explicit: it is taken at the linear extrapolation. */
#include "density/stencil.h"
#include "walk/batches.h"

/* Where the reaction is taken. */
INLINE real extrapolated(const fs_step *step, fs_node_state node)
{
    return node.u + (real)(guessed_step(step->guess, node.change, node.bend) -
                           step->guess.bend_kept * node.bend);
}

INLINE float source_of(const equations *all, fs_node_state node, real rate)
{
    const fs_guess guess = all->step->guess;
    const float change = FMA(guess.kept, node.change, guessed_step(guess, node.change, node.bend));
    const float dt_du_dt = FMA(guess.bend_weight, guess.bend_kept * node.bend, change);
    return (float)(all->species->diffusion_time * FMA(-all->step->inverse, (real)dt_du_dt, rate));
}

INLINE fs_node_state gathered_at(const assembly *in, int place)
{
    const fs_node_state node = {in->u[place], in->source[place], in->guessed[place]};
    return node;
}

INLINE void replace_history(const assembly *in, int place, real rate)
{
    const fs_node_state node = gathered_at(in, place);
    in->guessed[place] = guessed_step(in->all.step->guess, node.change, node.bend);
    in->source[place] = source_of(&in->all, node, rate);
}

INLINE void find_sources(const assembly *in)
{
    const int count = in->at.pitch * in->at.rows;
    if (in->all.species->typed == 0) {
        FOR_EACH_BETWEEN (place, 0, count) {
            replace_history(
                in, place,
                reaction(in->all.species, extrapolated(in->all.step, gathered_at(in, place))));
        }
    } else {
        FOR_EACH_BATCH (batch, count) {
            real rates[BATCH];
            FOR_EACH_IN_BATCH (m, batch) {
                rates[m] = extrapolated(in->all.step, gathered_at(in, batch.first + m));
            }
            look_up(in->all.table, REACTION, batch, rates);
            FOR_EACH_IN_BATCH (m, batch) {
                replace_history(in, batch.first + m, rates[m]);
            }
        }
    }
    GROUP_BARRIER();
}

INLINE void assemble_plainly(const assembly *in, bool is_coarse, real inverse_diagonal)
{
    FOR_EACH_IN_BOX (a, b, in->at.width, in->at.height) {
        const int place = in_patch(&in->at, a, b);
        const real residual = plain_row(in, is_coarse, place).r + (real)in->source[place];
        in->all.r[node_of(in, a, b)] = (float)(inverse_diagonal * residual);
    }
}

/* Replaces the plain rows of nodes that are vacant or held. */
INLINE void amend_mixed(const assembly *in, real inverse_diagonal)
{
    const float weight_x = (float)(in->coupling_x * inverse_diagonal);
    const float weight_y = (float)(in->coupling_y * inverse_diagonal);
    FOR_EACH_STRIP (first, end, b, in->at.width, in->at.height) {
        const strip_marks marks = mark_strip(in, first, end, b, 0);
        FOR_EACH_ALONG (a, first, end) {
            const int k = node_of(in, a, b);
            const float present = has_bit(marks.lives, a) ? 1 : 0;
            in->all.r[k] = either(has_bit(marks.lives, a), in->all.r[k], 0);
            in->all.wx[k] = either(has_bit(marks.own, a), present * weight_x, in->all.wx[k]);
            in->all.wy[k] = either(has_bit(marks.own, a), present * weight_y, in->all.wy[k]);
        }
        FOR_EACH_BIT (a, marks.held) {
            store_held_row(&in->all, in->at.i + a, in->at.j + b);
        }
    }
}

/* NOLINTBEGIN(readability-non-const-parameter): the rows are written through `in`. */
PATCH_KERNEL assemble_density(const fs_law species, const fs_step step, const real time_weight,
                              const int count, GLOBAL const fs_mesh *meshes, GLOBAL const int *maps,
                              GLOBAL const fs_block *blocks, GLOBAL const fs_content *contents,
                              GLOBAL const fs_roles *roles, GLOBAL const real *phi,
                              GLOBAL const real *u, GLOBAL const float *change,
                              GLOBAL const float *bend, GLOBAL const fs_node_state *ghosts,
                              GLOBAL const fs_piece *table, GLOBAL float *r, GLOBAL float *wx,
                              GLOBAL float *wy, GLOBAL float *clearance)
{
    LOCAL stencil_memory memory ALIGNED;
    const hierarchy levels = {meshes, maps, blocks, contents, roles};
    const equations all = {EQUATIONS};
    assembly in = assembly_of(all, &memory, clearance);
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        take_block(&in, levels, slot);
        if (MAY_SKIP(in.kind == VACANT)) {
            continue;
        }
        gather_state(&in, ghosts + (blocks[slot].has_ghosts ? slot * FS_RING : 0));
        find_sources(&in);
        const real inverse_diagonal = 1 / (time_weight + 2 * (in.coupling_x + in.coupling_y));
        if (in.is_coarse) {
            assemble_plainly(&in, true, inverse_diagonal);
        } else {
            assemble_plainly(&in, false, inverse_diagonal);
        }
        if (in.kind == MIXED) {
            amend_mixed(&in, inverse_diagonal);
        }
    }
}

/* Replaces the plain rows next to the front. */
TEAM_KERNEL assemble_cut_rows(const fs_mesh mesh, GLOBAL const int *maps, const fs_law species,
                              const fs_step step, const real time_weight, GLOBAL const int *counts,
                              GLOBAL const fs_tile *tiles, GLOBAL const fs_node_mask *fitted,
                              GLOBAL const fs_node_mask *masks, GLOBAL const int *first_points,
                              GLOBAL const fs_point *points, GLOBAL const real *front_density,
                              GLOBAL const real *phi, GLOBAL const real *u,
                              GLOBAL const float *change, GLOBAL const float *bend,
                              GLOBAL const fs_piece *table, GLOBAL float *r, GLOBAL float *wx,
                              GLOBAL float *wy)
{
    const equations all = {EQUATIONS, CROSSINGS, .grid = view_of(mesh, maps)};
    FOR_EACH_GROUP (slot, counts[FS_COUNT_TILES]) {
        FOR_EACH_BATCH (batch, FS_TILE_NODES) {
            const fs_node_mask own = ~(fs_node_mask)0 >> (FS_TILE_NODES - (batch.end - batch.first))
                                                             << batch.first;
            FOR_EACH_BIT (place, fitted[2 * slot + species.outside] & own) {
                const fs_tile at = node_of_tile(tiles[slot], place);
                const int k = at.node;
                if (fabs(phi[k]) < CUT_DEPTH && !is_held(mesh.x, at.i) && !is_held(mesh.y, at.j)) {
                    const stencil_row row = cut_row(&all, at.i, at.j);
                    const fs_node_state node = {u[k], change[k], bend[k]};
                    const real rate = reaction_at(&species, table, extrapolated(&step, node));
                    store_row(&all, k, row, (real)source_of(&all, node, rate), time_weight);
                }
            }
        }
    }
}
/* NOLINTEND(readability-non-const-parameter) */

/* u_t = D laplacian(u) + reaction(u) by variable-step BDF2. This assembles the equation for the
 * correction e to a guess g:
 *     (shift - laplacian) e = laplacian(g) + (h^2 / D) (reaction - du/dt of g).
 * The reaction is taken between the guess and the linear extrapolation, and has no part in shift.
 */
#include "density/varied_reaction.h"

INLINE void find_sources(const assembly *in)
{
    const int count = in->at.pitch * in->at.rows;
    if (!fs_law_is_typed(in->all.species)) {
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

INLINE void assemble_plainly(const assembly *in, bool is_faced, bool is_coarse,
                             real inverse_diagonal)
{
    const block_faces faces = is_faced ? faces_in_hand(in) : (block_faces){0, 0, 0, 0};
    FOR_EACH_IN_BOX (a, b, in->at.width, in->at.height) {
        const int place = in_patch(&in->at, a, b);
        const stencil_row row =
            is_faced ? faced_row(in, faces, is_coarse, a, b) : plain_row(in, is_coarse, place);
        const real residual = row.r + (real)in->source[place];
        in->all.r[node_of(in, a, b)] = (float)(inverse_diagonal * residual);
    }
}

/* Replaces the plain rows of nodes that are vacant or held. */
INLINE void amend_mixed(const assembly *in, bool is_faced, real inverse_diagonal)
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
            hold_node(in, is_faced, a, b);
        }
    }
}

INLINE void assemble_rows(const assembly *in, bool is_faced)
{
    const real inverse_diagonal = 1 / (in->all.shift + 2 * (in->coupling_x + in->coupling_y));
    if (in->is_coarse) {
        assemble_plainly(in, is_faced, true, inverse_diagonal);
    } else {
        assemble_plainly(in, is_faced, false, inverse_diagonal);
    }
    if (in->kind == MIXED) {
        amend_mixed(in, is_faced, inverse_diagonal);
    }
}

/* NOLINTBEGIN(readability-non-const-parameter): the rows are written through `in`. */
PATCH_KERNEL assemble_density(const fs_law species, const fs_step step, const real time_weight,
                              const int count, GLOBAL const fs_mesh *meshes, GLOBAL const int *maps,
                              GLOBAL const fs_block *blocks, GLOBAL const fs_content *contents,
                              GLOBAL const fs_roles *roles, GLOBAL const real *phi,
                              GLOBAL const real *u, GLOBAL const float *change,
                              GLOBAL const float *bend, GLOBAL const fs_node_state *ghosts,
                              GLOBAL const fs_piece *table, GLOBAL const real *walls,
                              GLOBAL float *r, GLOBAL float *wx, GLOBAL float *wy,
                              GLOBAL float *clearance)
{
    LOCAL stencil_memory memory ALIGNED;
    const hierarchy levels = {meshes, maps, blocks, contents, roles};
    const equations all = {EQUATIONS, .shift = time_weight, .walls = walls};
    assembly in = assembly_of(all, &memory, clearance);
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        take_block(&in, levels, slot);
        if (MAY_SKIP(in.kind == VACANT)) {
            continue;
        }
        gather_state(&in, levels, ghosts);
        find_sources(&in);
        assemble_rows(&in, false);
    }
}

#if FS_GENERAL
/* The same where the reaction or the diffusivity is varied. It is a kernel of its own, to spare the
 * other its registers. The rates of mixed blocks are stored, for the front and the walls. */
PATCH_KERNEL assemble_landscape(
    const fs_law species, const fs_step step, const real time_weight, const real shift,
    const fs_scales scales, const fs_program program, const int layer_count, const int count,
    GLOBAL const fs_mesh *meshes, GLOBAL const int *maps, GLOBAL const fs_block *blocks,
    GLOBAL const fs_content *contents, GLOBAL const fs_roles *roles, GLOBAL const float *shares,
    GLOBAL const real *phi, GLOBAL const real *u, GLOBAL const float *change,
    GLOBAL const float *bend, GLOBAL const fs_node_state *ghosts, GLOBAL const fs_piece *table,
    GLOBAL const real *walls, GLOBAL const float *faces, GLOBAL const fs_instruction *code,
    GLOBAL const real *numbers, GLOBAL const real *layers, GLOBAL float *rates,
    GLOBAL fs_block_terms *findings, GLOBAL float *r, GLOBAL float *wx, GLOBAL float *wy,
    GLOBAL float *clearance)
{
    LOCAL stencil_memory memory ALIGNED;
    LOCAL reaction_memory own ALIGNED;
    const hierarchy levels = {meshes, maps, blocks, contents, roles};
    const equations all = {EQUATIONS, LANDSCAPE};
    const varied_reaction formula = {{code, numbers}, program, scales, layers,
                                     layer_count,     shares,  &own};
    assembly in = assembly_of(all, &memory, clearance);
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        take_block(&in, levels, slot);
        if (MAY_SKIP(in.kind == VACANT)) {
            continue;
        }
        gather_state(&in, levels, ghosts);
        if (fs_law_has_rates(&species)) {
            find_rates(&in, &formula, levels);
            tally_rates(&in, &formula, levels, false, findings + slot);
            store_rates(&in, &formula, in.kind == MIXED, rates);
            FOR_EACH_BETWEEN (place, 0, in.at.pitch * in.at.rows) {
                replace_history(&in, place, (real)finite_rate(&formula, place));
            }
            GROUP_BARRIER();
        } else {
            find_sources(&in);
        }
        if (fs_law_has_faces(&species)) {
            assemble_rows(&in, true);
        } else {
            assemble_rows(&in, false);
        }
    }
}
#endif

/* Replaces the plain rows next to the front. */
TEAM_KERNEL assemble_cut_rows(const fs_mesh mesh, GLOBAL const int *maps, const fs_law species,
                              const fs_step step, const real time_weight, const real shift,
                              GLOBAL const int *counts, GLOBAL const fs_tile *tiles,
                              GLOBAL const fs_node_mask *fitted, GLOBAL const fs_node_mask *masks,
                              GLOBAL const int *first_points, GLOBAL const fs_point *points,
                              GLOBAL const real *front_density, GLOBAL const real *phi,
                              GLOBAL const real *u, GLOBAL const float *change,
                              GLOBAL const float *bend, GLOBAL const fs_piece *table,
                              GLOBAL const float *faces, GLOBAL const float *rates, GLOBAL float *r,
                              GLOBAL float *wx, GLOBAL float *wy)
{
    const equations all = {EQUATIONS, CROSSINGS, .shift = shift, .faces = faces,
                           .grid = view_of(mesh, maps)};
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
                    const real rate = fs_law_has_rates(&species)
                                          ? (real)rates[place_of_rate(&all.grid, at.i, at.j)]
                                          : reaction_at(&species, table, extrapolated(&step, node));
                    store_row(&all, k, row, (real)source_of(&all, node, rate), time_weight);
                }
            }
        }
    }
}
/* NOLINTEND(readability-non-const-parameter) */

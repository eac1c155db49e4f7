/* u_t = D laplacian(u) + reaction(u) by variable-step BDF2. This assembles the equation for the
 * correction e to a guess g:
 *     (shift - laplacian) e = laplacian(g) + (h^2 / D) (reaction - du/dt of g).
 * The reaction is explicit: it is taken at the linear extrapolation. */
#include "density/stencil.h"
#include "walk/batches.h"

/* Where the reaction is taken. */
INLINE real extrapolated(const assembly *in, int place)
{
    const fs_guess guess = in->step->guess;
    const float bend = in->guessed[place];
    return in->u[place] +
           (real)(guessed_step(guess, in->source[place], bend) - guess.bend_kept * bend);
}

INLINE void replace_history(const assembly *in, int place, real rate)
{
    const fs_guess guess = in->step->guess;
    const float change = in->source[place];
    const float bend = in->guessed[place];
    const float step = guessed_step(guess, change, bend);
    const float dt_du_dt =
        FMA(guess.bend_weight, guess.bend_kept * bend, FMA(guess.kept, change, step));
    in->guessed[place] = step;
    in->source[place] =
        (float)(in->species->diffusion_time * FMA(-in->step->inverse, (real)dt_du_dt, rate));
}

INLINE void find_sources(const assembly *in)
{
    const int count = in->at.pitch * in->at.rows;
    if (in->species->typed == 0) {
        FOR_EACH_BETWEEN (place, 0, count) {
            replace_history(in, place, reaction(in->species, extrapolated(in, place)));
        }
    } else {
        FOR_EACH_BATCH (batch, count) {
            real rates[BATCH];
            FOR_EACH_IN_BATCH (m, batch) {
                rates[m] = extrapolated(in, batch.first + m);
            }
            look_up(in->table, REACTION, batch, rates);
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
        in->r[node_of(in, a, b)] = (float)(inverse_diagonal * (plain_row(in, is_coarse, place).r +
                                                               (real)in->source[place]));
    }
}

/* Replaces the plain rows of nodes that are vacant, held, or next to the front. */
INLINE void amend_mixed(const assembly *in, real inverse_diagonal)
{
    const float weight_x = (float)(in->coupling_x * inverse_diagonal);
    const float weight_y = (float)(in->coupling_y * inverse_diagonal);
    FOR_EACH_STRIP (first, end, b, in->at.width, in->at.height) {
        const strip_marks marks = mark_strip(in, first, end, b, CUT_DEPTH);
        FOR_EACH_ALONG (a, first, end) {
            const int k = node_of(in, a, b);
            const float present = has_bit(marks.lives, a) ? 1 : 0;
            in->r[k] = either(has_bit(marks.lives, a), in->r[k], 0);
            in->wx[k] = either(has_bit(marks.own, a), present * weight_x, in->wx[k]);
            in->wy[k] = either(has_bit(marks.own, a), present * weight_y, in->wy[k]);
        }
        FOR_EACH_BIT (a, marks.near & ~marks.held) {
            store_row(in, node_of(in, a, b), cut_row(in, a, b),
                      (real)in->source[in_patch(&in->at, a, b)], in->time_weight);
        }
        FOR_EACH_BIT (a, marks.held) {
            store_held_row(in, a, b);
        }
    }
}

/* NOLINTBEGIN(readability-non-const-parameter): the rows are written through `in`. */
PATCH_KERNEL assemble_density(const fs_law species, const fs_step step, const real time_weight,
                              const int count, GLOBAL const fs_mesh *meshes, GLOBAL const int *maps,
                              GLOBAL const fs_block *blocks, GLOBAL const fs_content *contents,
                              GLOBAL const fs_roles *roles, GLOBAL const fs_node_mask *masks,
                              GLOBAL const int *first_points, GLOBAL const fs_point *points,
                              GLOBAL const real *front_density, GLOBAL const real *phi,
                              GLOBAL const real *u, GLOBAL const float *change,
                              GLOBAL const float *bend, GLOBAL const fs_piece *table,
                              GLOBAL float *r, GLOBAL float *wx, GLOBAL float *wy,
                              GLOBAL float *clearance)
{
    LOCAL stencil_memory memory ALIGNED;
    const hierarchy levels = {meshes, maps, blocks, contents, roles};
    assembly in = ASSEMBLY;
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        take_block(&in, levels, slot);
        if (MAY_SKIP(in.kind == VACANT)) {
            continue;
        }
        gather_state(&in, levels, blocks[slot].depth);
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
/* NOLINTEND(readability-non-const-parameter) */

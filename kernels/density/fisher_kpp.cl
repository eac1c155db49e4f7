/* u_t = D laplacian(u) + reaction(u) by variable-step BDF2. This assembles the equation for the
 * correction e to a guess g:
 *     (shift - laplacian) e = laplacian(g) + (h^2 / D) (reaction - du/dt of g).
 * The reaction is explicit: it is taken at the linear extrapolation. */
#include "density/stencil.h"
#include "walk/batches.h"

/* Where the reaction is taken. */
INLINE real extrapolated(const assembly *in, int k)
{
    return in->u[k] + (real)(step_at(in, k) - in->step->guess.bend_kept * in->bend[k]);
}

INLINE real source_term(const assembly *in, int k, real rate)
{
    const fs_guess guess = in->step->guess;
    const float change = FMA(guess.kept, in->change[k], step_at(in, k));
    const float dt_du_dt = FMA(guess.bend_weight, guess.bend_kept * in->bend[k], change);
    return in->species->diffusion_time * FMA(-in->step->inverse, (real)dt_du_dt, rate);
}

INLINE float regular_row(node_run run, const assembly *in, real inverse_diagonal, int k, real rate)
{
    return (float)(inverse_diagonal * (regular_laplacian(run, in, k) + source_term(in, k, rate)));
}

INLINE void assemble_regular(node_run run, const assembly *in, real inverse_diagonal)
{
    if (in->species->typed == 0) {
        FOR_EACH_NODE (k, run) {
            in->r[k] = regular_row(run, in, inverse_diagonal, k,
                                   reaction(in->species, extrapolated(in, k)));
        }
        return;
    }
    FOR_EACH_BATCH (batch, run) {
        real rates[BATCH];
        FOR_EACH_IN_BATCH (m, batch) {
            rates[m] = extrapolated(in, index_in(batch, m));
        }
        look_up(in->table, REACTION, batch, rates);
        FOR_EACH_IN_BATCH (m, batch) {
            const int k = index_in(batch, m);
            in->r[k] = regular_row(run, in, inverse_diagonal, k, rates[m]);
        }
    }
}

/* Replaces the regular rows of nodes that are vacant, held, or next to the front. */
INLINE void amend_mixed(node_run run, const assembly *in, float weight)
{
    const real side = side_of(in->species);
    GLOBAL const real *phi = in->phi;
    FOR_EACH_NODE (k, run) {
        const float present = lives_at(in, k) ? 1 : 0;
        in->r[k] *= present;
        in->wx[k] = in->wy[k] = present * weight;
        in->clearance[k] = (float)(side * phi[k]);
    }
    const bool held = is_held(in->grid->x, run.first) || is_held(in->grid->y, run.row);
    for (int i = run.first, k = run.row_start + i; i < run.end; ++i, ++k) {
        if (held && lives_at(in, k)) {
            store_held_row(in, i, run.row);
        } else if (fabs(phi[k] + side) <= 1 && lives_at(in, k) && is_cut(in, run, k)) {
            const real rate = reaction_at(in->species, in->table, extrapolated(in, k));
            store_row(in, k, cut_row(in, i, run.row), source_term(in, k, rate), in->time_weight);
        }
    }
}

/* `inverse_diagonal` and `weight` are those of a regular row. */
GRID_KERNEL assemble_density(const fs_mesh grid, const fs_law species, const fs_step step,
                             const real shift, const real inverse_diagonal, const float weight,
                             GLOBAL const fs_block_kind *kinds, GLOBAL const fs_node_mask *masks,
                             GLOBAL const int *first_points, GLOBAL const fs_point *points,
                             GLOBAL const real *front_density, GLOBAL const real *phi,
                             GLOBAL const real *u, GLOBAL const float *change,
                             GLOBAL const float *bend, GLOBAL const fs_piece *table,
                             GLOBAL float *r, GLOBAL float *wx, GLOBAL float *wy,
                             GLOBAL float *clearance)
{
    const assembly in = {
        &grid, &species, &step, shift, masks, first_points, points, front_density, phi,
        u,     change,   bend,  table, r,     wx,           wy,     clearance};
    FOR_EACH_RUN (run, &grid, kinds) {
        expect_runs(&grid, run, u, change, bend, r);
        expect_runs(&grid, run, phi, wx, wy, clearance);
        assemble_regular(run, &in, inverse_diagonal);
        if (run.kind == FS_BLOCK_MIXED) {
            amend_mixed(run, &in, weight);
        }
    }
}

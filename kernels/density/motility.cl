/* The step with a typed motility. BDF2 is written on u, so that mass is kept, and each cycle is a
 * Newton step in W. Only the diagonal then differs from node to node, by the inertia du/dW. */
#include "density/profile_correction.h"
#include "walk/batches.h"

#define TINY_RESIDUAL R(1e-25) /* where W is 0 to round-off */

typedef struct {
    real source, inertia;
} node_terms;

/* W at the guess, and how it came there. */
typedef struct {
    real w, bend, change, before;
} node_past;

/* `earlier` is 1 over the step ratio, or 0. */
INLINE node_past past_of(const assembly *in, int k, real earlier)
{
    const real bend = in->step->guess.bend_kept * in->bend[k];
    const real change = FMA(in->step->guess.kept, in->change[k], step_at(in, k));
    const node_past past = {in->u[k] + (real)step_at(in, k), bend, change,
                            earlier * (change - bend)};
    return past;
}

INLINE bool stays_near_piece(node_past past, real reach)
{
    return fabs(past.change) + fabs(past.before) < fabs(past.w) * reach;
}

INLINE node_terms terms_of(const assembly *in, cubic density, real w, real difference, real rate)
{
    const node_terms terms = {in->species->diffusion_time *
                                  FMA(-in->step->inverse, difference, rate),
                              greater(cubic_slope(density, w, 0), 0)};
    return terms;
}

INLINE node_terms terms_within(const assembly *in, local_terms near, node_past past)
{
    const real now = past.change * cubic_slope(near.density, past.w, past.change);
    const real before = past.before * cubic_slope(near.density, past.w - past.change, past.before);
    return terms_of(in, near.density, past.w, bdf2_difference(in->step, now, before),
                    cubic_at(near.rate, past.w - past.bend));
}

INLINE node_terms terms_at(const assembly *in, node_past past)
{
    GLOBAL const fs_piece *table = in->table;
    const local_terms near = terms_on(table + piece_index(past.w));
    const cubic density = near.density;
    if (stays_near_piece(past, near.reach)) {
        return terms_within(in, near, past);
    }
    const real last = table_density(table, past.w - past.change);
    const real difference =
        bdf2_difference(in->step, cubic_at(density, past.w) - last,
                        last - table_density(table, past.w - past.change - past.before));
    return terms_of(in, density, past.w, difference, table_reaction(table, past.w - past.bend));
}

INLINE bool needs_chord(const assembly *in, real w, stencil_row row, node_terms terms)
{
    const real most_change = R(0.1); /* of W, over which its tangent serves */
    return fabs(row.r + terms.source) >
           most_change * fabs(w) * FMA(in->time_weight, terms.inertia, row.diagonal) +
               TINY_RESIDUAL;
}

/* Where W would change by much of itself, the tangent misleads. Then the node's own equation is
 * solved by bisecting the logarithm of its change, and the chord to there is the inertia. */
INLINE real chord_inertia(const assembly *in, real w, real residual, real diagonal)
{
    const real start = table_density(in->table, w);
    const real most = residual / diagonal;
    const int passes = 14; /* which find the share to 0.3% */
    real low = R(1e-16);   /* of the most that it can change */
    real high = 1;
    for (int pass = 0; pass < passes; ++pass) {
        const real share = sqrt(low) * sqrt(high);
        const real rise = table_density(in->table, w + share * most) - start;
        const bool overshoots = share + in->time_weight * rise / residual > 1;
        high = overshoots ? share : high;
        low = overshoots ? low : share;
    }
    return diagonal * (1 / high - 1) / in->time_weight;
}

/* Newton's steps can leap to and fro across a kink in u. The steeper of the tangent and the chord
 * over the node's longest move cannot. */
INLINE real cautious_inertia(GLOBAL const fs_piece *table, real w, stencil_row row,
                             node_terms terms)
{
    const real move = (row.r + terms.source) / row.diagonal;
    const real least_move = R(1e-5); /* of W: a shorter chord is round-off */
    return fabs(move) > least_move * fabs(w)
               ? greater(terms.inertia,
                         (table_density(table, w + move) - table_density(table, w)) / move)
               : terms.inertia;
}

/* Neither BDF2's history nor a continued density is sure to be positive. This is the source that
 * keeps those from taking a node below 0; a reaction or a neighbour still may. */
INLINE real lift(const assembly *in, real w, stencil_row row, real source)
{
    const real at_zero = source + in->time_weight * table_density(in->table, w) -
                         in->species->diffusion_time * lesser(table_reaction(in->table, 0), 0);
    return greater(-at_zero - greater(row.r + row.diagonal * w, 0), 0);
}

/* Only a node whose own past takes an eighth of it away can need a lift. */
INLINE bool may_sink(const assembly *in, node_past past, node_terms terms)
{
    return 8 * terms.source + in->time_weight * terms.inertia * past.w < 0;
}

INLINE void assemble_node(const assembly *in, const band_data *band, node_run run, int i,
                          real earlier, bool is_cautious)
{
    const int j = run.row;
    const int k = run.row_start + i;
    if (!lives_at(in, k)) {
        in->r[k] = in->wx[k] = in->wy[k] = 0;
        return;
    }
    if (is_held(in->grid->x, i) || is_held(in->grid->y, j)) {
        store_held_row(in, i, j);
        return;
    }
    const node_past past = past_of(in, k, earlier);
    node_terms terms = terms_at(in, past);
    stencil_row row = {regular_laplacian(run, in, k), 1, 1, 4};
    if (fabs(in->phi[k]) < PROFILE_REACH) {
        row = is_cut(in, run, k) ? cut_row(in, i, j) : row;
        terms.source +=
            in->step->ratio > 0
                ? truncation_error(in, band, i, j, in->u[k] - in->step->guess.kept * in->change[k],
                                   earlier)
                : 0;
    }
    const real lifted =
        past.w <= 0 || may_sink(in, past, terms) ? lift(in, past.w, row, terms.source) : 0;
    terms.source += lifted;
    if (lifted > 0) { /* the node is then held at 0 */
        row.wx = row.wy = 0;
    }
    if (needs_chord(in, past.w, row, terms)) {
        terms.inertia = chord_inertia(in, past.w, row.r + terms.source, row.diagonal);
    }
    if (is_cautious) {
        terms.inertia = cautious_inertia(in->table, past.w, row, terms);
    }
    store_row(in, k, row, terms.source, in->time_weight * terms.inertia);
}

/* What assemble_node does for a node far from the front that changes little. Returns 1 for any
 * other. */
INLINE int assemble_plain(const assembly *in, node_run run, int k, real earlier, local_terms near)
{
    const node_past past = past_of(in, k, earlier);
    const node_terms terms = terms_within(in, near, past);
    const stencil_row row = {regular_laplacian(run, in, k), 1, 1, 4};
    store_row(in, k, row, terms.source, in->time_weight * terms.inertia);
    return (int)(side_of(in->species) * in->phi[k] > -PROFILE_REACH) | (int)(past.w <= 0) |
           (int)!stays_near_piece(past, near.reach) | (int)may_sink(in, past, terms) |
           (int)needs_chord(in, past.w, row, terms);
}

INLINE void assemble_batch(const assembly *in, node_run batch, real earlier, int *strays)
{
    real w[BATCH];
    int pieces[BATCH];
    FOR_EACH_IN_BATCH (m, batch) {
        w[m] = past_of(in, index_in(batch, m), earlier).w;
    }
    if (find_pieces(batch, w, pieces)) {
        const local_terms same = terms_on(in->table + pieces[0]);
        FOR_EACH_IN_BATCH (m, batch) {
            strays[m] = assemble_plain(in, batch, index_in(batch, m), earlier, same);
        }
        return;
    }
    piece_batch gathered;
    gather(in->table, batch, pieces, &gathered);
    FOR_EACH_IN_BATCH (m, batch) {
        strays[m] = assemble_plain(in, batch, index_in(batch, m), earlier, terms_in(&gathered, m));
    }
}

/* NOLINTBEGIN(readability-non-const-parameter): the rows are written through `in`. */
GRID_KERNEL assemble_potential(const fs_mesh grid, const fs_law species, const fs_step step,
                               const real time_weight, const int is_again,
                               GLOBAL const fs_block_kind *kinds, GLOBAL const fs_node_mask *masks,
                               GLOBAL const int *first_points, GLOBAL const fs_point *points,
                               GLOBAL const real *front_density, GLOBAL const real *phi,
                               GLOBAL const real *u, GLOBAL const float *change,
                               GLOBAL const float *bend, GLOBAL const fs_piece *table,
                               GLOBAL float *r, GLOBAL float *wx, GLOBAL float *wy,
                               GLOBAL float *clearance, GLOBAL const int *slots,
                               GLOBAL const int *foot_points, GLOBAL const fs_foot *feet,
                               GLOBAL const fs_link *links, GLOBAL const fs_slope_fit *fits)
{
    const assembly in = {
        &grid, &species, &step, time_weight, masks, first_points, points, front_density, phi,
        u,     change,   bend,  table,       r,     wx,           wy,     clearance};
    const band_data band = {slots, foot_points, feet, links, fits};
    const real earlier = step.ratio > 0 ? 1 / step.ratio : 0;
    const bool is_cautious = is_again && species.jump_rise > 0;
    FOR_EACH_RUN (run, &grid, kinds) {
        FOR_EACH_NODE (k, run) {
            clearance[k] = (float)(side_of(&species) * phi[k]);
        }
        const bool in_batches =
            BATCH > 1 && !is_cautious && !is_held(grid.x, run.first) && !is_held(grid.y, run.row);
        FOR_EACH_BATCH (batch, run) {
            int strays[BATCH];
            if (in_batches) {
                assemble_batch(&in, batch, earlier, strays);
            }
            int any = in_batches ? 0 : 1;
            for (int m = 0; in_batches && m < batch.end - batch.first; ++m) {
                any |= strays[m];
            }
            for (int i = batch.first; any != 0 && i < batch.end; ++i) {
                if (!in_batches || strays[i - batch.first] != 0) {
                    assemble_node(&in, &band, run, i, earlier, is_cautious);
                }
            }
        }
    }
}
/* NOLINTEND(readability-non-const-parameter) */

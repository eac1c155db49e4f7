/* The step with a typed motility. BDF2 is written on u, so that mass is kept, and each cycle is a
 * Newton step in W. Only the diagonal then differs from node to node, by the inertia du/dW. */
#include "batches.h"
#include "profile_correction.h"

typedef struct {
    real source, inertia;
} node_terms;

/* W at the guess, and how it came there. */
typedef struct {
    real w, bend, change, before;
} node_past;

/* `earlier` is 1 over the step ratio, or 0. */
INLINE node_past past_of(const fs_parameters *p, const assembly *in, int k, real earlier)
{
    const real bend = p->guess.bend_kept * in->bend[k];
    const real change = FMA(p->guess.kept, in->change[k], step_at(p, in, k));
    const node_past past = {in->u[k] + (real)step_at(p, in, k), bend, change,
                            earlier * (change - bend)};
    return past;
}

INLINE bool stays_near_piece(node_past past, real reach)
{
    return fabs(past.change) + fabs(past.before) < fabs(past.w) * reach;
}

INLINE node_terms terms_of(const fs_parameters *p, cubic density, real w, real difference,
                           real rate)
{
    const node_terms terms = {p->diffusion_time * FMA(-p->inverse_step, difference, rate),
                              greater(cubic_slope(density, w, 0), 0)};
    return terms;
}

INLINE node_terms terms_within(const fs_parameters *p, cubic density, cubic rate, node_past past)
{
    const real difference =
        bdf2_difference(p, past.change * cubic_slope(density, past.w, past.change),
                        past.before * cubic_slope(density, past.w - past.change, past.before));
    return terms_of(p, density, past.w, difference, cubic_at(rate, past.w - past.bend));
}

INLINE node_terms terms_at(const fs_parameters *p, GLOBAL const fs_piece *table, node_past past)
{
    GLOBAL const fs_piece *piece = table + piece_index(past.w);
    const cubic density = cubic_of(piece, piece->density);
    if (stays_near_piece(past, piece->reach)) {
        return terms_within(p, density, cubic_of(piece, piece->reaction), past);
    }
    const real last = table_density(table, past.w - past.change);
    const real difference =
        bdf2_difference(p, cubic_at(density, past.w) - last,
                        last - table_density(table, past.w - past.change - past.before));
    return terms_of(p, density, past.w, difference, table_reaction(table, past.w - past.bend));
}

INLINE bool needs_chord(const fs_parameters *p, real w, stencil_row row, node_terms terms)
{
    return fabs(row.r + terms.source) >
           R(0.1) * fabs(w) * FMA(p->time_weight, terms.inertia, row.diagonal) + R(1e-25);
}

/* Where W would change by much of itself, the tangent misleads. Then the node's own equation is
 * solved by bisecting the logarithm of its change, and the chord to there is the inertia. */
INLINE real chord_inertia(const fs_parameters *p, GLOBAL const fs_piece *table, real w,
                          real residual, real diagonal)
{
    const real start = table_density(table, w);
    const real most = residual / diagonal;
    real low = R(1e-16);
    real high = 1;
    for (int pass = 0; pass < 14; ++pass) {
        const real share = sqrt(low) * sqrt(high);
        const bool overshoots =
            share + p->time_weight * (table_density(table, w + share * most) - start) / residual >
            1;
        high = overshoots ? share : high;
        low = overshoots ? low : share;
    }
    return diagonal * (1 / high - 1) / p->time_weight;
}

INLINE bool is_cautious(const fs_parameters *p)
{
    return p->mode == FS_MODE_AGAIN && p->jump_rise > 0;
}

/* Newton's steps can leap to and fro across a kink in u. The steeper of the tangent and the chord
 * over the node's longest move cannot. */
INLINE real cautious_inertia(GLOBAL const fs_piece *table, real w, stencil_row row,
                             node_terms terms)
{
    const real move = (row.r + terms.source) / row.diagonal;
    return fabs(move) > R(1e-5) * fabs(w)
               ? greater(terms.inertia,
                         (table_density(table, w + move) - table_density(table, w)) / move)
               : terms.inertia;
}

/* Neither BDF2's history nor a continued density is sure to be positive. This is the source that
 * keeps those from taking a node below 0; a reaction or a neighbour still may. */
INLINE real lift(const fs_parameters *p, GLOBAL const fs_piece *table, real w, stencil_row row,
                 real source)
{
    const real at_zero = source + p->time_weight * table_density(table, w) -
                         p->diffusion_time * lesser(table_reaction(table, 0), 0);
    return greater(-at_zero - greater(row.r + row.diagonal * w, 0), 0);
}

/* Only a node whose own past takes much of it away can need a lift. */
INLINE bool may_sink(const fs_parameters *p, node_past past, node_terms terms)
{
    return 8 * terms.source + p->time_weight * terms.inertia * past.w < 0;
}

INLINE void assemble_node(const fs_parameters *p, const assembly *in, const band_data *band,
                          node_run run, int i, int j, real earlier, level_rows to)
{
    const int k = run.row_start + i;
    if (!is_inhabited(p, in->phi[k])) {
        to.r[k] = to.wx[k] = to.wy[k] = 0;
        return;
    }
    if (is_held(p->x, i) || is_held(p->y, j)) {
        store_held_row(p, in, to, i, j);
        return;
    }
    const node_past past = past_of(p, in, k, earlier);
    node_terms terms = terms_at(p, in->table, past);
    stencil_row row = {regular_laplacian(p, run, in, k), 1, 1, 4};
    if (fabs(in->phi[k]) < PROFILE_REACH) {
        row = is_cut(p, in, run, k) ? cut_row(p, in, i, j) : row;
        terms.source += p->step_ratio > 0
                            ? truncation_error(p, in, band, i, j,
                                               in->u[k] - p->guess.kept * in->change[k], earlier)
                            : 0;
    }
    const real lifted =
        past.w <= 0 || may_sink(p, past, terms) ? lift(p, in->table, past.w, row, terms.source) : 0;
    terms.source += lifted;
    if (lifted > 0) { /* the node is then held at 0 */
        row.wx = row.wy = 0;
    }
    if (needs_chord(p, past.w, row, terms)) {
        terms.inertia = chord_inertia(p, in->table, past.w, row.r + terms.source, row.diagonal);
    }
    if (is_cautious(p)) {
        terms.inertia = cautious_inertia(in->table, past.w, row, terms);
    }
    store_row(to, k, row, terms.source, p->time_weight * terms.inertia);
}

/* What assemble_node does for a node far from the front that changes little. Returns 1 for any
 * other. */
INLINE int assemble_plain(const fs_parameters *p, const assembly *in, node_run run, int k,
                          real earlier, cubic density, cubic rate, real reach, level_rows to)
{
    const node_past past = past_of(p, in, k, earlier);
    const node_terms terms = terms_within(p, density, rate, past);
    const stencil_row row = {regular_laplacian(p, run, in, k), 1, 1, 4};
    store_row(to, k, row, terms.source, p->time_weight * terms.inertia);
    return (int)(side_of(p) * in->phi[k] > -PROFILE_REACH) | (int)(past.w <= 0) |
           (int)!stays_near_piece(past, reach) | (int)may_sink(p, past, terms) |
           (int)needs_chord(p, past.w, row, terms);
}

INLINE cubic cubic_in(real (*c)[BATCH], int first, int m)
{
    const cubic term = {c[0][m],         c[1][m],         c[first][m],
                        c[first + 1][m], c[first + 2][m], c[first + 3][m]};
    return term;
}

INLINE void assemble_batch(const fs_parameters *p, const assembly *in, node_run batch, real earlier,
                           level_rows to, int *strays)
{
    real c[11][BATCH];
    int pieces[BATCH];
    FOR_EACH_IN_BATCH (m, batch) {
        c[0][m] = past_of(p, in, index_in(batch, m), earlier).w;
    }
    if (find_pieces(batch, c[0], pieces)) {
        GLOBAL const fs_piece *piece = in->table + pieces[0];
        const cubic density = cubic_of(piece, piece->density);
        const cubic rate = cubic_of(piece, piece->reaction);
        const real reach = piece->reach;
        FOR_EACH_IN_BATCH (m, batch) {
            strays[m] =
                assemble_plain(p, in, batch, index_in(batch, m), earlier, density, rate, reach, to);
        }
        return;
    }
    for (int m = 0; m < batch.end - batch.first; ++m) {
        GLOBAL const fs_piece *piece = in->table + pieces[m];
        c[0][m] = piece->origin;
        c[1][m] = piece->scale;
        c[10][m] = piece->reach;
#pragma GCC unroll 4
        for (int power = 0; power < 4; ++power) {
            c[2 + power][m] = piece->density[power];
            c[6 + power][m] = piece->reaction[power];
        }
    }
    FOR_EACH_IN_BATCH (m, batch) {
        strays[m] = assemble_plain(p, in, batch, index_in(batch, m), earlier, cubic_in(c, 2, m),
                                   cubic_in(c, 6, m), c[10][m], to);
    }
}

KERNEL assemble_potential(const fs_parameters p, GLOBAL const block_kind *kinds,
                          GLOBAL const node_mask *masks, GLOBAL const int *first_points,
                          GLOBAL const fs_point *points, GLOBAL const real *front_density,
                          GLOBAL const real *phi, GLOBAL const real *u, GLOBAL const float *change,
                          GLOBAL const float *bend, GLOBAL const fs_piece *table, GLOBAL float *r,
                          GLOBAL float *wx, GLOBAL float *wy, GLOBAL float *clearance,
                          GLOBAL const int *slots, GLOBAL const int *foot_points,
                          GLOBAL const fs_foot *feet, GLOBAL const fs_link *links,
                          GLOBAL const fs_slope_fit *fits)
{
    const assembly in = {masks, first_points, points, front_density, phi, u, change, bend, table};
    const band_data band = {slots, foot_points, feet, links, fits};
    const level_rows to = rows_from(r, wx, wy);
    const real earlier = p.step_ratio > 0 ? 1 / p.step_ratio : 0;
    FOR_EACH_ROW (j, p.y.nodes) {
        FOR_EACH_RUN (run, p, kinds, j) {
            if (run.kind == FS_BLOCK_VACANT) {
                continue;
            }
            FOR_EACH_NODE (k, run) {
                clearance[k] = (float)(side_of(&p) * phi[k]);
            }
            const bool in_batches =
                FS_WHOLE_ROWS && !is_cautious(&p) && !is_held(p.x, run.first) && !is_held(p.y, j);
            FOR_EACH_BATCH (batch, run) {
                int strays[BATCH];
                if (in_batches) {
                    assemble_batch(&p, &in, batch, earlier, to, strays);
                }
                int any = in_batches ? 0 : 1;
                for (int m = 0; in_batches && m < batch.end - batch.first; ++m) {
                    any |= strays[m];
                }
                for (int i = batch.first; any != 0 && i < batch.end; ++i) {
                    if (!in_batches || strays[i - batch.first] != 0) {
                        assemble_node(&p, &in, &band, run, i, j, earlier, to);
                    }
                }
            }
        }
    }
}

/* Samples the last step's slope at the new front points, as find_crossings does the speed. */
KERNEL recall_slopes(const fs_parameters p, GLOBAL const int *counts, GLOBAL const int *old_slots,
                     GLOBAL const fs_link *links, GLOBAL const fs_point *points,
                     GLOBAL const real *band_slopes, GLOBAL fs_slope_fit *fits)
{
    FOR_EACH (n, counts[FS_COUNT_POINTS]) {
        const fs_link link = links[n];
        const int entry = band_entry(&p, old_slots, link.i, link.j);
        const int far_entry = band_entry(&p, old_slots, wrap(p.x, link.i + 1 - link.axis),
                                         wrap(p.y, link.j + link.axis));
        fits[n].old_slope =
            entry == FS_NONE || far_entry == FS_NONE
                ? 0
                : between(band_slopes[entry], band_slopes[far_entry], points[n].offset);
    }
}

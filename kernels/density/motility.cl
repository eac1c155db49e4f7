/* The step with a typed motility. BDF2 is written on u, so that mass is kept, and each cycle is a
 * Newton step in W. Only the diagonal then differs from node to node, by the inertia du/dW. */
#include "density/profile_correction.h"
#include "walk/batches.h"

#if FS_GENERAL

#define TINY_RESIDUAL R(1e-25) /* where W is 0 to round-off */
#define PINNING_INERTIA 1e12F

typedef struct {
    real source, inertia;
} node_terms;

/* W at the guess, the part of it that the reaction does not see, and how it came there. */
typedef struct {
    real w, unseen, change, before;
} node_past;

/* `earlier` is 1 over the step ratio, or 0. */
INLINE node_past past_of(const assembly *in, int place, real earlier)
{
    const fs_guess guess = in->all.step->guess;
    const float step = guessed_step(guess, in->source[place], in->guessed[place]);
    const real bend = guess.bend_kept * in->guessed[place];
    const real change = FMA(guess.kept, in->source[place], step);
    const node_past past = {in->u[place] + (real)step, (real)guess.bend_unseen * bend, change,
                            earlier * (change - bend)};
    return past;
}

INLINE bool stays_near_piece(node_past past, real reach)
{
    return fabs(past.change) + fabs(past.before) <= fabs(past.w) * reach;
}

INLINE node_terms terms_of(const assembly *in, cubic density, real w, real difference, real rate)
{
    const node_terms terms = {in->all.species->diffusion_time *
                                  FMA(-in->all.step->inverse, difference, rate),
                              greater(cubic_slope(density, w, 0), 0)};
    return terms;
}

INLINE node_terms terms_within(const assembly *in, local_terms near, node_past past)
{
    const real now = past.change * cubic_slope(near.density, past.w, past.change);
    const real before = past.before * cubic_slope(near.density, past.w - past.change, past.before);
    return terms_of(in, near.density, past.w, bdf2_difference(in->all.step, now, before),
                    cubic_at(near.rate, past.w - past.unseen));
}

/* Of a node that has moved beyond its piece. */
INLINE node_terms terms_across(const assembly *in, node_past past)
{
    GLOBAL const fs_piece *table = in->all.table;
    const cubic density = terms_on(table + piece_index(past.w)).density;
    const real last = table_density(table, past.w - past.change);
    const real difference =
        bdf2_difference(in->all.step, cubic_at(density, past.w) - last,
                        last - table_density(table, past.w - past.change - past.before));
    return terms_of(in, density, past.w, difference, table_reaction(table, past.w - past.unseen));
}

INLINE bool needs_chord(const assembly *in, real w, stencil_row row, node_terms terms)
{
    const real most_change = R(0.1); /* of W, over which its tangent serves */
    return fabs(row.r + terms.source) >
           most_change * fabs(w) * FMA(in->all.time_weight, terms.inertia, row.diagonal) +
               TINY_RESIDUAL;
}

/* Where W would change by much of itself, the tangent misleads. Then the node's own equation is
 * solved by bisecting the logarithm of its change, and the chord to there is the inertia. */
INLINE real chord_inertia(const assembly *in, real w, real residual, real diagonal)
{
    const real start = table_density(in->all.table, w);
    const real most = residual / diagonal;
    const int passes = 14; /* which find the share to 0.3% */
    real low = R(1e-16);   /* of the most that it can change */
    real high = 1;
    for (int pass = 0; pass < passes; ++pass) {
        const real share = sqrt(low) * sqrt(high);
        const real rise = table_density(in->all.table, w + share * most) - start;
        const bool overshoots = share + in->all.time_weight * rise / residual > 1;
        high = overshoots ? share : high;
        low = overshoots ? low : share;
    }
    return diagonal * (1 / high - 1) / in->all.time_weight;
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
 * keeps those from taking a node below 0. A reaction still may, and so may a neighbour, unless no
 * density lies there: nothing else would bring such a W back. */
INLINE real lift(const assembly *in, real w, stencil_row row, real source)
{
    const real density = table_density(in->all.table, w);
    const real neighbours = row.r + row.diagonal * w;
    const bool is_void = w < 0 && density == table_density(in->all.table, 0);
    const real at_zero =
        source + in->all.time_weight * density -
        in->all.species->diffusion_time * lesser(table_reaction(in->all.table, 0), 0);
    return greater(-at_zero - (is_void ? neighbours : greater(neighbours, 0)), 0);
}

/* Only a node whose own past takes an eighth of it away can need a lift. */
INLINE bool may_sink(const assembly *in, real w, node_terms terms)
{
    return (int)(w <= 0) | (int)(8 * terms.source + in->all.time_weight * terms.inertia * w < 0);
}

typedef struct {
    band_data band;
    real earlier; /* 1 over the step ratio, or 0 */
    bool is_cautious;
    LOCAL float *inertia;
    GLOBAL float *extra_inertia;
    GLOBAL const float *rates; /* of a varied reaction, for which the table has 0 */
} newton_step;

/* Returns 1 if the node has moved beyond its piece. */
INLINE int find_within(const assembly *in, const newton_step *newton, int place, local_terms near,
                       float *source)
{
    const node_past past = past_of(in, place, newton->earlier);
    const node_terms terms = terms_within(in, near, past);
    *source = (float)terms.source;
    newton->inertia[place] = (float)terms.inertia;
    return (int)!stays_near_piece(past, near.reach);
}

INLINE void find_terms(const assembly *in, const newton_step *newton, node_batch batch)
{
    real w[BATCH];
    int pieces[BATCH];
    int strays[BATCH];
    float sources[BATCH];
    FOR_EACH_IN_BATCH (m, batch) {
        w[m] = past_of(in, batch.first + m, newton->earlier).w;
    }
    if (find_pieces(batch, w, pieces)) {
        const local_terms same = terms_on(in->all.table + pieces[0]);
        FOR_EACH_IN_BATCH (m, batch) {
            strays[m] = find_within(in, newton, batch.first + m, same, sources + m);
        }
    } else {
        piece_batch gathered;
        gather(in->all.table, batch, pieces, &gathered);
        FOR_EACH_IN_BATCH (m, batch) {
            strays[m] =
                find_within(in, newton, batch.first + m, terms_in(&gathered, m), sources + m);
        }
    }
    for (int m = 0; m < batch.end - batch.first; ++m) {
        if (strays[m] != 0) {
            sources[m] =
                (float)terms_across(in, past_of(in, batch.first + m, newton->earlier)).source;
        }
    }
    if (fs_law_has_rates(in->all.species)) {
        GLOBAL const float *rates =
            newton->rates + in->first_node / FS_BLOCK_NODES * FS_RATES_A_BLOCK;
        FOR_EACH_IN_BATCH (m, batch) {
            sources[m] =
                FMA((float)in->all.species->diffusion_time, rates[batch.first + m], sources[m]);
        }
    }
    FOR_EACH_IN_BATCH (m, batch) {
        const int place = batch.first + m;
        in->guessed[place] =
            guessed_step(in->all.step->guess, in->source[place], in->guessed[place]);
        in->source[place] = sources[m];
    }
}

/* A node near the front, or one that changes by much of itself. */
INLINE void assemble_with_care(const assembly *in, const newton_step *newton, int a, int b,
                               bool is_near)
{
    const int place = in_patch(&in->at, a, b);
    const int k = node_of(in, a, b);
    const real w = in->u[place] + (real)in->guessed[place];
    node_terms terms = {(real)in->source[place], (real)newton->inertia[place]};
    stencil_row row =
        is_near && fabs(in->all.phi[k]) < CUT_DEPTH ? cut_row(&in->all, in->at.i + a, in->at.j + b)
        : fs_law_has_faces(in->all.species)         ? faced_row(in, faces_in_hand(in), true, a, b)
                                                    : plain_row(in, in->is_coarse, place);
    if (is_near && in->all.step->ratio > 0) {
        const real last_w = in->u[place] - in->all.step->guess.kept * in->all.state.change[k];
        terms.source += truncation_error(in, &newton->band, a, b, last_w, newton->earlier);
    }
    const real lifted = may_sink(in, w, terms) ? lift(in, w, row, terms.source) : 0;
    terms.source += lifted;
    /* Below the lowest density W has no inertia, and multigrid would spread its residual far over
     * the empty ground. So such a node solves its own equation, as does one that is held at 0. */
    const bool is_pinned = lifted > 0 || terms.inertia == 0;
    if (is_pinned) {
        row.wx = row.wy = 0;
        newton->extra_inertia[k] = PINNING_INERTIA;
    }
    if (needs_chord(in, w, row, terms)) {
        terms.inertia = chord_inertia(in, w, row.r + terms.source, row.diagonal);
    }
    if (newton->is_cautious) {
        terms.inertia = cautious_inertia(in->all.table, w, row, terms);
    }
    store_row(&in->all, k, row, terms.source, in->all.time_weight * terms.inertia);
}

/* Returns a bit for each node that needs more care. */
INLINE unsigned assemble_by_tangent(const assembly *in, const newton_step *newton, bool is_faced,
                                    bool is_coarse, strip_marks marks, int first, int end, int b)
{
    const block_faces faces = is_faced ? faces_in_hand(in) : (block_faces){0, 0, 0, 0};
    int needs_care[BATCH];
    FOR_EACH_ALONG (a, first, end) {
        const int place = in_patch(&in->at, a, b);
        const int k = node_of(in, a, b);
        const real w = in->u[place] + (real)in->guessed[place];
        const node_terms terms = {(real)in->source[place], (real)newton->inertia[place]};
        const stencil_row row =
            is_faced ? faced_row(in, faces, is_coarse, a, b) : plain_row(in, is_coarse, place);
        const real shift = in->all.time_weight * terms.inertia;
        const float inverse = (float)row.stiffness / (float)(row.diagonal + shift);
        const float present = has_bit(marks.lives, a) ? inverse : 0;
        const float residual = inverse * (float)(row.r + terms.source);
        in->all.r[k] = has_bit(marks.lives, a) ? residual : 0;
        in->all.wx[k] = either(has_bit(marks.own, a), present * (float)row.wx, in->all.wx[k]);
        in->all.wy[k] = either(has_bit(marks.own, a), present * (float)row.wy, in->all.wy[k]);
        newton->extra_inertia[k] = (float)greater(shift / row.stiffness - in->all.shift, 0);
        needs_care[a - first] = (int)may_sink(in, w, terms) | (int)needs_chord(in, w, row, terms);
    }
    unsigned bits = 0;
    for (int a = first; a < end; ++a) {
        bits |= (unsigned)needs_care[a - first] << a;
    }
    return bits;
}

/* NOLINTBEGIN(readability-non-const-parameter): the rows are written through `in`. */
PATCH_KERNEL assemble_potential(
    const fs_law species, const fs_step step, const real time_weight, const real shift,
    const int count, const int is_again, GLOBAL const fs_mesh *meshes, GLOBAL const int *maps,
    GLOBAL const fs_block *blocks, GLOBAL const fs_content *contents, GLOBAL const fs_roles *roles,
    GLOBAL const fs_node_mask *masks, GLOBAL const int *first_points, GLOBAL const fs_point *points,
    GLOBAL const real *front_density, GLOBAL const real *phi, GLOBAL const real *u,
    GLOBAL const float *change, GLOBAL const float *bend, GLOBAL const fs_node_state *ghosts,
    GLOBAL const fs_piece *table, GLOBAL float *r, GLOBAL float *wx, GLOBAL float *wy,
    GLOBAL float *clearance, GLOBAL float *inertia, GLOBAL const int *slots,
    GLOBAL const int *foot_points, GLOBAL const fs_foot *feet, GLOBAL const fs_link *links,
    GLOBAL const fs_slope_fit *fits, GLOBAL const real *walls, GLOBAL const float *faces,
    GLOBAL const float *rates, GLOBAL const fs_front_terms *front_terms)
{
    LOCAL stencil_memory memory ALIGNED;
    LOCAL float own_inertia[STENCIL_NODES] ALIGNED;
    const hierarchy levels = {meshes, maps, blocks, contents, roles};
    const newton_step newton = {{slots, foot_points, feet, links, fits, front_terms},
                                step.ratio > 0 ? 1 / step.ratio : 0,
                                is_again && species.jump_rise > 0,
                                own_inertia,
                                inertia,
                                rates};
    const equations all = {EQUATIONS, CROSSINGS, LANDSCAPE};
    assembly in = assembly_of(all, &memory, clearance);
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        take_block(&in, levels, slot);
        gather_state(&in, levels, ghosts);
        FOR_EACH_BATCH (batch, in.at.pitch * in.at.rows) {
            find_terms(&in, &newton, batch);
        }
        GROUP_BARRIER();
        FOR_EACH_STRIP (first, end, b, in.at.width, in.at.height) {
            const strip_marks marks = mark_strip(&in, first, end, b, PROFILE_REACH);
            const unsigned strays =
                fs_law_has_faces(&species)
                    ? assemble_by_tangent(&in, &newton, true, true, marks, first, end, b)
                : in.is_coarse
                    ? assemble_by_tangent(&in, &newton, false, true, marks, first, end, b)
                    : assemble_by_tangent(&in, &newton, false, false, marks, first, end, b);
            FOR_EACH_BIT (a, marks.lives & ~marks.held &
                                 (newton.is_cautious ? ~0U : strays | marks.near)) {
                assemble_with_care(&in, &newton, a, b, has_bit(marks.near, a));
            }
            FOR_EACH_BIT (a, marks.held) {
                hold_node(&in, true, a, b);
            }
        }
    }
}
/* NOLINTEND(readability-non-const-parameter) */

#endif

/* A typed motility:  u(W)_t = div(D grad W) + f.  BDF2 is written on u, so that mass is kept, and
 * each cycle is a Newton step in W. The operator is the same, but for its diagonal, where sigma is
 * multiplied by the inertia du/dW. */
#include "grid/blocks.h"
#include "operator/rows.h"
#include "walk/batches.h"

#if FS_GENERAL

/* Stores the net rates f - u_t, and the inertia. While W keeps near one piece of the table,
 * the changes of u come from that cubic's slope, and so keep their digits. */
PATCH_KERNEL find_inertia(const fs_equation field, const fs_step step, const int count,
                          GLOBAL const fs_mesh *meshes, GLOBAL const fs_block *blocks,
                          GLOBAL const real *u, GLOBAL const float *change,
                          GLOBAL const float *second_change, GLOBAL const fs_piece *table,
                          GLOBAL const float *rates, GLOBAL float *net_rates, GLOBAL float *inertia,
                          GLOBAL float *diagonals)
{
    const state_arrays state = {u, change, second_change, 0};
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        FOR_EACH_BATCH (
            batch, counts_any(field.side, blocks[slot]) ? nodes_in_rows(meshes, blocks[slot]) : 0) {
            const int first = slot * FS_BLOCK_NODES + batch.first;
            real differences[BATCH];
            int strays[BATCH];
            FOR_EACH_IN_BATCH (m, batch) {
                const node_past past = past_of(&step, state_at(state, first + m));
                const int piece = piece_index(past.w);
                const cubic density = cubic_of(table, piece, true);
                differences[m] = bdf2_difference(
                    &step, past.change * cubic_slope(density, past.w, past.change),
                    past.before * cubic_slope(density, past.w - past.change, past.before));
                inertia[first + m] = (float)greater(cubic_slope(density, past.w, 0), 0);
                strays[m] =
                    fabs(past.change) + fabs(past.before) > fabs(past.w) * table[piece].reach;
            }
            for (int m = 0; m < size_of(batch); ++m) {
                if (strays[m] != 0) {
                    const node_past past = past_of(&step, state_at(state, first + m));
                    const real last = table_density(table, past.w - past.change);
                    differences[m] = bdf2_difference(
                        &step, table_density(table, past.w) - last,
                        last - table_density(table, past.w - past.change - past.before));
                }
            }
            FOR_EACH_IN_BATCH (m, batch) {
                net_rates[first + m] =
                    (float)FMA(-step.inverse, differences[m], (real)rates[first + m]);
                diagonals[first + m] = 0; /* until the front cuts the row */
            }
        }
    }
}

/* A node's Newton step e:  (diagonal + sigma inertia) e = residual + the neighbours' terms. */
typedef struct {
    real w, sigma;
    real residual, source; /* L g + s, and s */
    real diagonal, inertia;
} newton_row;

/* Whether W would change by much of itself, so that the tangent misleads. */
INLINE bool needs_chord(newton_row row)
{
    const real most_change = R(0.1); /* of W */
    const real round_off = R(1e-25); /* of a residual, where W is 0 */
    return fabs(row.residual) >
           most_change * fabs(row.w) * FMA(row.sigma, row.inertia, row.diagonal) + round_off;
}

/* The inertia of the chord to where the node solves its own equation. That is found by bisecting
 * the logarithm of its change. */
INLINE real chord_inertia(GLOBAL const fs_piece *table, newton_row row)
{
    const real start = table_density(table, row.w);
    const real most = row.residual / row.diagonal;
    const int passes = 14; /* which find the share to 0.3% */
    real low = R(1e-16);   /* of the most that it can change */
    real high = 1;
    for (int pass = 0; pass < passes; ++pass) {
        const real share = sqrt(low) * sqrt(high);
        const real rise = table_density(table, row.w + share * most) - start;
        const bool overshoots = share + row.sigma * rise / row.residual > 1;
        high = overshoots ? share : high;
        low = overshoots ? low : share;
    }
    return row.diagonal * (1 / high - 1) / row.sigma;
}

/* Newton's steps can leap to and fro across a kink in u. The steeper of the tangent and the chord
 * over the node's longest move cannot. */
INLINE real cautious_inertia(GLOBAL const fs_piece *table, newton_row row)
{
    const real move = row.residual / row.diagonal;
    const real least_move = R(1e-5); /* of W: a shorter chord is round-off */
    return fabs(move) > least_move * fabs(row.w)
               ? greater(row.inertia,
                         (table_density(table, row.w + move) - table_density(table, row.w)) / move)
               : row.inertia;
}

/* Only a node whose past takes an eighth of it away can need a lift. */
INLINE bool may_sink(newton_row row)
{
    return (int)(row.w <= 0) | (int)(8 * row.source + row.sigma * row.inertia * row.w < 0);
}

/* Neither BDF2's history nor a continued density is sure to be positive. This is the source that
 * keeps those from taking a node below 0. A reaction still may, by its `sink` at 0, and so may a
 * neighbour, unless no density lies there: nothing else would bring such a W back. */
INLINE real lift(GLOBAL const fs_piece *table, newton_row row, real sink)
{
    const real density = table_density(table, row.w);
    const real neighbours = (row.residual - row.source) + row.diagonal * row.w;
    const bool is_void = row.w < 0 && density == table_density(table, 0);
    const real at_zero = row.source + row.sigma * density + sink;
    return greater(-at_zero - (is_void ? neighbours : greater(neighbours, 0)), 0);
}

typedef struct {
    state_arrays state;
    GLOBAL const float *diagonals, *decays;
    GLOBAL float *inertia, *r, *wx, *wy;
} newton_arrays;

/* `regular` is the diagonal of L without faces or a front. */
INLINE newton_row row_at(const fs_equation *field, fs_guess guess, const newton_arrays *in, int k,
                         real regular, real stiffness, real volume)
{
    const real cut = in->diagonals[k];
    const real diagonal = cut + (cut > 0 ? 0 : regular) * stiffness;
    const real decay = field->is_stiff ? field->diffusion_time * (real)in->decays[k] : 0;
    const newton_row row = {
        in->state.u[k] + (real)guessed_step(guess, in->state.change[k], in->state.second_change[k]),
        volume * (field->sigma + decay),
        (real)in->r[k] * diagonal / stiffness,
        volume * field->diffusion_time * (real)in->state.rates[k],
        diagonal,
        (real)in->inertia[k]};
    return row;
}

INLINE float extra_diagonal(const fs_equation *field, newton_row row, real stiffness)
{
    return (float)greater(row.sigma * row.inertia / stiffness - field->least_sigma, 0);
}

/* Below the lowest density W has no inertia, and multigrid would spread its residual far over the
 * empty ground. So such a node, or one that is lifted, is pinned, and solves its row alone. */
INLINE void add_with_care(const fs_equation *field, GLOBAL const fs_piece *table,
                          const newton_arrays *in, int k, newton_row row, real stiffness, real sink,
                          bool is_cautious)
{
    const float pinning = 1e12F;
    const real lifted = may_sink(row) ? lift(table, row, sink) : 0;
    const bool is_pinned = lifted > 0 || row.inertia == 0;
    in->inertia[k] = is_pinned ? pinning : extra_diagonal(field, row, stiffness);
    row.residual += lifted;
    row.inertia = needs_chord(row) ? chord_inertia(table, row) : row.inertia;
    row.inertia = is_cautious ? cautious_inertia(table, row) : row.inertia;
    const real inverse = 1 / (row.diagonal + row.sigma * row.inertia);
    in->r[k] = (float)(row.residual * stiffness * inverse);
    in->wx[k] *= is_pinned ? 0 : (float)(row.diagonal * inverse);
    in->wy[k] *= is_pinned ? 0 : (float)(row.diagonal * inverse);
}

/* Adds sigma times the inertia to rows that were assembled without sigma. In place of the inertia
 * it leaves what multigrid's coarser levels are to add to their diagonal. */
PATCH_KERNEL add_inertia(const fs_equation field, const fs_guess guess, const real sink,
                         const int is_cautious, const int count, GLOBAL const fs_mesh *meshes,
                         GLOBAL const fs_block *blocks, GLOBAL const fs_overlap *overlaps,
                         GLOBAL const real *u, GLOBAL const float *change,
                         GLOBAL const float *second_change, GLOBAL const fs_piece *table,
                         GLOBAL const float *faces, GLOBAL const float *net_rates,
                         GLOBAL const float *diagonals, GLOBAL const float *decays,
                         GLOBAL float *inertia, GLOBAL float *r, GLOBAL float *wx, GLOBAL float *wy)
{
    const newton_arrays in = {
        {u, change, second_change, net_rates}, diagonals, decays, inertia, r, wx, wy};
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const fs_block block = blocks[slot];
        const fs_mesh mesh = meshes[block.depth];
        const bool has_faces = uses_faces(field.has_faces, field.is_level, block.content);
        const block_faces faced = faces_of(faces, mesh.x, mesh.y, has_faces ? slot : 0, block.i);
        const real cx = 1 / square(cell_size(mesh.x, meshes->x));
        const real cy = 1 / square(cell_size(mesh.y, meshes->y));
        FOR_EACH_STRIP (first, end, b, lesser_int(FS_BLOCK, mesh.x.nodes - block.i),
                        counts_any(field.side, block) ? lesser_int(FS_BLOCK, mesh.y.nodes - block.j)
                                                      : 0) {
            const int start = slot * FS_BLOCK_NODES + b * FS_BLOCK;
            const unsigned leaves =
                block.depth > 0 ? overlaps[slot].rows[b].leaves[field.side] : ~0U;
            real stiffness[STRIP_LENGTH(FS_BLOCK)];
            real volumes[STRIP_LENGTH(FS_BLOCK)];
            int needs_care[STRIP_LENGTH(FS_BLOCK)];
            FOR_EACH_ALONG (a, first, end) {
                stiffness[a - first] = stiffness_without_sigma(has_faces, faced, a, b, cx, cy);
                volumes[a - first] = volume_of_node(has_faces, faced, a, b);
            }
            FOR_EACH_ALONG (a, first, end) {
                const int k = start + a;
                const newton_row row = row_at(&field, guess, &in, k, 2 * (cx + cy),
                                              stiffness[a - first], volumes[a - first]);
                const int is_unknown = (int)has_bit(leaves, a) & (int)(wx[k] > 0);
                const int cares = is_unknown & (is_cautious | (int)may_sink(row) |
                                                (int)needs_chord(row) | (int)(row.inertia == 0));
                const float kept = either(
                    is_unknown > cares,
                    (float)row.diagonal / (float)FMA(row.sigma, row.inertia, row.diagonal), 1);
                inertia[k] =
                    either(cares, inertia[k], extra_diagonal(&field, row, stiffness[a - first]));
                r[k] *= kept, wx[k] *= kept, wy[k] *= kept;
                needs_care[a - first] = cares;
            }
            for (int a = first; a < end; ++a) {
                if (needs_care[a - first] != 0) {
                    add_with_care(&field, table, &in, start + a,
                                  row_at(&field, guess, &in, start + a, 2 * (cx + cy),
                                         stiffness[a - first], volumes[a - first]),
                                  stiffness[a - first], volumes[a - first] * sink, is_cautious);
                }
            }
        }
    }
}

#endif

/* The step with a typed motility. BDF2 is written on u, so that mass is kept, and each cycle is a
 * Newton step in W. Only the diagonal then differs from node to node, by the inertia du/dW. */
#include "along_front.h"
#include "front_profile.h"
#include "stencil.h"

enum { PROFILE_REACH = FS_BAND - 1 };

typedef struct {
    real source, inertia;
} node_terms;

INLINE real bdf2_difference(const fs_parameters *p, real change, real earlier_change)
{
    return change + p->guess.bend_weight * (change - p->step_ratio * earlier_change);
}

/* `earlier` is 1 over the step ratio, or 0. */
INLINE node_terms terms_at(const fs_parameters *p, const assembly *in, int k, real w, real earlier)
{
    const real bend = p->guess.bend_kept * in->bend[k];
    const real change = FMA(p->guess.kept, in->change[k], step_at(p, in, k));
    const real before = earlier * (change - bend);
    GLOBAL const fs_piece *piece = in->table + piece_index(w);
    real difference = 0;
    real rate = 0;
    if (fabs(change) + fabs(before) < fabs(w) * (R(1.0) / 64)) {
        difference = bdf2_difference(p, change * density_slope(piece, w, change),
                                     before * density_slope(piece, w - change, before));
        rate = cubic(piece->reaction, (w - bend - piece->origin) * piece->scale);
    } else {
        const real last = table_density(in->table, w - change);
        difference = bdf2_difference(p, table_density(in->table, w) - last,
                                     last - table_density(in->table, w - change - before));
        rate = table_reaction(in->table, w - bend);
    }
    const node_terms terms = {p->diffusion_time * FMA(-p->inverse_step, difference, rate),
                              greater(density_slope(piece, w, 0), 0)};
    return terms;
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

/* Neither BDF2's history nor a continued density is sure to be positive. This is the source that
 * keeps those from taking a node below 0; a reaction or a neighbour still may. */
INLINE real lift(const fs_parameters *p, GLOBAL const fs_piece *table, real w, stencil_row row,
                 real source)
{
    if (source >= 0 && w >= 0) {
        return 0;
    }
    const real at_zero = source + p->time_weight * table_density(table, w) -
                         p->diffusion_time * lesser(table_reaction(table, 0), 0);
    return greater(-at_zero - greater(row.r + row.diagonal * w, 0), 0);
}

typedef struct {
    GLOBAL const int *slots, *foot_points;
    GLOBAL const fs_foot *feet;
    GLOBAL const fs_link *links;
    GLOBAL const fs_slope_fit *fits;
} band_data;

/* What the scheme's own differences leave of the equation on the front's profile. */
INLINE real truncation_error(const fs_parameters *p, const assembly *in, const band_data *band,
                             int i, int j, real last_w, real earlier)
{
    const int entry = band_entry(p, band->slots, i, j);
    const int n = entry == FS_NONE ? FS_NONE : band->foot_points[entry];
    if (n == FS_NONE) {
        return 0;
    }
    const int end = end_of_chord(band->links, n);
    const real t = band->feet[entry].along;
    const real side = side_of(p);
    const real speed = side * between(in->points[n].old_speed, in->points[end].old_speed, t);
    const real slope = -between(band->fits[n].old_slope, band->fits[end].old_slope, t);
    const front_profile profile =
        profile_of(in->table, between(in->front_density[n], in->front_density[end], t),
                   pull_of(p, speed, -slope));
    const real depth = -side * in->phi[j * p->x.nodes + i];
    const real rise = unstretched(&profile, slope * depth);
    const real tangent = slope * steepening(&profile, rise);
    real laplacian = 0; /* less the part from the front's curvature, which is no error */
    for (int axis = 0; axis < 2; ++axis) {
        real lengths = 0;
        real bends = 0;
        for (int way = -1; way <= 1; way += 2) {
            const real length = arm_towards(p, in, i, j, axis, way).length;
            const real there =
                greater(-side * value_at(p, in->phi, i + way * (1 - axis), j + way * axis), 0);
            bends +=
                (unstretched(&profile, slope * there) - rise - tangent * (there - depth)) / length;
            lengths += length;
        }
        laplacian += 2 * bends / lengths;
    }
    /* The speed for which the profile holds, which is less where it fades out. */
    const real moved = profile.pull * slope * p->step / p->diffusion_time;
    const real now = table_density(in->table, profile.potential + rise);
    const real last = table_density(in->table, profile.potential +
                                                   unstretched(&profile, slope * (depth - moved)));
    const real older = table_density(
        in->table,
        profile.potential + unstretched(&profile, slope * (depth - moved * (1 + earlier))));
    /* In a layer thinner than this node's depth, the profile rises far above the density. */
    const real overshoot =
        fabs(last - profile.density) * depth /
        ((depth + 1) * fabs(table_density(in->table, last_w) - profile.density) + R(1e-30));
    return (1 - ramp(PROFILE_REACH - 2, PROFILE_REACH, depth)) *
           (1 - ramp(R(0.5), 1, depth) * ramp(1, R(1.3), overshoot)) *
           (p->diffusion_time * p->inverse_step * bdf2_difference(p, now - last, last - older) -
            laplacian);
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
    const real side = side_of(&p);
    FOR_EACH_ROW (j, p.y.nodes) {
        FOR_EACH_RUN (run, p, kinds, j) {
            if (run.kind == FS_BLOCK_VACANT) {
                continue;
            }
            FOR_EACH_NODE (k, run) {
                r[k] = (float)regular_laplacian(&p, run, &in, k);
                clearance[k] = (float)(side * phi[k]);
            }
            const bool held = is_held(p.x, run.first) || is_held(p.y, j);
            for (int i = run.first; i < run.end; ++i) {
                const int k = run.row_start + i;
                if (!is_inhabited(&p, phi[k])) {
                    r[k] = wx[k] = wy[k] = 0;
                    continue;
                }
                if (held) {
                    store_held_row(&p, &in, to, i, j);
                    continue;
                }
                const real w = u[k] + (real)step_at(&p, &in, k);
                node_terms terms = terms_at(&p, &in, k, w, earlier);
                stencil_row row = {r[k], 1, 1, 4};
                if (fabs(phi[k]) < PROFILE_REACH) {
                    row = is_cut(&p, &in, run, k) ? cut_row(&p, &in, i, j) : row;
                    terms.source += p.step_ratio > 0
                                        ? truncation_error(&p, &in, &band, i, j,
                                                           u[k] - p.guess.kept * change[k], earlier)
                                        : 0;
                }
                const real lifted = lift(&p, table, w, row, terms.source);
                terms.source += lifted;
                if (lifted > 0) { /* the node is then held at 0 */
                    row.wx = row.wy = 0;
                }
                const real residual = row.r + terms.source;
                if (fabs(residual) >
                    R(0.1) * fabs(w) * FMA(p.time_weight, terms.inertia, row.diagonal) + R(1e-25)) {
                    terms.inertia = chord_inertia(&p, table, w, residual, row.diagonal);
                }
                store_row(to, k, row, terms.source, p.time_weight * terms.inertia);
            }
        }
    }
}

/* A coarse level's operator has the least inertia so far. This adds the rest, as the nearest node
 * of the finest level, which is other_x by other_y, has it. */
KERNEL add_inertia(const fs_parameters p, GLOBAL const block_kind *kinds, GLOBAL const real *u,
                   GLOBAL const fs_piece *table, GLOBAL float *wx, GLOBAL float *wy)
{
    FOR_EACH_ROW (j, p.y.nodes) {
        GLOBAL const real *row =
            u +
            lesser_int((int)((real)j * p.pixel_y + R(0.5)), p.other_y.nodes - 1) * p.other_x.nodes;
        FOR_EACH_RUN (run, p, kinds, j) {
            for (int i = run.first; run.kind != FS_BLOCK_VACANT && i < run.end; ++i) {
                const int k = run.row_start + i;
                const real w =
                    row[lesser_int((int)((real)i * p.pixel_x + R(0.5)), p.other_x.nodes - 1)];
                const real extra = greater(
                    p.time_weight * density_slope(table + piece_index(w), w, 0) - p.shift, 0);
                const float kept = 1 / (1 + (float)(extra * p.inverse_diagonal) *
                                                p.cycle.freedom_scale * (wx[k] + wy[k]));
                wx[k] *= kept;
                wy[k] *= kept;
            }
        }
    }
}

/* The tallies hold the sum of W; this puts that of u in its place. */
KERNEL tally_mass(const fs_parameters p, GLOBAL const block_kind *kinds, GLOBAL const real *phi,
                  GLOBAL const real *u, GLOBAL const fs_piece *table, GLOBAL real *tallies)
{
    LOCAL real columns[FS_BLOCK_WIDTH];
    FOR_EACH_GROUP (block, blocks_across(p.x) * p.y.tiles) {
        const grid_place place = place_of(block, blocks_across(p.x));
        const int first = place.column * FS_BLOCK_WIDTH;
        const int width =
            kinds[block] == FS_BLOCK_VACANT ? 0 : lesser_int(FS_BLOCK_WIDTH, p.x.nodes - first);
        FOR_EACH_IN_GROUP (a, width) {
            real mass = 0;
            for (int j = place.row * FS_TILE; j < lesser_int((place.row + 1) * FS_TILE, p.y.nodes);
                 ++j) {
                const int k = j * p.x.nodes + first + a;
                mass += is_inhabited(&p, phi[k])
                            ? trapezium_weight(p.y, j) * table_density(table, u[k])
                            : 0;
            }
            columns[a] = trapezium_weight(p.x, first + a) * mass;
        }
        GROUP_BARRIER();
        FOR_EACH_IN_GROUP (leader, 1) {
            real mass = 0;
            for (int a = 0; a < width; ++a) {
                mass += columns[a];
            }
            tallies[block * FS_TALLIES + FS_TALLY_MASS] = mass;
        }
        GROUP_BARRIER();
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

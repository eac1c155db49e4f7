/* With a typed motility, W has a known shape next to the front (model/front_profile.h), on which
 * the scheme's differences err. That truncation error is added to the source. */
#include "front/along_front.h"
#include "front/arms.h"
#include "model/front_profile.h"

#if FS_GENERAL

enum { PROFILE_REACH = FS_BAND - 1 };

/* The differences' errors are those of a flux, a multiple of d^3W/ds^3. Where the correction fades
 * out, that flux must be handed back, or it would stay as an error of order u(h) in the speed.
 * The arrays hold the four neighbours, and then the node. */
INLINE real flux_error(const front_profile *profile, real slope, real moved, const real *depths,
                       const real *rises)
{
    const real at_node = steepening(profile, rises[4]);
    real flux = 0;
    for (int m = 0; m < 4; m += 2) {
        const real second = (steepening(profile, rises[m]) - at_node) +
                            (steepening(profile, rises[m + 1]) - at_node);
        flux += second * (square(depths[m + 1] - depths[m]) / 48 + square(moved) / 3);
    }
    return slope * flux;
}

/* What the scheme's differences leave of the equation on the profile, at one node. */
INLINE real truncation_error(const fs_step *step, const front_view *front, int side,
                             const front_profile *profile, fs_tile at, real slope,
                             real diffusion_time, real last_w)
{
    const real sign = sign_of(side);
    const real depth = -sign * front->phi[at.node];
    const real earlier = 1 / step->ratio;
    /* By the speed for which the profile holds, which is less where it fades out. */
    const real moved = profile->pull * slope * step->length / diffusion_time;
    enum { NOW = 4, LAST, OLDER, PLACES }; /* after the four neighbours */
    real depths[PLACES] = {0, 0, 0, 0, depth, depth - moved, depth - moved * (1 + earlier)};
    real z[PLACES];
    real rises[PLACES];
    for (int m = 0; m < PLACES; ++m) {
        const int way = 2 * (m & 1) - 1;
        depths[m] =
            m < NOW ? greater(-sign * value_at(&front->grid, front->phi, at.i + (m < 2 ? way : 0),
                                               at.j + (m < 2 ? 0 : way)),
                              0)
                    : depths[m];
        z[m] = slope * depths[m];
    }
    delinearise(profile, PLACES, z, rises);
    const real tangent = slope * steepening(profile, rises[NOW]);
    real laplacian = 0; /* less the part from the front's curvature, which is no error */
    for (int axis = 0; axis < 2; ++axis) {
        real lengths = 0;
        real seconds = 0;
        for (int m = 2 * axis; m < 2 * axis + 2; ++m) {
            const real length = arm_towards(front, side, at.i, at.j, axis, 2 * (m & 1) - 1).length;
            seconds += (rises[m] - rises[NOW] - tangent * (depths[m] - depth)) / length;
            lengths += length;
        }
        laplacian += 2 * seconds / lengths;
    }
    const real now = table_density(profile->table, profile->potential + rises[NOW]);
    const real last = table_density(profile->table, profile->potential + rises[LAST]);
    const real older = table_density(profile->table, profile->potential + rises[OLDER]);
    /* In a layer thinner than this node's depth, the profile rises far above the density. */
    const real overshoot =
        fabs(last - profile->density) * depth /
        ((depth + 1) * fabs(table_density(profile->table, last_w) - profile->density) +
         TINY_SQUARE);
    const real missed =
        diffusion_time * step->inverse * bdf2_difference(step, now - last, last - older) -
        laplacian;
    const real faded = lesser(greater((depth - (PROFILE_REACH - 2)) / 2, 0), 1);
    const real handed_back =
        faded > 0 ? 3 * faded * (1 - faded) * flux_error(profile, slope, moved, depths, rises) : 0;
    const real beyond_first =
        ramp(R(0.5), 1, depth); /* cells: the first node keeps its correction */
    const real too_high = ramp(1, R(1.3), overshoot); /* times the density */
    return (1 - beyond_first * too_high) * ((1 - ramp(0, 1, faded)) * missed + handed_back);
}

LIST_KERNEL correct_profile(const fs_mesh mesh, GLOBAL const int *directory,
                            const fs_equation field, const fs_step step, GLOBAL const int *counts,
                            GLOBAL const fs_tile *tiles, GLOBAL const int *foot_points,
                            GLOBAL const fs_foot *feet, GLOBAL const fs_crossings *crossings,
                            GLOBAL const fs_link *links, GLOBAL const fs_point *points,
                            GLOBAL const fs_trace *traces, GLOBAL const real *phi,
                            GLOBAL const real *u, GLOBAL const float *change,
                            GLOBAL const fs_piece *table, GLOBAL float *net_rates)
{
    const front_view front = {view_of(mesh, directory), phi, crossings, points};
    FOR_EACH (entry, band_size(counts)) {
        const int n = foot_points[entry];
        const fs_tile at = node_of_band(tiles, entry);
        if (n == FS_NONE || !is_inhabited(field.side, phi[at.node]) ||
            fabs(phi[at.node]) >= PROFILE_REACH) {
            continue;
        }
        const int end = end_of_chord(links, n);
        const real t = feet[entry].along;
        GLOBAL const fs_trace *from = traces + trace_of(&field, n);
        GLOBAL const fs_trace *to = traces + trace_of(&field, end);
        const real speed = from->sign * between(points[n].old_speed, points[end].old_speed, t);
        const real slope = -between(from->old_slope, to->old_slope, t);
        /* A density that falls away from the front may reach 0, which the profile ignores. */
        if (slope > 0) {
            const front_profile profile = profile_of(table, between(from->density, to->density, t),
                                                     pull_of(&field, from, speed, -slope));
            const real last_w = u[at.node] - step.guess.kept * change[at.node];
            net_rates[at.node] += (float)(truncation_error(&step, &front, field.side, &profile, at,
                                                           slope, from->diffusion_time, last_w) /
                                          from->diffusion_time);
        }
    }
}

#endif

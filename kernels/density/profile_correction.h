/* What the differences of a step miss on the front's profile (front_profile.h). */
#ifndef FS_PROFILE_CORRECTION_H
#define FS_PROFILE_CORRECTION_H

#include "density/stencil.h"
#include "front/along_front.h"
#include "model/front_profile.h"

enum { PROFILE_REACH = FS_BAND - 1 };

INLINE real bdf2_difference(const fs_step *step, real change, real earlier_change)
{
    return change + step->guess.bend_weight * (change - step->ratio * earlier_change);
}

typedef struct {
    GLOBAL const int *slots, *foot_points;
    GLOBAL const fs_foot *feet;
    GLOBAL const fs_link *links;
    GLOBAL const fs_slope_fit *fits;
    GLOBAL const fs_front_terms *front_terms;
} band_data;

/* The differences' errors are those of a flux, a multiple of d^3W/ds^3. Where the correction fades
 * out, that flux must be handed back, or it would stay as an error of order u(h) in the speed.
 * The arrays hold the four neighbours, and then the node. */
INLINE real flux_error(const front_profile *profile, real slope, real moved, const real *depths,
                       const real *rises)
{
    const real own = steepening(profile, rises[4]);
    real flux = 0;
    for (int m = 0; m < 4; m += 2) {
        const real bend =
            (steepening(profile, rises[m]) - own) + (steepening(profile, rises[m + 1]) - own);
        flux += bend * (square(depths[m + 1] - depths[m]) / 48 + square(moved) / 3);
    }
    return slope * flux;
}

/* What the scheme's own differences leave of the equation on the front's profile. */
INLINE real truncation_error(const assembly *in, const band_data *band, int a, int b, real last_w,
                             real earlier)
{
    const int i = in->at.i + a;
    const int j = in->at.j + b;
    const int entry = band_entry(&in->all.grid, band->slots, i, j);
    const int n = entry == FS_NONE ? FS_NONE : band->foot_points[entry];
    if (n == FS_NONE) {
        return 0;
    }
    const int end = end_of_chord(band->links, n);
    const real t = band->feet[entry].along;
    const fs_law here = law_on_front(in->all.species, band->front_terms, n);
    const real side = side_of(&here);
    const real speed =
        side * between(in->all.points[n].old_speed, in->all.points[end].old_speed, t);
    const real slope = -between(band->fits[n].old_slope, band->fits[end].old_slope, t);
    /* A density that falls away from the front may reach 0, which the profile knows nothing of. */
    if (slope <= 0) {
        return 0;
    }
    const front_profile profile =
        profile_of(in->all.table, between(in->all.front_density[n], in->all.front_density[end], t),
                   pull_of(&here, speed, -slope));
    const real depth = -side * in->all.phi[node_of(in, a, b)];
    /* The speed for which the profile holds, which is less where it fades out. */
    const real moved = profile.pull * slope * in->all.step->length / here.diffusion_time;
    enum { NOW = 4, LAST, OLDER, PLACES }; /* after the four neighbours */
    real depths[PLACES] = {0, 0, 0, 0, depth, depth - moved, depth - moved * (1 + earlier)};
    real z[PLACES];
    real rises[PLACES];
    for (int m = 0; m < PLACES; ++m) {
        const int way = 2 * (m & 1) - 1;
        depths[m] = m < NOW
                        ? greater(-side * value_at(&in->all.grid, in->all.phi,
                                                   i + (m < 2 ? way : 0), j + (m < 2 ? 0 : way)),
                                  0)
                        : depths[m];
        z[m] = slope * depths[m];
    }
    unstretch(&profile, PLACES, z, rises);
    const real tangent = slope * steepening(&profile, rises[NOW]);
    real laplacian = 0; /* less the part from the front's curvature, which is no error */
    for (int axis = 0; axis < 2; ++axis) {
        real lengths = 0;
        real bends = 0;
        for (int m = 2 * axis; m < 2 * axis + 2; ++m) {
            const real length = arm_towards(&in->all, i, j, axis, 2 * (m & 1) - 1).length;
            bends += (rises[m] - rises[NOW] - tangent * (depths[m] - depth)) / length;
            lengths += length;
        }
        laplacian += 2 * bends / lengths;
    }
    const real now = table_density(in->all.table, profile.potential + rises[NOW]);
    const real last = table_density(in->all.table, profile.potential + rises[LAST]);
    const real older = table_density(in->all.table, profile.potential + rises[OLDER]);
    /* In a layer thinner than this node's depth, the profile rises far above the density. */
    const real overshoot =
        fabs(last - profile.density) * depth /
        ((depth + 1) * fabs(table_density(in->all.table, last_w) - profile.density) + TINY_SQUARE);
    const real missed = here.diffusion_time * in->all.step->inverse *
                            bdf2_difference(in->all.step, now - last, last - older) -
                        laplacian;
    const real faded = lesser(greater((depth - (PROFILE_REACH - 2)) / 2, 0), 1);
    const real handed_back =
        faded > 0 ? 3 * faded * (1 - faded) * flux_error(&profile, slope, moved, depths, rises) : 0;
    const real beyond_first =
        ramp(R(0.5), 1, depth); /* cells: the first node keeps its correction */
    const real too_high = ramp(1, R(1.3), overshoot); /* times the density */
    const real diffusivity = in->all.species->diffusion_time / here.diffusion_time;
    return diffusivity * (1 - beyond_first * too_high) *
           ((1 - ramp(0, 1, faded)) * missed + handed_back);
}

#endif

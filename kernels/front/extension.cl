/* Orthogonal extension. A node takes the speed at its closest point, which solves
 * grad F . grad phi = 0 exactly, in one pass. The density is continued across the front, which
 * gives a node its history when the front passes it. */
#include "front/along_front.h"
#include "grid/tiles.h"
#include "model/front_profile.h"

/* The density less the front's, a distance d into the vacant side. */
INLINE real continued_excess(const fs_law *species, GLOBAL const fs_slope_fit *from,
                             GLOBAL const fs_slope_fit *to, real t, real d, real speed,
                             bool is_loaded)
{
    const real two_steps = R(1.5); /* cells: farther than the front can move in two steps */
    const real slope = between(from->slope, to->slope, t);
    const real second = between(from->second, to->second, t);
    const real third = between(from->third, to->third, t);
    /* Behind a front too fast for the grid, by V h / D, a continued slope would undershoot. */
    const real too_fast = ramp(R(0.5), R(1.5), fabs(speed) * species->peclet_per_speed);
    const real trust = is_loaded ? 0 : 1 - too_fast;
    d = lesser(d, two_steps);
    return trust * d * (slope + d * (second + d * third));
}

/* A jump in the initial density is gone from a node next to the front within the first step. Taking
 * it away beforehand makes a node just inside the front start like one just outside. */
INLINE real without_jump(GLOBAL const fs_slope_fit *from, GLOBAL const fs_slope_fit *to, real t,
                         real d, real excess)
{
    const real most_rise = 6; /* times the fitted one: any more is a jump */
    return limited(excess, most_rise * fabs(d * between(from->slope, to->slope, t)));
}

/* The change and the bend that take a vacant node to its continued density. */
INLINE void continue_history(real step_ratio, bool is_again, real rise, GLOBAL float *change,
                             GLOBAL float *bend)
{
    *bend = is_again ? *bend + (float)rise : (float)(rise - step_ratio * *change);
    *change = (is_again ? *change : 0) + (float)rise;
}

LIST_KERNEL extend_from_front(const fs_law species, const fs_step step, const int is_loaded,
                              const int is_again, GLOBAL const int *counts,
                              GLOBAL const fs_tile *tiles, GLOBAL const fs_link *links,
                              GLOBAL const fs_point *points, GLOBAL const fs_arc *arcs,
                              GLOBAL const real *front_speed, GLOBAL const int *foot_points,
                              GLOBAL const fs_foot *feet, GLOBAL fs_motion *motion, GLOBAL real *u,
                              GLOBAL float *change, GLOBAL float *bend,
                              GLOBAL const fs_slope_fit *fits, GLOBAL const fs_piece *table,
                              GLOBAL const fs_front_terms *front_terms, GLOBAL real *band_slopes)
{
    const bool stretches = fs_law_has_motility(&species);
    const real jump_depth = R(0.15); /* cells: a node this near loses the first jump at once */
    FOR_EACH (entry, band_size(counts)) {
        const int n = foot_points[entry];
        if (n == FS_NONE) {
            motion[entry].speed = motion[entry].acceleration = 0;
            if (stretches) {
                band_slopes[entry] = 0;
            }
            continue;
        }
        const int end = links[n].next;
        const real t = feet[entry].along;
        const real d = side_of(&species) * feet[entry].distance;
        const bool inhabited = is_inhabited(&species, feet[entry].distance);
        if (species.outside == 0) {
            motion[entry].speed = along_front(links, arcs, front_speed, n, t);
            motion[entry].acceleration =
                step.inverse * between(front_speed[n] - points[n].old_speed,
                                       front_speed[end] - points[end].old_speed, t);
        }
        if (stretches) {
            band_slopes[entry] = between(fits[n].slope, fits[end].slope, t);
        }
        if (inhabited ? !(is_loaded && d > -jump_depth) : d >= FS_DENSITY_REACH - 1) {
            continue;
        }
        const int k = node_of_band(tiles, entry).node;
        const real on_front = potential_of(&species, table, feet[entry].density);
        if (inhabited) {
            /* The first step applies it; until then u is the user's own. */
            change[k] = (float)(on_front +
                                without_jump(fits + n, fits + end, t, d, u[k] - on_front) - u[k]);
            continue;
        }
        const fs_law here = law_on_front(&species, front_terms, n);
        real excess =
            continued_excess(&here, fits + n, fits + end, t, d, motion[entry].speed, is_loaded);
        if (stretches) {
            const front_profile profile = profile_of(
                table, feet[entry].density,
                pull_of(&here, side_of(&species) * motion[entry].speed, band_slopes[entry]));
            const real z = excess;
            unstretch(&profile, 1, &z, &excess);
        }
        const real continued = on_front + excess;
        if (!is_loaded) {
            continue_history(step.ratio, is_again, continued - u[k], change + k, bend + k);
        }
        u[k] = continued;
    }
}

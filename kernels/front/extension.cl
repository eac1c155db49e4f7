/* Orthogonal extension. A node takes the speed at its closest point, which solves
 * grad F . grad phi = 0 exactly, in one pass. Each field is continued across the front, which
 * gives a node its history when the front passes it. */
#include "front/along_front.h"
#include "grid/tiles.h"
#include "model/front_profile.h"
#include "walk/batches.h"

LIST_KERNEL extend_speed(const real per_time, GLOBAL const int *counts, GLOBAL const fs_link *links,
                         GLOBAL const fs_point *points, GLOBAL const fs_arc *arcs,
                         GLOBAL const real *front_speed, GLOBAL const int *foot_points,
                         GLOBAL const fs_foot *feet, GLOBAL fs_motion *motion)
{
    FOR_EACH (entry, band_size(counts)) {
        const int n = foot_points[entry];
        if (n == FS_NONE) {
            motion[entry].speed = motion[entry].acceleration = 0;
            continue;
        }
        const int end = links[n].next;
        const real t = feet[entry].along;
        motion[entry].speed = along_arc(arcs + n, front_speed[links[n].before], front_speed[n],
                                        front_speed[end], front_speed[links[n].after], t);
        motion[entry].acceleration =
            per_time * between(front_speed[n] - points[n].old_speed,
                               front_speed[end] - points[end].old_speed, t);
    }
}

/* The field less its value on the front, a distance d into the vacant side. */
INLINE real continued_excess(GLOBAL const fs_trace *from, GLOBAL const fs_trace *to, real t, real d,
                             real speed)
{
    const real two_steps = R(1.5); /* cells: farther than the front can move in two steps */
    const real slope = between(from->slope, to->slope, t);
    const real second = between(from->second, to->second, t);
    const real third = between(from->third, to->third, t);
    /* Behind a front too fast for the grid, by V h / D, a continued slope would undershoot. */
    const real too_fast = ramp(R(0.5), R(1.5), fabs(speed) * from->peclet_per_speed);
    d = lesser(d, two_steps);
    return (1 - too_fast) * d * (slope + d * (second + d * third));
}

/* A jump in the initial density is gone from a node next to the front within the first step. Taking
 * it away beforehand makes a node just inside the front start like one just outside. */
INLINE real without_jump(GLOBAL const fs_trace *from, GLOBAL const fs_trace *to, real t, real d,
                         real excess)
{
    const real most_rise = 6; /* times the fitted one: any more is a jump */
    return limited(excess, most_rise * fabs(d * between(from->slope, to->slope, t)));
}

/* The differences in time that take a vacant node to its continued density. */
INLINE void continue_history(real step_ratio, bool is_again, real rise, GLOBAL float *change,
                             GLOBAL float *second_change)
{
    *second_change = is_again ? *second_change + (float)rise : (float)(rise - step_ratio * *change);
    *change = (is_again ? *change : 0) + (float)rise;
}

/* A typed motility keeps its slope in the band too, for the next step. */
TEAM_KERNEL continue_field(const fs_equation field, const real step_ratio, const int is_loaded,
                           const int is_again, GLOBAL const int *counts,
                           GLOBAL const fs_tile *tiles, GLOBAL const fs_node_mask *near,
                           GLOBAL const fs_link *links, GLOBAL const fs_arc *arcs,
                           GLOBAL const fs_trace *traces, GLOBAL const int *foot_points,
                           GLOBAL const fs_foot *feet, GLOBAL const fs_motion *motion,
                           GLOBAL const fs_piece *table, GLOBAL real *u, GLOBAL float *change,
                           GLOBAL float *second_change, GLOBAL real *band_slopes)
{
    const real jump_depth = R(0.15); /* cells: a node this near loses the first jump at once */
    FOR_EACH_GROUP (slot, counts[FS_COUNT_TILES]) {
        FOR_EACH_IN_GROUP (place, GENERAL(field.has_motility) ? FS_TILE_NODES : 0) {
            const int entry = slot * FS_TILE_NODES + place;
            const int n = foot_points[entry];
            band_slopes[entry] =
                n == FS_NONE
                    ? 0
                    : between(traces[trace_of(&field, n)].slope,
                              traces[trace_of(&field, links[n].next)].slope, feet[entry].along);
        }
        FOR_EACH_IN_MASK (place, near[2 * slot + 1 - field.side] |
                                     (is_loaded ? near[2 * slot + field.side] : 0)) {
            const int entry = slot * FS_TILE_NODES + place;
            const real d = sign_of(field.side) * feet[entry].distance;
            if (d <= -jump_depth || d >= FS_DENSITY_REACH - 1) {
                continue;
            }
            const int n = foot_points[entry];
            const int k = node_of_tile(tiles[slot], place).node;
            const real t = feet[entry].along;
            GLOBAL const fs_trace *from = traces + trace_of(&field, n);
            GLOBAL const fs_trace *to = traces + trace_of(&field, links[n].next);
            const real density = density_along(&field, links, arcs, traces, n, t);
            const real on_front = potential_of(&field, table, density);
            if (is_inhabited(field.side, feet[entry].distance)) {
                /* The first step applies it; until then u is the user's own. */
                change[k] =
                    (float)(on_front + without_jump(from, to, t, d, u[k] - on_front) - u[k]);
                continue;
            }
            real excess = is_loaded ? 0 : continued_excess(from, to, t, d, motion[entry].speed);
            if (GENERAL(field.has_motility)) {
                const front_profile profile =
                    profile_of(table, density,
                               pull_of(&field, from, from->sign * motion[entry].speed,
                                       between(from->slope, to->slope, t)));
                const real z = excess;
                delinearise(&profile, 1, &z, &excess);
            }
            if (!is_loaded) {
                continue_history(step_ratio, is_again, on_front + excess - u[k], change + k,
                                 second_change + k);
            }
            u[k] = on_front + excess;
        }
    }
}

#if FS_GENERAL

/* New ground gets a field that does not diffuse at its value on the front. So a node that the front
 * is about to reach takes the history that will bring it there just then. */
LIST_KERNEL await_front(const fs_equation field, const fs_step step, GLOBAL const int *counts,
                        GLOBAL const fs_tile *tiles, GLOBAL const fs_link *links,
                        GLOBAL const fs_trace *traces, GLOBAL const int *foot_points,
                        GLOBAL const fs_foot *feet, GLOBAL const fs_motion *motion, GLOBAL real *u,
                        GLOBAL float *change, GLOBAL float *second_change)
{
    const real most_steps = 3; /* no next step is as long */
    FOR_EACH (entry, band_size(counts)) {
        const int n = foot_points[entry];
        if (n == FS_NONE || is_inhabited(field.side, feet[entry].distance)) {
            continue;
        }
        const int k = node_of_band(tiles, entry).node;
        const real cells_a_step = sign_of(field.side) * motion[entry].speed * step.per_cell;
        const real steps =
            lesser(fabs(feet[entry].distance) / greater(cells_a_step, TINY_LENGTH), most_steps);
        GLOBAL const fs_trace *from = traces + trace_of(&field, n);
        GLOBAL const fs_trace *to = traces + trace_of(&field, links[n].next);
        const real rise = step.length * between(from->reaction, to->reaction, feet[entry].along);
        u[k] = between(from->density, to->density, feet[entry].along) - steps * rise;
        change[k] = (float)rise;
        second_change[k] = 0;
    }
}

#endif

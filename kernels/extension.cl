/* Orthogonal extension. A node takes the speed at its closest point, which solves
 * grad F . grad phi = 0 exactly, in one pass. The density is continued across the front, which
 * gives a node its history when the front passes it. */
#include "along_front.h"
#include "model.h"
#include "tiles.h"

/* The density less the front's, a distance d into the vacant side. */
INLINE real continued_excess(const fs_parameters *p, GLOBAL const fs_point *from,
                             GLOBAL const fs_point *to, real t, real d)
{
    const real two_steps = R(1.5); /* cells: farther than the front can move in two steps */
    const real slope = between(from->slope, to->slope, t);
    const real second = between(from->second, to->second, t);
    const real third = between(from->third, to->third, t);
    /* Behind a front too fast for the grid, a continued slope would undershoot. */
    const real peclet = fabs(speed_of_front(p, slope)) * p->peclet_per_speed;
    const real trust = p->mode == FS_MODE_STEP ? 1 - ramp(R(0.5), R(1.5), peclet) : 0;
    d = lesser(d, two_steps);
    return trust * d * (slope + d * (second + d * third));
}

/* A jump in the initial density is gone from a node next to the front within the first step. Taking
 * it away beforehand makes a node just inside the front start like one just outside. */
INLINE real without_jump(GLOBAL const fs_point *from, GLOBAL const fs_point *to, real t, real d,
                         real excess)
{
    return limited(excess, 6 * fabs(d * between(from->slope, to->slope, t)));
}

KERNEL extend_from_front(const fs_parameters p, GLOBAL const int *counts, GLOBAL const int *tiles,
                         GLOBAL const fs_link *links, GLOBAL const fs_point *points,
                         GLOBAL const real *front_speed, GLOBAL const int *foot_points,
                         GLOBAL const fs_foot *feet, GLOBAL fs_motion *motion, GLOBAL real *u)
{
    FOR_EACH (entry, band_size(counts)) {
        const int n = foot_points[entry];
        if (n == FS_NONE) {
            motion[entry].speed = motion[entry].acceleration = 0;
            continue;
        }
        const int end = links[n].next;
        const real t = feet[entry].along;
        const real d = feet[entry].distance;
        motion[entry].speed = along_front(links, points, front_speed, n, t);
        motion[entry].acceleration =
            p.inverse_step * between(front_speed[n] - points[n].old_speed,
                                     front_speed[end] - points[end].old_speed, t);
        if (is_occupied(d) ? p.mode != FS_MODE_STEP && d > R(-0.15) : d < FS_DENSITY_REACH) {
            const band_node node = node_of_band(&p, tiles, entry);
            GLOBAL real *density = u + node.j * p.x.nodes + node.i;
            const real on_front = feet[entry].density;
            *density =
                on_front + (is_occupied(d)
                                ? without_jump(points + n, points + end, t, d, *density - on_front)
                                : continued_excess(&p, points + n, points + end, t, d));
        }
    }
}

/* Orthogonal extension. A node takes the speed at its closest point, which solves
 * grad F . grad phi = 0 exactly, in one pass. The density is continued across the front, which
 * gives a node its history when the front passes it. */
#include "along_front.h"
#include "model.h"
#include "tiles.h"

KERNEL extend_from_front(const fs_parameters p, GLOBAL const int *counts, GLOBAL const int *tiles,
                         GLOBAL const fs_link *links, GLOBAL const fs_point *points,
                         GLOBAL const real *front_speed, GLOBAL const int *foot_points,
                         GLOBAL const fs_foot *feet, GLOBAL fs_motion *motion, GLOBAL real *u)
{
    const real two_steps = R(1.5); /* cells: farther than the front can move in two steps */
    FOR_EACH (entry, band_size(counts)) {
        const int n = foot_points[entry];
        fs_motion extended = {0, 0};
        if (n != FS_NONE) {
            const int end = links[n].next;
            const real t = feet[entry].along;
            extended.speed = along_front(links, points, front_speed, n, t);
            extended.acceleration =
                p.inverse_step * between(front_speed[n] - points[n].old_speed,
                                         front_speed[end] - points[end].old_speed, t);
            if (!is_occupied(feet[entry].distance) && feet[entry].distance < FS_DENSITY_REACH) {
                const band_node node = node_of_band(&p, tiles, entry);
                const real d = lesser(feet[entry].distance, two_steps);
                const real slope = between(points[n].slope, points[end].slope, t);
                const real second = between(points[n].second, points[end].second, t);
                const real third = between(points[n].third, points[end].third, t);
                /* Behind a front too fast for the grid, a continued slope would undershoot. */
                const real peclet = fabs(speed_of_front(&p, slope)) * p.peclet_per_speed;
                const real trust = p.mode == FS_MODE_STEP ? 1 - ramp(R(0.5), R(1.5), peclet) : 0;
                u[node.j * p.x.nodes + node.i] =
                    feet[entry].density + trust * d * (slope + d * (second + d * third));
            }
        }
        motion[entry] = extended;
    }
}

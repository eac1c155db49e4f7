/* What the band's nodes need of each chord, worked out once. */
#include "along_front.h"

/* The mean of the old speeds under exp(-s / length), one way along the front. */
INLINE real old_speed_one_way(GLOBAL const fs_link *links, GLOBAL const fs_point *points, int state,
                              real length)
{
    real sum = 0;
    real left = 1;
    for (int hops = 0; hops < 24 && left > R(1e-7); ++hops) {
        const front_hop hop = hop_from(links, points, state);
        const real x = hop.length / length;
        const real excess = x * (R(0.5) + x * (R(1.0) / 6));
        const real here = points[state >> 1].old_speed;
        left /= 1 + x * (1 + excess); /* exp(-x) */
        sum += left * (x * (1 + excess) * here + excess * (points[hop.end].old_speed - here));
        state = hop.onward;
    }
    return sum + left * points[state >> 1].old_speed;
}

/* The chords on either side give a value's bend, each weighted by its squared length, since points
 * can all but coincide. The filter all but freezes grid noise in the old speed, so `base` is that
 * speed damped. What this takes from a resolved ripple, the filter puts back. */
KERNEL prepare_arcs(const fs_parameters p, GLOBAL const int *counts, GLOBAL const fs_link *links,
                    GLOBAL const fs_point *points, GLOBAL fs_arc *arcs, GLOBAL real *base)
{
    const real tiny = R(1e-12);
    FOR_EACH (n, counts[FS_COUNT_POINTS]) {
        const int end = end_of_chord(links, n);
        const real length = points[n].length;
        const real before =
            links[n].previous == FS_NONE ? length : points[links[n].previous].length;
        const real after = links[end].next == FS_NONE ? length : points[end].length;
        const real scale = length / (square(before) + square(after) + R(0.01));
        const real share_before = scale * before / (before + length + tiny);
        const real share_after = scale * after / (after + length + tiny);
        const real inverse = length > tiny ? 1 / length : 0;
        /* Only the arcs of a resolved front are trusted to bulge. */
        const real k = limited((points[n].curvature + points[end].curvature) / 2, R(0.5));
        const fs_arc arc = {points[n].chord_x * inverse,
                            points[n].chord_y * inverse,
                            length > tiny ? length / 2 : 0,
                            k,
                            sqrt(1 - square(k * length / 2)),
                            share_before * before - share_after * after,
                            share_before * length,
                            share_after * length};
        arcs[n] = arc;
        if (p.filter_length > 0) {
            const real damping = lesser(p.filter_length, R(0.5));
            base[n] = (old_speed_one_way(links, points, 2 * n, damping) +
                       old_speed_one_way(links, points, 2 * n + 1, damping)) /
                      2;
        }
    }
}

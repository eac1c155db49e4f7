/* The curvature K for surface tension, from the front's own points:
 *     K(s) = integral of  window(s - s') d(direction at s').
 * The front is the chain of arcs, so it turns along each arc and at each corner between two.
 *
 * Differences of phi will not do. The filter freezes ripples a few cells long, whose curvature is
 * of order 1 / h^2. The crossings of an oblique front sample that into a smooth error, which feeds
 * the ripple. This integral sums the turns in full, so such ripples cancel. It is exact on a circle
 * of any size, and spreads the turn of a tip or a cusp over the window. On a body of revolution,
 * each arc's curvature round the axis is averaged with its own. */
#include "front/along_front.h"

/* The window is psi - psi'' / 39 on -1 < r < 1, for Wendland's psi = (1 - r)^7 (21 r^3 + 19 r^2 +
 * 7 r + 1). It errs by 3.5e-4 (q reach)^4, and its transform is positive, so that tension never
 * drives a ripple. */
typedef struct {
    real height, tail; /* at r, and the integral from there to 1 */
} window_value;

INLINE window_value window_at(real r)
{
    const real rest = 1 - r;
    const real fade = square(square(rest)) * rest * (R(1.0) / 416);
    const real height = FMA(
        FMA(FMA(FMA(R(15015.0), r, R(-16445.0)), r, R(-41800.0)), r * r, R(5225.0)), r, R(1045.0));
    const real tail =
        FMA(FMA(FMA(FMA(FMA(R(1365.0), r, R(-962.0)), r, R(-5072.0)), r, R(-1902.0)), r, R(203.0)),
            r, R(208.0));
    const window_value value = {fade * height, fade * rest * tail};
    return value;
}

/* A walk from a state of along_front.h onward, without the corner that it starts at. */
typedef struct {
    int state;
    real r, tail, along_arcs, at_corners;
} turning;

INLINE turning turn_further(GLOBAL const fs_link *links, GLOBAL const fs_point *points,
                            GLOBAL const fs_arc *arcs, real per_cell, turning way)
{
    const front_hop hop = hop_from(links, points, way.state);
    const real r = lesser(FMA(hop.length, per_cell, way.r), 1);
    const window_value here = window_at(r);
    const turning further = {
        hop.onward, r, here.tail,
        FMA(arcs[hop.chord].both_curvatures, way.tail - here.tail, way.along_arcs),
        FMA(arcs[hop.end].corner, here.height, way.at_corners)};
    return further;
}

/* The two ways go abreast, since each waits on its links. */
INLINE real turn_around(GLOBAL const fs_link *links, GLOBAL const fs_point *points,
                        GLOBAL const fs_arc *arcs, int n, real reach)
{
    const int most_hops =
        4 * (int)reach + 16; /* only a speck needs more, and its K is at the limit */
    const real per_cell = 1 / reach;
    turning ahead = {2 * n, 0, R(0.5), 0, 0};
    turning behind = {2 * n + 1, 0, R(0.5), 0, 0};
    for (int hops = 0; hops < most_hops && lesser(ahead.r, behind.r) < 1; ++hops) {
        ahead = turn_further(links, points, arcs, per_cell, ahead);
        behind = turn_further(links, points, arcs, per_cell, behind);
    }
    return FMA(ahead.at_corners, per_cell, ahead.along_arcs) +
           FMA(behind.at_corners, per_cell, behind.along_arcs);
}

LIST_KERNEL average_curvature(const real reach, GLOBAL const int *counts,
                              GLOBAL const fs_link *links, GLOBAL const fs_arc *arcs,
                              GLOBAL fs_point *points)
{
    FOR_EACH (n, counts[FS_COUNT_POINTS]) {
        const real curvature = arcs[n].corner * window_at(0).height / reach +
                               turn_around(links, points, arcs, n, reach);
        points[n].mean_curvature = limited(curvature, 1);
    }
}

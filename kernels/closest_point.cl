/* Each band node's closest point on the front, taken as a chain of circular arcs. */
#include "along_front.h"
#include "tiles.h"

typedef struct {
    int point;
    real x, y; /* from the point to the node */
} nearby_point;

INLINE nearby_point nearest_point(const fs_parameters *p, GLOBAL const node_mask *masks,
                                  GLOBAL const int *first_points, GLOBAL const fs_link *links,
                                  GLOBAL const fs_point *points, band_node node)
{
    nearby_point best = {FS_NONE, 0, 0};
    real least = square(FS_BAND + R(0.1));
    const int end_i = reach_end(p->x, node.i);
    const int end_j = reach_end(p->y, node.j);
    for (int j = reach_start(p->y, node.j); j < end_j; j = next_tile_start(p->y, j)) {
        for (int i = reach_start(p->x, node.i); i < end_i; i = next_tile_start(p->x, i)) {
            const int tile = tile_at(p, wrap(p->x, i), wrap(p->y, j));
            if ((masks[2 * tile] | masks[2 * tile + 1]) == 0) {
                continue;
            }
            const int image_i = node.i - i + wrap(p->x, i);
            const int image_j = node.j - j + wrap(p->y, j);
            const int end = first_points[tile] + crossings_in_tile(masks, tile);
            for (int n = first_points[tile]; n < end; ++n) {
                const real offset = points[n].offset;
                const real x = (real)(image_i - links[n].i) - (links[n].axis == 0 ? offset : 0);
                const real y = (real)(image_j - links[n].j) - (links[n].axis == 1 ? offset : 0);
                const real distance_squared = square(x) + square(y);
                if (distance_squared < least) {
                    least = distance_squared;
                    best.point = n;
                    best.x = x;
                    best.y = y;
                }
            }
        }
    }
    return best;
}

typedef struct {
    real distance, along;
} arc_foot;

/* The closest point to (x, y) on the arc from point n, which is at the origin, to point `end`. */
INLINE arc_foot foot_on_arc(GLOBAL const fs_point *points, int n, int end, real x, real y)
{
    const real chord_x = points[n].chord_x;
    const real chord_y = points[n].chord_y;
    const real length = points[n].length;
    if (length > R(1e-12)) {
        /* Only the arcs of a resolved front are trusted to bulge. */
        const real k = limited((points[n].curvature + points[end].curvature) / 2, R(0.5));
        const real radius = length / 2;
        const real s = (x * chord_x + y * chord_y) / length - radius;
        const real z = (x * chord_y - y * chord_x) / length;
        const real g =
            k * (square(s) + square(z) - square(radius)) + 2 * z * sqrt(1 - square(k * radius));
        const real stretch = sqrt(greater(1 + k * g, 0)); /* distance from the centre, times k */
        if (fabs(s) < radius * stretch && 1 + k * z > 0) {
            const arc_foot inside = {fabs(g) / (1 + stretch), R(0.5) + s / (stretch * length)};
            return inside;
        }
    }
    const real to_start = square(x) + square(y);
    const real to_end = square(x - chord_x) + square(y - chord_y);
    const arc_foot at_end = {sqrt(lesser(to_start, to_end)), to_end < to_start ? 1 : 0};
    return at_end;
}

/* The closest point on the arcs on either side of the nearest front point. Where an arc has next to
 * no length, the one beyond it counts too. Returns the arc's first point, or FS_NONE. */
INLINE int closest_arc(GLOBAL const fs_link *links, GLOBAL const fs_point *points, nearby_point at,
                       arc_foot *best)
{
    const real stub = R(0.05);
    int arcs = points[at.point].length < stub ? 2 : 1;
    for (int back = 0; back < 2 && links[at.point].previous != FS_NONE; ++back) {
        at.point = links[at.point].previous;
        at.x += points[at.point].chord_x;
        at.y += points[at.point].chord_y;
        ++arcs;
        if (points[at.point].length >= stub) {
            break;
        }
    }
    int n = FS_NONE;
    for (; arcs > 0 && links[at.point].next != FS_NONE; --arcs) {
        const int next = links[at.point].next;
        const arc_foot foot = foot_on_arc(points, at.point, next, at.x, at.y);
        if (foot.distance < best->distance) {
            *best = foot;
            n = at.point;
        }
        at.x -= points[at.point].chord_x;
        at.y -= points[at.point].chord_y;
        at.point = next;
    }
    return n;
}

/* The front moves less than a cell in a step, so the band gains only nodes next to it. */
INLINE bool is_beyond_band(const fs_parameters *p, GLOBAL const real *phi, band_node node)
{
    return p->mode == FS_MODE_STEP && fabs(value_at(p, phi, node.i, node.j)) >= FS_BAND &&
           fabs(value_at(p, phi, node.i - 1, node.j)) >= FS_BAND &&
           fabs(value_at(p, phi, node.i + 1, node.j)) >= FS_BAND &&
           fabs(value_at(p, phi, node.i, node.j - 1)) >= FS_BAND &&
           fabs(value_at(p, phi, node.i, node.j + 1)) >= FS_BAND;
}

KERNEL find_closest_points(const fs_parameters p, GLOBAL const int *counts, GLOBAL const int *tiles,
                           GLOBAL const node_mask *masks, GLOBAL const int *first_points,
                           GLOBAL const fs_link *links, GLOBAL const fs_point *points,
                           GLOBAL const real *front_density, GLOBAL const real *phi,
                           GLOBAL int *foot_points, GLOBAL fs_foot *feet)
{
    FOR_EACH (entry, band_size(counts)) {
        const band_node node = node_of_band(&p, tiles, entry);
        foot_points[entry] = FS_NONE;
        if (!node.exists || is_beyond_band(&p, phi, node)) {
            continue;
        }
        const nearby_point nearest = nearest_point(&p, masks, first_points, links, points, node);
        arc_foot best = {FS_BAND, 0};
        const int n =
            nearest.point == FS_NONE ? FS_NONE : closest_arc(links, points, nearest, &best);
        if (n == FS_NONE) {
            continue;
        }
        const int end = links[n].next;
        const bool occupied = is_occupied(phi[node.j * p.x.nodes + node.i]);
        const fs_foot foot = {occupied ? -greater(best.distance, R(1e-20)) : best.distance,
                              best.along,
                              best.distance < FS_DENSITY_REACH
                                  ? along_front(links, points, front_density, n, best.along)
                                  : front_density[n],
                              between(points[n].normal_x, points[end].normal_x, best.along),
                              between(points[n].normal_y, points[end].normal_y, best.along)};
        foot_points[entry] = n;
        feet[entry] = foot;
    }
}

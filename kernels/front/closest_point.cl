/* Each band node's closest point on the front, taken as a chain of circular arcs, and from
 * that its phi. A work-group takes a tile. */
#include "front/along_front.h"
#include "front/nearest_point.h"
#include "walk/batches.h"

typedef struct {
    int point;
    real x, y; /* from the point to the node */
} nearby_point;

/* From a point to a node along one axis, by the nearest periodic image. */
INLINE real separation(fs_axis axis, int cells, real offset)
{
    if (!axis.periodic || (2 * cells > 2 - axis.nodes && 2 * cells < axis.nodes)) {
        return (real)cells - offset;
    }
    const real gap = 2 * ((real)cells - offset);
    const int laps = gap > (real)axis.nodes ? 1 : gap < -(real)axis.nodes ? -1 : 0;
    return (real)(cells - laps * axis.nodes) - offset;
}

typedef struct {
    real distance, along;
} arc_foot;

/* A node's place from the middle of a chord: s along it, and z across. */
typedef struct {
    real s, z, curvature, radius, cosine;
} arc_view;

INLINE arc_view view_from(GLOBAL const fs_arc *arc, real x, real y)
{
    const arc_view view = {FMA(x, arc->tangent_x, y * arc->tangent_y) - arc->radius,
                           FMA(x, arc->tangent_y, -y * arc->tangent_x), arc->curvature, arc->radius,
                           arc->cosine};
    return view;
}

/* The foot on the arc's circle. Its distance is below 0 unless the node lies across the arc. */
INLINE arc_foot foot_across(arc_view v)
{
    const real k = v.curvature;
    const real g = FMA(k, square(v.s) + square(v.z) - square(v.radius), 2 * v.z * v.cosine);
    const real ratio_squared = FMA(k, g, R(1.0)); /* the distance from the centre, times k */
    const real ratio = sqrt(greater(ratio_squared, 0));
    const real width = 2 * ratio * v.radius;
    const real inverse = 1 / greater((1 + ratio) * width, TINY_SUM);
    const real distance = fabs(g) * width * inverse;
    const bool is_across =
        (int)(square(v.s) < square(v.radius) * ratio_squared) & (int)(1 + k * v.z > 0);
    const arc_foot foot = {is_across ? distance : -1, FMA(v.s * (1 + ratio), inverse, R(0.5))};
    return foot;
}

/* Keeps the closest point to (x, y) on an arc that starts at the origin, if it beats `best`. */
INLINE bool try_arc(GLOBAL const fs_arc *arc, real x, real y, arc_foot *best)
{
    const arc_view v = view_from(arc, x, y);
    arc_foot foot = foot_across(v);
    if (foot.distance < 0) {
        const real squared =
            v.radius > 0 ? square(fabs(v.s) - v.radius) + square(v.z) : square(x) + square(y);
        if (squared >= square(best->distance)) {
            return false;
        }
        foot.distance = sqrt(squared);
        foot.along = v.s > 0 ? 1 : 0;
    }
    if (foot.distance < best->distance) {
        *best = foot;
        return true;
    }
    return false;
}

#define STUB R(0.05) /* cells: a chord this short has no direction to trust */

/* The closest point on the arcs on either side of the nearest front point. Where an arc has next to
 * no length, the one beyond it counts too. Returns the arc's first point, or FS_NONE. */
INLINE int closest_arc(GLOBAL const fs_link *links, GLOBAL const fs_point *points,
                       GLOBAL const fs_arc *arcs, nearby_point at, arc_foot *best)
{
    int count = points[at.point].length < STUB ? 2 : 1;
    IN_TURN
    for (int back = 0; back < 2 && links[at.point].previous != FS_NONE; ++back) {
        at.point = links[at.point].previous;
        at.x += points[at.point].chord_x;
        at.y += points[at.point].chord_y;
        ++count;
        if (points[at.point].length >= STUB) {
            break;
        }
    }
    int n = FS_NONE;
    IN_TURN
    for (; count > 0 && links[at.point].next != FS_NONE; --count) {
        const int next = links[at.point].next;
        if (try_arc(arcs + at.point, at.x, at.y, best)) {
            n = at.point;
        }
        at.x -= points[at.point].chord_x;
        at.y -= points[at.point].chord_y;
        at.point = next;
    }
    return n;
}

/* As a rule a node lies across the arc on its side of the line that halves the angle at its nearest
 * point. Where that is in doubt, the view has no radius. */
INLINE int likely_arc(GLOBAL const fs_link *links, GLOBAL const fs_point *points,
                      GLOBAL const fs_arc *arcs, nearby_point at, arc_view *view)
{
    const int previous = links[at.point].previous == FS_NONE ? at.point : links[at.point].previous;
    const int is_behind = FMA(at.x, arcs[previous].tangent_x + arcs[at.point].tangent_x,
                              at.y * (arcs[previous].tangent_y + arcs[at.point].tangent_y)) < 0;
    const int n = at.point + is_behind * (previous - at.point);
    *view = view_from(arcs + n, FMA((real)is_behind, points[previous].chord_x, at.x),
                      FMA((real)is_behind, points[previous].chord_y, at.y));
    const bool is_sure =
        previous != at.point && 2 * lesser(arcs[previous].radius, arcs[at.point].radius) >= STUB;
    view->radius = is_sure ? view->radius : 0;
    return n;
}

INLINE nearby_point seen_from(const grid_view *grid, GLOBAL const fs_link *links,
                              GLOBAL const fs_point *points, int n, fs_tile node)
{
    const real up = (real)links[n].axis * points[n].offset;
    const nearby_point at = {n, separation(grid->x, node.i - links[n].i, points[n].offset - up),
                             separation(grid->y, node.j - links[n].j, up)};
    return at;
}

/* Resetting a node next to the front moves the front a little, so that is done only where phi is
 * some 10% off a distance, as it is after a merger. */
INLINE real reinitialised(real phi, real distance)
{
    const real near = R(2.5); /* cells: the crossings' cubics read no farther */
    const real far = near + 1;
    const real slight = R(0.05); /* of the distance, and in cells next to the front */
    const real large = R(0.15);
    const real size = fabs(distance);
    const real miss = fabs(phi - distance);
    if (size >= far) {
        return distance;
    }
    const real drifted =
        miss > slight * (size + slight) ? ramp(slight, large, miss / (size + slight)) : 0;
    const real reset = greater(ramp(near, far, size), drifted);
    return (1 - reset) * phi + reset * distance;
}

/* Gives a node its phi and its foot. Returns its side, as a bit, if it is within the density's
 * reach. */
INLINE int settle_node(GLOBAL const fs_link *links, GLOBAL const fs_point *points, bool is_raw,
                       int n, arc_foot best, GLOBAL real *phi, GLOBAL fs_foot *foot)
{
    const real distance = is_occupied(*phi) ? -greater(best.distance, TINY_SUM) : best.distance;
    *phi = is_raw ? distance : reinitialised(*phi, distance);
    if (n == FS_NONE) {
        return 0;
    }
    foot->distance = distance;
    foot->along = best.along;
    if (best.distance >= FS_DENSITY_REACH) {
        return 0;
    }
    const int end = links[n].next;
    foot->normal_x = between(points[n].normal_x, points[end].normal_x, best.along);
    foot->normal_y = between(points[n].normal_y, points[end].normal_y, best.along);
    return is_occupied(distance) ? FS_HOLDS_INSIDE : FS_HOLDS_OUTSIDE;
}

INLINE fs_node_mask nodes_with(LOCAL const int *values, int wanted)
{
    const int in_half = FS_TILE_NODES / 2;
    unsigned low = 0;
    unsigned high = 0;
    for (int place = 0; place < in_half; ++place) {
        low |= (unsigned)(values[place] == wanted) << place;
        high |= (unsigned)(values[in_half + place] == wanted) << place;
    }
    return (fs_node_mask)high << in_half | low;
}

/* `near` masks each tile's nodes within the density's reach, inside the front and outside. */
TEAM_KERNEL find_closest_points(const fs_mesh mesh, GLOBAL const int *directory, const int is_raw,
                                GLOBAL const int *counts, GLOBAL const fs_tile *tiles,
                                GLOBAL const fs_crossings *crossings, GLOBAL const fs_link *links,
                                GLOBAL const fs_point *points, GLOBAL const fs_arc *arcs,
                                GLOBAL const fs_shore_node *shore, GLOBAL real *phi,
                                GLOBAL int *foot_points, GLOBAL fs_foot *feet,
                                GLOBAL fs_node_mask *near)
{
    const grid_view grid = view_of(mesh, directory);
    LOCAL float least[FS_TILE_NODES];
    LOCAL int nearest[FS_TILE_NODES];
    LOCAL real distances[FS_TILE_NODES];
    LOCAL real alongs[FS_TILE_NODES];
    const nearest_points found = {least, nearest};
    FOR_EACH_GROUP (slot, counts[FS_COUNT_TILES]) {
        const fs_tile corner = tiles[slot];
        find_nearest(&grid, shore, crossings, links, points, corner, found);
        FOR_EACH_BATCH (batch, FS_TILE_NODES) {
            /* The roots and quotients are taken in a vector loop of their own. */
            real s[TILE_BATCH], z[TILE_BATCH], curvature[TILE_BATCH], radius[TILE_BATCH],
                cosine[TILE_BATCH];
            for (int m = 0; m < size_of(batch); ++m) {
                const fs_tile node = node_of_tile(corner, batch.first + m);
                const int n =
                    exists(&grid, node) ? point_of_tag(nearest[batch.first + m]) : FS_NONE;
                arc_view view = {0, 0, 0, 0, 0};
                foot_points[slot * FS_TILE_NODES + batch.first + m] =
                    n == FS_NONE ? FS_NONE
                                 : likely_arc(links, points, arcs,
                                              seen_from(&grid, links, points, n, node), &view);
                s[m] = view.s, z[m] = view.z, curvature[m] = view.curvature;
                radius[m] = view.radius, cosine[m] = view.cosine;
            }
            FOR_EACH_IN_BATCH (m, batch) {
                const arc_view view = {s[m], z[m], curvature[m], radius[m], cosine[m]};
                const arc_foot foot = foot_across(view);
                distances[batch.first + m] = foot.distance;
                alongs[batch.first + m] = foot.along;
            }
        }
        GROUP_BARRIER();
        FOR_EACH_IN_GROUP (place, FS_TILE_NODES) {
            const int entry = slot * FS_TILE_NODES + place;
            if (foot_points[entry] != FS_NONE &&
                !(distances[place] >= 0 && distances[place] < FS_BAND)) {
                arc_foot best = {FS_BAND, 0};
                foot_points[entry] =
                    closest_arc(links, points, arcs,
                                seen_from(&grid, links, points, point_of_tag(nearest[place]),
                                          node_of_tile(tiles[slot], place)),
                                &best);
                distances[place] = best.distance;
                alongs[place] = best.along;
            }
        }
        GROUP_BARRIER();
        FOR_EACH_IN_GROUP (place, FS_TILE_NODES) {
            const int entry = slot * FS_TILE_NODES + place;
            const fs_tile node = node_of_tile(tiles[slot], place);
            const int n = foot_points[entry];
            const arc_foot best = {n == FS_NONE ? FS_BAND : distances[place], alongs[place]};
            nearest[place] = exists(&grid, node) ? settle_node(links, points, is_raw, n, best,
                                                               phi + node.node, feet + entry)
                                                 : 0;
        }
        GROUP_BARRIER();
        FOR_EACH_IN_GROUP (side, 2) {
            near[2 * slot + side] = nodes_with(nearest, FS_HOLDS_INSIDE << side);
        }
        GROUP_BARRIER();
    }
}

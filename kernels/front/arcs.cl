/* What the band's nodes need of each chord, worked out once. */
#include "front/along_front.h"
#include "grid/revolution.h"
#include "grid/shore.h"

/* A front that keeps its right angle to an edge of the curvature k has a speed that goes as 1 + k d,
 * at a distance d from it. So a walk takes a hidden point's speed back to the edge, and beyond that
 * takes it on at the same slope. A mere reflection would wear a kink into it in every step. */
INLINE real old_speed_on_walk(const grid_view *grid, GLOBAL const fs_shore_node *shore,
                              GLOBAL const fs_link *links, GLOBAL const fs_point *points, int n,
                              real k, bool is_reflected)
{
    if (k == 0) {
        return points[n].old_speed;
    }
    const real d = shore_of_point(grid, shore, links + n, points[n].offset).distance;
    return points[n].old_speed * (1 - k * (d < 0 ? d : is_reflected ? 2 * d : 0));
}

/* The mean of the old speeds under exp(-s / length), one way along the front. */
INLINE real old_speed_one_way(const grid_view *grid, GLOBAL const fs_shore_node *shore,
                              GLOBAL const fs_link *links, GLOBAL const fs_point *points, int state,
                              real length, real k)
{
    const real negligible = R(1e-7); /* weight: single precision's last digit */
    real sum = 0;
    real left = 1;
    real here = old_speed_on_walk(grid, shore, links, points, state >> 1, k, false);
    bool is_reflected = false;
    for (int hops = 0; hops < MOST_HOPS && left > negligible; ++hops) {
        const front_hop hop = hop_from(links, points, state);
        const real x = hop.length / length;
        const real excess = x * (R(0.5) + x * (R(1.0) / 6));
        is_reflected ^= k != 0 && ((hop.onward ^ state) & 1) != 0 &&
                        !ends_on_wall(grid->x, grid->y, links[state >> 1]);
        const real next = old_speed_on_walk(grid, shore, links, points, hop.end, k, is_reflected);
        left /= 1 + x * (1 + excess); /* exp(-x) */
        sum += left * (x * (1 + excess) * here + excess * (next - here));
        state = hop.onward;
        here = next;
    }
    return sum + left * here;
}

/* Only the arcs of a resolved front are trusted to bulge. */
INLINE real arc_curvature(GLOBAL const fs_link *links, GLOBAL const fs_point *points, int n)
{
    const real most_curvature = R(0.5); /* per cell */
    return limited((points[n].curvature + points[end_of_chord(links, n)].curvature) / 2,
                   most_curvature);
}

typedef struct {
    real x, y;      /* the chord's direction */
    real half_turn; /* from there to the arc's direction, at either end */
} heading;

INLINE heading heading_of(GLOBAL const fs_link *links, GLOBAL const fs_point *points, int n)
{
    const real pointless = R(1e-4); /* cells: a chord this short takes its direction from phi */
    const int end = links[n].next;
    const real x = points[n].chord_x - pointless * (points[n].normal_y + points[end].normal_y);
    const real y = points[n].chord_y + pointless * (points[n].normal_x + points[end].normal_x);
    const real inverse = 1 / sqrt(square(x) + square(y) + TINY_SQUARE);
    const real sine = arc_curvature(links, points, n) * points[n].length / 2;
    const heading way = {x * inverse, y * inverse, sine + sine * square(sine) / 6};
    return way;
}

/* How a front goes on beyond a wall that lies along `axis`. */
INLINE heading reflected(heading way, int axis)
{
    const heading image = {axis == 0 ? -way.x : way.x, axis == 0 ? way.y : -way.y, way.half_turn};
    return image;
}

/* By Pade's arctangent of a quarter of the angle, since devices differ in the last bit of atan2. */
INLINE real angle_between(heading from, heading to)
{
    const real t = sqrt(square(to.x - from.x) + square(to.y - from.y)) /
                   (2 + sqrt(square(to.x + from.x) + square(to.y + from.y)));
    const real angle = 4 * t * (15 + 4 * t * t) / (15 + 9 * t * t);
    return from.x * to.y < from.y * to.x ? -angle : angle;
}

/* The edge's mean normal over the front's first few cells, by a walk from a hidden point. At the
 * edge itself it may turn within a cell, and tension would then ring at a corner. The weights are
 * continuous for the same reason, and leave out an edge that faces this one. */
INLINE shore_view shore_from_afar(const grid_view *grid, GLOBAL const fs_shore_node *shore,
                                  GLOBAL const fs_link *links, GLOBAL const fs_point *points,
                                  int state, shore_view contact)
{
    const real reach = 8; /* cells */
    shore_view sum = {0, contact.normal_x * TINY_LENGTH, contact.normal_y * TINY_LENGTH, 0, 0};
    shore_view last = {0, 0, 0, 0, 0};
    real left = reach;
    for (int hops = 0; hops < MOST_HOPS && left > 0; ++hops) {
        const front_hop hop = hop_from(links, points, state);
        const shore_view at = shore_of_point(grid, shore, links + hop.end, points[hop.end].offset);
        left -= hop.length;
        const real weight =
            greater(left, 0) * greater(at.distance, 0) *
            ramp(R(-0.7), 0, FMA(at.normal_x, contact.normal_x, at.normal_y * contact.normal_y));
        sum.normal_x += hop.length * FMA(weight, at.normal_x, last.normal_x);
        sum.normal_y += hop.length * FMA(weight, at.normal_y, last.normal_y);
        last.normal_x = weight * at.normal_x;
        last.normal_y = weight * at.normal_y;
        state = hop.onward;
    }
    return sum;
}

/* Where a chord enters an obstacle or leaves one, the turn between its arc and the edge's normal.
 */
INLINE real turn_at_shore(const grid_view *grid, GLOBAL const fs_shore_node *shore,
                          GLOBAL const fs_link *links, GLOBAL const fs_point *points, int n)
{
    const int end = links[n].next;
    const shore_view from = shore_of_point(grid, shore, links + n, points[n].offset);
    const shore_view to = shore_of_point(grid, shore, links + end, points[end].offset);
    const real open = open_part(from.distance, to.distance);
    const bool enters = from.distance > 0;
    const real share = enters ? open : 1 - open;
    const shore_view contact = {0, between(from.normal_x, to.normal_x, share),
                                between(from.normal_y, to.normal_y, share), 0, 0};
    if (!enters && to.distance <= 0) {
        return 0;
    }
    const shore_view edge =
        shore_from_afar(grid, shore, links, points, enters ? 2 * end + 1 : 2 * n, contact);
    const real x = edge.normal_x;
    const real y = edge.normal_y;
    const real inverse = (real)(enters ? -1 : 1) / sqrt(square(x) + square(y) + TINY_SQUARE);
    const heading normal = {x * inverse, y * inverse, 0};
    const heading chord = heading_of(links, points, n);
    return (real)(enters ? 1 : -1) * angle_between(chord, normal) -
           chord.half_turn * (2 * open - 1);
}

/* A walk passes a point in an obstacle twice, but the front's end only once. */
INLINE real corner_at(const grid_view *grid, GLOBAL const fs_shore_node *shore,
                      GLOBAL const fs_link *links, GLOBAL const fs_point *points, int n)
{
    const int previous = links[n].previous;
    const bool is_last = links[n].next == FS_NONE;
    if (shore_of_point(grid, shore, links + n, points[n].offset).distance <= 0) {
        return (real)(is_last || previous == FS_NONE ? 2 : 1) *
               ((is_last ? 0 : turn_at_shore(grid, shore, links, points, n)) +
                (previous == FS_NONE ? 0 : turn_at_shore(grid, shore, links, points, previous)));
    }
    if ((is_last || previous == FS_NONE) && !ends_on_wall(grid->x, grid->y, links[n])) {
        return 0;
    }
    const heading in = heading_of(links, points, previous == FS_NONE ? n : previous);
    const heading out = heading_of(links, points, is_last ? previous : n);
    return angle_between(previous == FS_NONE ? reflected(in, links[n].axis) : in,
                         is_last ? reflected(out, links[n].axis) : out) -
           (in.half_turn + out.half_turn);
}

/* n_y / y at the arc's middle, which is exact on a sphere. */
INLINE real curvature_round_axis(GLOBAL const fs_link *links, GLOBAL const fs_point *points, int n)
{
    if (links[n].next == FS_NONE) {
        return 0;
    }
    const real normal_y = -heading_of(links, points, n).x;
    const real bulge = arc_curvature(links, points, n) * square(points[n].length) / 8;
    const real y = height_of_point(links, points, n) + points[n].chord_y / 2 + bulge * normal_y;
    return limited(normal_y / greater(y, TINY_LENGTH), 1);
}

/* At 45 degrees every other chord can have next to no length, but two together always have some. */
INLINE front_hop two_hops(GLOBAL const fs_link *links, GLOBAL const fs_point *points, int state)
{
    const front_hop first = hop_from(links, points, state);
    front_hop both = hop_from(links, points, first.onward);
    both.length = points[both.chord].length + points[first.chord].length;
    return both;
}

/* The two chords on either side give a value's second difference, each weighted by its squared
 * length. The filter all but freezes grid noise in the old speed, so `base` is that speed damped.
 * What this takes from a resolved ripple, the filter puts back. */
LIST_KERNEL prepare_arcs(const fs_mesh mesh, GLOBAL const int *directory,
                         GLOBAL const fs_shore_node *shore, const int has_tension,
                         const real filter_length, GLOBAL const int *counts, GLOBAL fs_link *links,
                         GLOBAL const fs_point *points, GLOBAL fs_arc *arcs, GLOBAL real *base)
{
    const grid_view grid = view_of(mesh, directory);
    const real least_spans = R(0.25); /* cells squared: round a speck, values are linear */
    const real most_damping = R(0.5); /* cells: the length of the grid's noise */
    FOR_EACH (n, counts[FS_COUNT_POINTS]) {
        const front_hop before = two_hops(links, points, 2 * n + 1);
        const front_hop after = two_hops(links, points, 2 * end_of_chord(links, n));
        const real length = points[n].length;
        const real spans = greater(square(before.length) + square(after.length), least_spans);
        const real share_before =
            length / spans * before.length / (before.length + length + TINY_LENGTH);
        const real share_after =
            length / spans * after.length / (after.length + length + TINY_LENGTH);
        const real inverse = length > TINY_LENGTH ? 1 / length : 0;
        const real k = arc_curvature(links, points, n);
        const int end = end_of_chord(links, n);
        const shore_view from = shore_of_point(&grid, shore, links + n, points[n].offset);
        const shore_view to = shore_of_point(&grid, shore, links + end, points[end].offset);
        const real packing = open_part(from.distance, to.distance) / walked_part(from, to);
        const fs_arc arc = {points[n].chord_x * inverse,
                            points[n].chord_y * inverse,
                            length > TINY_LENGTH ? length / 2 : 0,
                            k,
                            sqrt(1 - square(k * length / 2)),
                            k * packing + (has_tension && is_revolved(mesh.y)
                                               ? curvature_round_axis(links, points, n)
                                               : 0),
                            has_tension ? corner_at(&grid, shore, links, points, n) : 0,
                            share_before * before.length - share_after * after.length,
                            share_before * length,
                            share_after * length};
        arcs[n] = arc;
        links[n].before = before.end;
        links[n].after = after.end;
        if (filter_length > 0) {
            const real damping = lesser(filter_length, most_damping);
            const real bend = from.curvature;
            base[n] = (old_speed_one_way(&grid, shore, links, points, 2 * n, damping, bend) +
                       old_speed_one_way(&grid, shore, links, points, 2 * n + 1, damping, bend)) /
                      2 * (1 + bend * lesser(from.distance, 0));
        }
    }
}

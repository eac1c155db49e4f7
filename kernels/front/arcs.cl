/* What the band's nodes need of each chord, worked out once. */
#include "front/contact.h"
#include "grid/revolution.h"

/* The mean of the old speeds under exp(-s / length), one way along the front. Only from a point
 * that `is_near` an obstacle can the walk reach one. */
INLINE real old_speed_one_way(const grid_view *grid, GLOBAL const fs_shore_node *shore,
                              GLOBAL const fs_link *links, GLOBAL const fs_point *points, int state,
                              real length, bool is_near)
{
    const real negligible = R(1e-7); /* weight: single precision's last digit */
    real sum = 0;
    real left = 1;
    real here = old_speed_at_edge(grid, shore, links, points, state >> 1, is_near);
    for (int hops = 0; hops < MOST_HOPS && fabs(left) > negligible; ++hops) {
        const front_hop hop = hop_from(links, points, state);
        const real x = hop.length / length;
        const real excess = x * (R(0.5) + x * (R(1.0) / 6));
        if (is_near && ((hop.onward ^ state) & 1) != 0) {
            const real bend = length * bend_at_end(grid, shore, links, points, state >> 1);
            left *= (1 - bend) / (1 + bend);
        }
        const real next = old_speed_at_edge(grid, shore, links, points, hop.end, is_near);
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

/* Where a chord enters an obstacle or leaves one, the turn between its arc and the edge's normal.
 */
INLINE real turn_at_shore(const grid_view *grid, GLOBAL const fs_shore_node *shore,
                          GLOBAL const fs_link *links, GLOBAL const fs_point *points, int n)
{
    const int end = links[n].next;
    const shore_view from = shore_for_turn(grid, shore, links, points, n);
    const shore_view to = shore_for_turn(grid, shore, links, points, end);
    const real open = open_part(from.distance, to.distance);
    const bool enters = from.distance > 0;
    const real share = enters ? open : 1 - open;
    const shore_view contact = {.normal_x = between(from.normal_x, to.normal_x, share),
                                .normal_y = between(from.normal_y, to.normal_y, share)};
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
    if (shore_for_turn(grid, shore, links, points, n).distance <= 0) {
        return (real)(is_last || previous == FS_NONE ? 2 : 1) *
               ((is_last ? 0 : turn_at_shore(grid, shore, links, points, n)) +
                (previous == FS_NONE ? 0 : turn_at_shore(grid, shore, links, points, previous)));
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
        const real in_sight = open_part(from.distance, to.distance) / walked_part(from, to);
        const real turning =
            has_tension ? share_of_turn(&grid, shore, links, points, n, from.distance) : 1;
        const fs_arc arc = {points[n].chord_x * inverse,
                            points[n].chord_y * inverse,
                            length > TINY_LENGTH ? length / 2 : 0,
                            k,
                            sqrt(1 - square(k * length / 2)),
                            turning * k * in_sight + (has_tension && is_revolved(mesh.y)
                                                          ? curvature_round_axis(links, points, n)
                                                          : 0),
                            has_tension ? bend_at_end(&grid, shore, links, points, n) : 0,
                            has_tension ? turning * corner_at(&grid, shore, links, points, n) : 0,
                            share_before * before.length - share_after * after.length,
                            share_before * length,
                            share_after * length};
        arcs[n] = arc;
        links[n].before = before.end;
        links[n].after = after.end;
        if (filter_length > 0) {
            const real damping = lesser(filter_length, most_damping);
            const bool is_near = from.distance < FS_BAND;
            base[n] =
                (old_speed_one_way(&grid, shore, links, points, 2 * n, damping, is_near) +
                 old_speed_one_way(&grid, shore, links, points, 2 * n + 1, damping, is_near)) /
                2 * (1 + from.curvature * lesser(from.distance, 0));
        }
    }
}

/* Where a front with surface tension meets an obstacle. It keeps its right angle to an edge of the
 * curvature k, so its speed goes as 1 + k d at a distance d from there. At a corner k has no bound:
 * the front then stands, and swings round it.
 *
 * A walk that a mere mirror sent back would level that slope, which costs an order, and at a corner
 * would move a front that cannot follow. So under the weight exp(-s / l), what comes back counts by
 * (1 - k l) / (1 + k l), which is exact for that slope. */
#ifndef FS_CONTACT_H
#define FS_CONTACT_H

#include "front/along_front.h"
#include "grid/shore.h"

/* Whether the front ends at a point because an obstacle lets it be traced no farther. */
INLINE bool ends_ashore(const grid_view *grid, fs_link link)
{
    return has_obstacles(grid->x) && (link.next == FS_NONE || link.previous == FS_NONE) &&
           !ends_on_wall(grid->x, grid->y, link);
}

/* That k, or 0 unless the front ends ashore at the point. It is taken from the front's first few
 * cells, where the edge's normals fan out at k / (1 + k d). */
INLINE real bend_at_end(const grid_view *grid, GLOBAL const fs_shore_node *shore,
                        GLOBAL const fs_link *links, GLOBAL const fs_point *points, int n)
{
    const real reach = R(3.5);         /* cells */
    const real least_rest = R(0.2);    /* of 1 / (1 + k d) */
    const real most_hollow = R(-0.05); /* per cell: a notch is passed too soon to count */
    real fanning = 0;
    real rest = TINY_LENGTH;
    real left = ends_ashore(grid, links[n]) ? reach : 0;
    for (int hops = 0, state = 2 * n; hops < MOST_HOPS && left > 0; ++hops) {
        const front_hop hop = hop_from(links, points, state);
        const shore_view at = shore_of_point(grid, shore, links + hop.end, points[hop.end].offset);
        left -= hop.length;
        const real weight = hop.length * greater(left, 0) * greater(at.distance, 0);
        fanning = FMA(weight, at.fanning, fanning);
        rest = FMA(weight, greater(1 - at.fanning * at.distance, least_rest), rest);
        state = hop.onward;
    }
    return greater(fanning / rest, most_hollow);
}

/* The share of the front's turn that counts, at a point that far from the edge. A corner leaves the
 * front's angle free, and the mirror bends its last cell or two into a hook. */
INLINE real share_of_turn(const grid_view *grid, GLOBAL const fs_shore_node *shore,
                          GLOBAL const fs_link *links, GLOBAL const fs_point *points, int n,
                          real distance)
{
    const real hook = 1 - ramp(R(0.5), 2, distance);
    real bend = 0;
    for (int way = 0; hook > 0 && way < 2; ++way) {
        int end = n;
        for (int hops = 0; hops < MOST_HOPS; ++hops) {
            const int next = way == 0 ? links[end].next : links[end].previous;
            end = next == FS_NONE ? end : next;
        }
        bend = greater(bend, bend_at_end(grid, shore, links, points, end));
    }
    return 1 - hook * ramp(R(0.2), R(0.8), bend);
}

/* A walk takes a hidden point to lie on the edge, so it takes the speed back to there. */
INLINE real old_speed_at_edge(const grid_view *grid, GLOBAL const fs_shore_node *shore,
                              GLOBAL const fs_link *links, GLOBAL const fs_point *points, int n,
                              bool is_near)
{
    if (!is_near) {
        return points[n].old_speed;
    }
    const shore_view at = shore_of_point(grid, shore, links + n, points[n].offset);
    return points[n].old_speed * (1 - at.curvature * lesser(at.distance, 0));
}

/* The edge's mean normal over the front's first few cells, by a walk from a hidden point. At the
 * edge itself it may turn within a cell, and tension would then ring at a corner. The weights are
 * continuous for the same reason, and leave out an edge that faces this one. */
INLINE shore_view shore_from_afar(const grid_view *grid, GLOBAL const fs_shore_node *shore,
                                  GLOBAL const fs_link *links, GLOBAL const fs_point *points,
                                  int state, shore_view contact)
{
    const real reach = 5; /* cells */
    shore_view sum = {.normal_x = contact.normal_x * TINY_LENGTH,
                      .normal_y = contact.normal_y * TINY_LENGTH};
    shore_view last = {0};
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

/* A front that ends just short of the edge counts as reaching it, or its turn would come and go. */
INLINE shore_view shore_for_turn(const grid_view *grid, GLOBAL const fs_shore_node *shore,
                                 GLOBAL const fs_link *links, GLOBAL const fs_point *points, int n)
{
    shore_view view = shore_of_point(grid, shore, links + n, points[n].offset);
    view.distance = ends_ashore(grid, links[n]) ? lesser(view.distance, 0) : view.distance;
    return view;
}

#endif

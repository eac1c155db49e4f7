/* Interpolation between front points. */
#ifndef FS_ALONG_FRONT_H
#define FS_ALONG_FRONT_H

#include "model/equation.h"

INLINE int end_of_chord(GLOBAL const fs_link *links, int n)
{
    return links[n].next == FS_NONE ? n : links[n].next;
}

/* Of a point at which the front ends. Else that is within an obstacle, where it goes straight on.
 */
INLINE bool ends_on_wall(fs_axis x, fs_axis y, fs_link link)
{
    const fs_axis across = link.axis == 0 ? y : x;
    const int index = link.axis == 0 ? link.j : link.i;
    return !has_cell(across, index) || !has_cell(across, index - 1);
}

/* Its y, in cells. */
INLINE real height_of_point(GLOBAL const fs_link *links, GLOBAL const fs_point *points, int n)
{
    return (real)links[n].j + (links[n].axis == 1 ? points[n].offset : 0);
}

/* The value a share t along an arc, to third order, from those at its link's four points. */
INLINE real along_arc(GLOBAL const fs_arc *arc, real before, real start, real end, real after,
                      real t)
{
    const real rise = end - start;
    const real second = arc->of_rise * rise + (arc->of_rise_after * (after - end) -
                                               arc->of_rise_before * (start - before));
    return start + t * (rise - (1 - t) * second);
}

/* A field's density there, on the arc from point n. */
INLINE real density_along(const fs_equation *field, GLOBAL const fs_link *links,
                          GLOBAL const fs_arc *arcs, GLOBAL const fs_trace *traces, int n, real t)
{
    return field->tension == 0 && !GENERAL(field->has_front_law)
               ? field->on_front
               : along_arc(arcs + n, traces[trace_of(field, links[n].before)].density,
                           traces[trace_of(field, n)].density,
                           traces[trace_of(field, end_of_chord(links, n))].density,
                           traces[trace_of(field, links[n].after)].density, t);
}

enum { MOST_HOPS = 24 }; /* of a walk of a few cells; only a speck has more */

/* A walk along the front: state 2n goes forward from point n, and 2n + 1 backward. It takes next to
 * no length to reach the front's end in an obstacle and come back, so that edge reflects it too. */
typedef struct {
    int end, onward; /* the next point, and the state there */
    int chord;       /* the point at which the chord to there starts */
    real length;
} front_hop;

INLINE front_hop hop_from(GLOBAL const fs_link *links, GLOBAL const fs_point *points, int state)
{
    const int n = state >> 1;
    const bool turns = ((state & 1) == 0 ? links[n].next : links[n].previous) == FS_NONE;
    const bool forward = ((state & 1) == 0) != turns; /* a wall reflects */
    const int end = forward ? links[n].next : links[n].previous;
    const int chord = forward ? n : end;
    const front_hop hop = {end, 2 * end + (forward ? 0 : 1), chord, points[chord].span};
    return hop;
}

#endif

/* Interpolation between front points. */
#ifndef FS_ALONG_FRONT_H
#define FS_ALONG_FRONT_H

#include "portable/portable.h"

INLINE int end_of_chord(GLOBAL const fs_link *links, int n)
{
    return links[n].next == FS_NONE ? n : links[n].next;
}

/* The value a share t along the chord from point n, to third order. */
INLINE real along_front(GLOBAL const fs_link *links, GLOBAL const fs_arc *arcs,
                        GLOBAL const real *values, int n, real t)
{
    const int end = end_of_chord(links, n);
    const real rise = values[end] - values[n];
    const real rise_before = values[n] - values[links[n].before];
    const real rise_after = values[links[n].after] - values[end];
    const real bend = arcs[n].of_rise * rise +
                      (arcs[n].of_rise_after * rise_after - arcs[n].of_rise_before * rise_before);
    return values[n] + t * (rise - (1 - t) * bend);
}

enum { MOST_HOPS = 24 }; /* of a walk of a few cells; only a speck has more */

/* A walk along the front: state 2n goes forward from point n, and 2n + 1 backward. */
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
    const front_hop hop = {end, 2 * end + (forward ? 0 : 1), chord, points[chord].length};
    return hop;
}

#endif

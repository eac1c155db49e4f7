/* Along one axis of a level, on the device and on the host. The includer defines `real` and INLINE.
 *
 * A coarse level has half the cells, rounded up, evenly spaced. After an odd count its node I lies
 * at 2 I - drift on the finer level, with a drift that grows from 0 to 1 across the domain. So
 * every level is uniform, with the same walls. */
#ifndef FS_AXES_H
#define FS_AXES_H

#include "shared/values.h"

INLINE int cells_of(fs_axis axis)
{
    return axis.nodes - 1 + axis.periodic;
}

/* The node that stands for index i: its periodic image, or its mirror image in a wall. */
INLINE int wrap(fs_axis axis, int i)
{
    while ((unsigned)i >= (unsigned)axis.nodes) {
        i = axis.periodic ? (i < 0 ? i + axis.nodes : i - axis.nodes)
                          : (i < 0 ? -i : 2 * axis.nodes - 2 - i);
    }
    return i;
}

/* Whether a cell lies between nodes i and i + 1. */
INLINE bool has_cell(fs_axis axis, int i)
{
    return axis.periodic || (i >= 0 && i < axis.nodes - 1);
}

INLINE real trapezium_weight(fs_axis axis, int i)
{
    return (int)(i >= axis.nodes)                                               ? 0
           : (int)!axis.periodic & ((int)(i == 0) | (int)(i == axis.nodes - 1)) ? (real)0.5F
                                                                                : 1;
}

/* Of a node within the level: its block's entry in the directory, and its quadrant there. */
INLINE int cell_at(const fs_mesh *grid, int i, int j)
{
    return grid->first_cell + (int)((unsigned)j / FS_BLOCK) * grid->x.blocks +
           (int)((unsigned)i / FS_BLOCK);
}

INLINE int quadrant_at(int i, int j)
{
    return (int)((unsigned)j / FS_QUADRANT % 2 * 2 + (unsigned)i / FS_QUADRANT % 2);
}

/* Whether the sweeps of the block with node i reach a held wall. */
INLINE bool nears_held_wall(fs_axis axis, int i)
{
    const int first = i & -FS_BLOCK;
    return (axis.held_low && first == 0) ||
           (axis.held_high && first + FS_BLOCK + FS_SWEEPS >= axis.nodes);
}

/* The nodes of Lagrange's interpolation. Levels overlap by two or three cells, so an error in a
 * value is one in a flux, of an order less. Six nodes keep that under the stencil's error. */
enum { WINDOW = 6 };

typedef struct {
    real place; /* from the first */
    int first, count;
} window;

/* At a `fraction` of a cell past a node. It starts `slip` nodes later than a central one would. The
 * density has no image beyond a held wall. */
INLINE window window_around(fs_axis axis, int node, real fraction, int slip)
{
    int first = node - (WINDOW / 2 - 1) + slip;
    first = axis.held_high && first > axis.nodes - WINDOW ? axis.nodes - WINDOW : first;
    first = axis.held_low && first < 0 ? 0 : first;
    const window found = {(real)(node - first) + fraction, fraction == 0 ? node : first,
                          fraction == 0 ? 1 : WINDOW};
    return found;
}

/* On the coarser level, at node i of the finer. */
INLINE window window_above(fs_axis fine, fs_axis coarse, int i)
{
    const real drift = coarse.drifts ? (real)i / (real)cells_of(fine) : 0;
    return window_around(coarse, i >> 1, ((real)(i & 1) + drift) / 2, 0);
}

INLINE real weight_in(window nodes, int m)
{
    if (nodes.count == 1) {
        return 1;
    }
    const int from_end = m < WINDOW / 2 ? m : WINDOW - 1 - m;
    if (nodes.place == (real)(WINDOW - 1) / 2) { /* the usual case */
        return from_end == 0 ? (real)3 / 256 : from_end == 1 ? (real)-25 / 256 : (real)150 / 256;
    }
    real weight = from_end == 0 ? (real)1 / 120 : from_end == 1 ? (real)1 / 24 : (real)1 / 12;
#pragma GCC unroll 6
    for (int n = 0; n < WINDOW; ++n) {
        weight *= n == m ? 1 : nodes.place - (real)n;
    }
    return (m & 1) == 0 ? -weight : weight;
}

/* That with which the finer node 2 node - WINDOW + m interpolates from a coarse node. */
INLINE real weight_below(fs_axis fine, fs_axis coarse, int node, int m)
{
    const window nodes = window_above(fine, coarse, 2 * node - WINDOW + m);
    const int place = node - nodes.first;
    return place >= 0 && place < nodes.count ? weight_in(nodes, place) : 0;
}

/* All those, as shares of their sum. */
INLINE void weights_below(fs_axis fine, fs_axis coarse, int node, real weights[2 * WINDOW])
{
    real sum = 0;
    for (int m = 0; m < 2 * WINDOW; ++m) {
        weights[m] = weight_below(fine, coarse, node, m);
        sum += weights[m];
    }
    for (int m = 0; m < 2 * WINDOW; ++m) {
        weights[m] /= sum;
    }
}

#endif

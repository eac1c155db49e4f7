/* A coarse node whose transfers reach both sides of a wall would carry the solve's error through
 * it, and growth would amplify that. So such a node is sealed: it is closed, as if the wall were
 * thicker. A field that is steady, or nearly so, cannot spare those nodes, and has regions.cl
 * instead. */
#ifndef FS_STRADDLING_H
#define FS_STRADDLING_H

#include "grid/blocks.h"
#include "multigrid/faces.h"

/* A square of a level's nodes, a row of bits each. Its middle is place (FS_SWEEPS, FS_SWEEPS). */
enum { SQUARE_SIDE = 2 * FS_SWEEPS + 1 };

typedef struct {
    unsigned open[SQUARE_SIDE];
    unsigned east[SQUARE_SIDE], north[SQUARE_SIDE]; /* joined to that neighbour */
} node_square;

INLINE void read_square(block_faces faces, int middle, node_square *nodes)
{
    IN_TURN
    for (int b = SQUARE_SIDE - 1; b >= 0; --b) {
        const int first = middle + (b - FS_SWEEPS) * faces.pitch - FS_SWEEPS;
        unsigned open = 0;
        unsigned east = 0;
        unsigned north = 0;
        IN_TURN
        for (int a = 0; a < SQUARE_SIDE; ++a) {
            open |= (unsigned)(faces.volumes[first + a] > 0) << a;
            east |= (unsigned)(faces.x[first + a] > 0) << a;
            north |= (unsigned)(faces.y[first + a] > 0) << a;
        }
        nodes->open[b] = open;
        nodes->east[b] = east & open & open >> 1;
        nodes->north[b] = b + 1 < SQUARE_SIDE ? north & open & nodes->open[b + 1] : 0;
    }
}

/* Adds to `reached` all that is joined to it within the square. */
INLINE void flood(const node_square *nodes, unsigned *reached)
{
    for (unsigned gained = 1; gained != 0;) {
        gained = 0;
        IN_TURN
        for (int b = 0; b < SQUARE_SIDE; ++b) {
            const unsigned row = reached[b];
            reached[b] |= (row & nodes->east[b]) << 1 | (row >> 1 & nodes->east[b]) |
                          (b > 0 ? reached[b - 1] & nodes->north[b - 1] : 0) |
                          (b + 1 < SQUARE_SIDE ? reached[b + 1] & nodes->north[b] : 0);
            gained |= reached[b] ^ row;
        }
    }
}

/* Whether the open nodes of two ranges about a finer level's place `middle` fall apart. */
INLINE bool straddles_wall(block_faces faces, int middle, index_range across, index_range up)
{
    node_square nodes;
    read_square(faces, middle, &nodes);
    const unsigned columns = bits_between(across.first + FS_SWEEPS, across.end + FS_SWEEPS);
    unsigned reached[SQUARE_SIDE] = {0};
    bool has_seed = false;
    unsigned apart = 0;
    IN_TURN
    for (int b = up.first + FS_SWEEPS; b < up.end + FS_SWEEPS; ++b) {
        const unsigned open = nodes.open[b] & columns;
        if (open != 0 && !has_seed) {
            has_seed = true;
            reached[b] = BIT(lowest_bit(open));
            flood(&nodes, reached);
        }
        apart |= open & ~reached[b];
    }
    return apart != 0;
}

#endif

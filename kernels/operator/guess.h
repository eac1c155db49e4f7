/* A step's guess g on a block and its halo, in local memory. */
#ifndef FS_GUESS_H
#define FS_GUESS_H

#include "grid/blocks.h"
#include "operator/rows.h"
#include "walk/patches.h"

enum { GUESS_NODES = (FS_BLOCK + 2) * (FS_BLOCK + 2) };

/* g = u + step. The two are differenced apart, so that single precision loses no digits. */
typedef struct {
    real u[GUESS_NODES];
    float step[GUESS_NODES], source[GUESS_NODES];
} guess_patch;

INLINE void take_node(const fs_equation *field, const fs_step *step, bool is_stored,
                      fs_node_state node, int k, LOCAL guess_patch *g)
{
    g->u[k] = node.u;
    g->step[k] = guessed_step(step->guess, node.change, node.second_change);
    g->source[k] = source_at(field, step, is_stored, node);
}

/* `ring` has the nodes round the block that its level does not store. */
INLINE void gather_guess(const fs_equation *field, const fs_step *step, const grid_view *grid,
                         const patch *at, state_arrays from, GLOBAL const float *rates,
                         GLOBAL const fs_node_state *ring, LOCAL guess_patch *g)
{
    const bool is_stored = GENERAL(field->has_rates);
    FOR_EACH_SPAN (s, grid, at) {
        if (is_coarser(field->side, s.slot)) {
            for (int b = 0; b < s.rows; ++b) {
                for (int a = 0; a < s.columns; ++a) {
                    take_node(field, step, is_stored,
                              ring[place_in_ring(s.a + a, s.b + b, at->height)], place_in(s, a, b),
                              g);
                }
            }
        } else if (is_stored) {
            BY_WIDTH(s, 1,
                     take_node(field, step, true,
                               state_with_rate(from, rates, node_in_span(s, a, b)),
                               place_in(s, a, b), g))
        } else {
            BY_WIDTH(s, 1,
                     take_node(field, step, false, state_at(from, node_in_span(s, a, b)),
                               place_in(s, a, b), g))
        }
    }
    GROUP_BARRIER();
}

/* Of g, along x for a stride of 1, and along y for the patch's pitch. */
INLINE real second_difference(LOCAL const guess_patch *g, int k, int stride)
{
    LOCAL const real *u = g->u + k;
    LOCAL const float *step = g->step + k;
    return ((u[-stride] - u[0]) + (u[stride] - u[0])) +
           (real)((step[-stride] - step[0]) + (step[stride] - step[0]));
}

#endif

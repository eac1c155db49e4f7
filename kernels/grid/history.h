/* A field's last three values in time, as backward differences, and what a step makes of them. */
#ifndef FS_HISTORY_H
#define FS_HISTORY_H

#include "portable/portable.h"

typedef struct {
    GLOBAL const real *u;
    GLOBAL const float *change, *second_change;
    GLOBAL const float *rates; /* NULL unless they are stored, and wanted */
} state_arrays;

INLINE fs_node_state state_at(state_arrays from, int k)
{
    const fs_node_state state = {from.u[k], from.change[k], from.second_change[k],
                                 GENERAL(from.rates != 0) ? from.rates[k] : 0};
    return state;
}

/* For a vector loop, which cannot ask whether there are rates. */
INLINE fs_node_state state_with_rate(state_arrays from, GLOBAL const float *rates, int k)
{
    const fs_node_state state = {from.u[k], from.change[k], from.second_change[k], rates[k]};
    return state;
}

/* For a loop with work enough to hide it: asks for row b of the next slot. */
INLINE void fetch_row_ahead(state_arrays state, int first_node, int b)
{
    const int next = FS_BLOCK_NODES + b * FS_BLOCK;
    FETCH_AHEAD(state.u + first_node, next, FS_BLOCK);
    FETCH_AHEAD(state.change + first_node, next, FS_BLOCK);
    FETCH_AHEAD(state.second_change + first_node, next, FS_BLOCK);
}

/* From u to the step's guess. */
INLINE float guessed_step(fs_guess guess, float change, float second_change)
{
    return FMA(guess.of_change, change, guess.of_second * second_change);
}

/* W at the guess, and its changes over the last two steps. */
typedef struct {
    real w, change, before;
} node_past;

INLINE node_past past_of(const fs_step *step, fs_node_state node)
{
    const float to_guess = guessed_step(step->guess, node.change, node.second_change);
    const real second = step->guess.second_kept * node.second_change;
    const real change = FMA(step->guess.kept, node.change, to_guess);
    const real earlier = step->ratio > 0 ? 1 / step->ratio : 0;
    const node_past past = {node.u + (real)to_guess, change, earlier * (change - second)};
    return past;
}

/* dt du/dt by BDF2, from the changes over the last two steps. */
INLINE real bdf2_difference(const fs_step *step, real change, real earlier_change)
{
    return change + step->guess.second_weight * (change - step->ratio * earlier_change);
}

#endif

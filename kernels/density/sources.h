/* The source of a row: (h^2 / D) (reaction - du/dt) at the guess. */
#ifndef FS_SOURCES_H
#define FS_SOURCES_H

#include "density/stencil.h"

/* Where the reaction is taken. */
INLINE real extrapolated(const fs_step *step, fs_node_state node)
{
    return node.u + (real)(guessed_step(step->guess, node.change, node.bend) -
                           step->guess.bend_unseen * step->guess.bend_kept * node.bend);
}

INLINE float source_of(const equations *all, fs_node_state node, real rate)
{
    const fs_guess guess = all->step->guess;
    const float change = FMA(guess.kept, node.change, guessed_step(guess, node.change, node.bend));
    const float dt_du_dt = FMA(guess.bend_weight, guess.bend_kept * node.bend, change);
    return (float)(all->species->diffusion_time * FMA(-all->step->inverse, (real)dt_du_dt, rate));
}

INLINE fs_node_state gathered_at(const assembly *in, int place)
{
    const fs_node_state node = {in->u[place], in->source[place], in->guessed[place]};
    return node;
}

INLINE void replace_history(const assembly *in, int place, real rate)
{
    const fs_node_state node = gathered_at(in, place);
    in->guessed[place] = guessed_step(in->all.step->guess, node.change, node.bend);
    in->source[place] = source_of(&in->all, node, rate);
}

#endif

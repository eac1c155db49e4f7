/* A field's reaction, on a batch of a block's nodes. */
#ifndef FS_REACTION_H
#define FS_REACTION_H

#include "model/equation.h"
#include "terms/findings.h"

typedef struct {
    bool has_motility;
    fs_guess guess;
    fs_program program;
    formulas all;
    state_arrays state;
    GLOBAL const fs_piece *table;
    GLOBAL const real *layers, *planes;
} reaction_term;

INLINE void evaluate_rates(const reaction_term *f, const placing *where, fs_block block, int slot,
                           node_batch batch, registers *values)
{
    const int first = slot * FS_BLOCK_NODES + batch.first;
    const fs_scales scales = where->scales;
    if (f->program.takes_place) {
        place_batch(where, block.i, block.j, FS_BLOCK, batch, values);
    }
    const int densities = f->program.takes_density ? size_of(batch) : 0;
    FOR_EACH_ALONG (m, 0, f->has_motility ? 0 : densities) {
        values->of[FS_OP_U][m] =
            scales.density * extrapolated(f->guess, state_at(f->state, first + m));
    }
    FOR_EACH_ALONG (m, 0, f->has_motility ? densities : 0) {
        values->of[FS_OP_U][m] =
            scales.density *
            table_density(f->table, extrapolated(f->guess, state_at(f->state, first + m)));
    }
    const stored_values stored = {
        f->layers + (size_t)(slot * f->program.layer_count) * FS_BLOCK_NODES + batch.first,
        f->planes + (scales.plane_nodes > 0 ? first : 0), scales.plane_nodes, 0};
    evaluate(f->all, f->program, stored, batch, values);
}

/* In the user's units, at which the reaction was taken. */
INLINE real density_taken(const reaction_term *f, const placing *where, int k)
{
    const real w = extrapolated(f->guess, state_at(f->state, k));
    return where->scales.density * (f->has_motility ? table_density(f->table, w) : w);
}

#endif

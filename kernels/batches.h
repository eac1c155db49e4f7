/* Tables in vector loops. A CPU takes a batch of nodes in passes: it finds their pieces, looks them
 * up one by one, and does the rest together. A GPU's batch is one node. */
#ifndef FS_BATCHES_H
#define FS_BATCHES_H

#include "grid.h"
#include "model.h"

enum { BATCH = FS_WHOLE_ROWS ? 64 : 1 };

INLINE node_run batch_from(node_run run, int first)
{
    run.end = lesser_int(first + BATCH, run.end);
    run.first = first;
    return run;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): the first arguments are names to declare. */
#define FOR_EACH_BATCH(batch, run)                                                                 \
    for (node_run batch = batch_from(run, run.first); batch.first < run.end;                       \
         batch = batch_from(run, batch.end))
/* Node m of the batch has the index index_in(batch, m). They must not depend on each other. */
#define FOR_EACH_IN_BATCH(m, batch)                                                                \
    VECTORISE                                                                                      \
    for (int m = 0; m < batch.end - batch.first; ++m)
/* NOLINTEND(bugprone-macro-parentheses) */

INLINE int index_in(node_run batch, int m)
{
    return batch.row_start + batch.first + m;
}

typedef enum { DENSITY, DENSITY_SLOPE, REACTION } table_term;

INLINE real term_on(GLOBAL const fs_piece *piece, table_term term, real w)
{
    const cubic own = cubic_of(piece, term == REACTION ? piece->reaction : piece->density);
    return term == DENSITY_SLOPE ? cubic_slope(own, w, 0) : cubic_at(own, w);
}

/* Returns whether all the nodes have the same piece, as where the density is level. */
INLINE bool find_pieces(node_run batch, const real *w, int *pieces)
{
    FOR_EACH_IN_BATCH (m, batch) {
        pieces[m] = piece_index(w[m]);
    }
    int differences = 0;
    for (int m = 0; m < batch.end - batch.first; ++m) {
        differences |= pieces[m] ^ pieces[0];
    }
    return differences == 0;
}

/* Replaces each potential by the term's value there. */
INLINE void look_up(GLOBAL const fs_piece *table, table_term term, node_run batch, real *w)
{
    int pieces[BATCH];
    if (find_pieces(batch, w, pieces)) {
        GLOBAL const fs_piece *piece = table + pieces[0];
        FOR_EACH_IN_BATCH (m, batch) {
            w[m] = term_on(piece, term, w[m]);
        }
        return;
    }
    for (int m = 0; m < batch.end - batch.first; ++m) {
        w[m] = term_on(table + pieces[m], term, w[m]);
    }
}

#endif

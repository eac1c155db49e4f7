/* Tables in vector loops. A CPU takes a batch of nodes in passes: it finds their pieces, looks them
 * up one by one, and does the rest together. A GPU's batch is one node. */
#ifndef FS_BATCHES_H
#define FS_BATCHES_H

#include "walk/strips.h"

#include "shared/pieces.h"

enum { BATCH = FS_WHOLE_ROWS ? 64 : 1 };

/* Of consecutive indices. */
typedef struct {
    int first, end;
} node_batch;

INLINE node_batch batch_from(int first, int end)
{
    const node_batch batch = {first, lesser_int(first + BATCH, end)};
    return batch;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): the first arguments are names to declare. */
/* A group shares the indices below `count`. */
#define FOR_EACH_BATCH(batch, count)                                                               \
    FOR_EACH_IN_GROUP (batch##_index, ((count) + BATCH - 1) / BATCH)                               \
        for (node_batch batch = batch_from(batch##_index * BATCH, count); batch.end > 0;           \
             batch.end = 0)
/* Node m of the batch has the index batch.first + m. They must not depend on each other. */
#define FOR_EACH_IN_BATCH(m, batch) FOR_EACH_ALONG (m, 0, batch.end - batch.first)
/* NOLINTEND(bugprone-macro-parentheses) */

typedef enum { DENSITY, REACTION } table_term;

INLINE real term_on(GLOBAL const fs_piece *piece, table_term term, real w)
{
    return cubic_at(cubic_of(piece, term == REACTION ? piece->reaction : piece->density), w);
}

/* Returns whether all the nodes have the same piece, as where the density is level. */
INLINE bool find_pieces(node_batch batch, const real *w, int *pieces)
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
INLINE void look_up(GLOBAL const fs_piece *table, table_term term, node_batch batch, real *w)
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

typedef struct {
    cubic density, rate;
    real reach;
} local_terms;

INLINE local_terms terms_on(GLOBAL const fs_piece *piece)
{
    const local_terms near = {cubic_of(piece, piece->density), cubic_of(piece, piece->reaction),
                              piece->reach};
    return near;
}

/* Each node's piece, laid out for vector loops. */
typedef struct {
    real origin[BATCH], scale[BATCH], reach[BATCH], u[4][BATCH], f[4][BATCH];
} piece_batch;

INLINE void gather(GLOBAL const fs_piece *table, node_batch batch, const int *pieces,
                   piece_batch *to)
{
    for (int m = 0; m < batch.end - batch.first; ++m) {
        GLOBAL const fs_piece *piece = table + pieces[m];
        to->origin[m] = piece->origin;
        to->scale[m] = piece->scale;
        to->reach[m] = piece->reach;
#pragma GCC unroll 4
        for (int power = 0; power < 4; ++power) {
            to->u[power][m] = piece->density[power];
            to->f[power][m] = piece->reaction[power];
        }
    }
}

INLINE local_terms terms_in(const piece_batch *b, int m)
{
    const local_terms near = {
        {b->origin[m], b->scale[m], b->u[0][m], b->u[1][m], b->u[2][m], b->u[3][m]},
        {b->origin[m], b->scale[m], b->f[0][m], b->f[1][m], b->f[2][m], b->f[3][m]},
        b->reach[m]};
    return near;
}

#endif

/* Work that is done in passes. A CPU takes a batch of nodes through each, and a GPU one node. */
#ifndef FS_BATCHES_H
#define FS_BATCHES_H

#include "walk/strips.h"

enum { BATCH = FS_WHOLE_ROWS ? 256 : 1, TILE_BATCH = FS_WHOLE_ROWS ? FS_TILE_NODES : 1 };
enum { FETCH_DISTANCE = 1024 };

/* Of consecutive indices. */
typedef struct {
    int first, end;
} node_batch;

INLINE node_batch batch_from(int first, int end)
{
    const node_batch batch = {first, lesser_int(first + BATCH, end)};
    return batch;
}

INLINE int size_of(node_batch batch)
{
    return BATCH == 1 ? 1 : batch.end - batch.first;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): the first arguments are names to declare. */
/* A group shares the indices below `count`. */
#define FOR_EACH_BATCH(batch, count)                                                               \
    FOR_EACH_IN_GROUP (batch##_index, ((count) + BATCH - 1) / BATCH)                               \
        for (node_batch batch = batch_from(batch##_index * BATCH, count); batch.end > 0;           \
             batch.end = 0)
/* Node m of the batch has the index batch.first + m. They must not depend on each other. */
#define FOR_EACH_IN_BATCH(m, batch) FOR_EACH_ALONG (m, 0, size_of(batch))
/* For a value so cheap that its loop would cost more: a whole batch is unrolled, in parts. */
#define SET_BATCH(to, m, batch, value)                                                             \
    if (size_of(batch) == BATCH) {                                                                 \
        for (int m##_first = 0; m##_first < BATCH; m##_first += TILE_BATCH) {                      \
            FOR_EACH_ALONG (m, m##_first, m##_first + TILE_BATCH) {                                \
                (to)[m] = (value);                                                                 \
            }                                                                                      \
        }                                                                                          \
    } else {                                                                                       \
        FOR_EACH_IN_BATCH (m, batch) {                                                             \
            (to)[m] = (value);                                                                     \
        }                                                                                          \
    }
/* A group shares the nodes of a tile that have a bit in the mask. */
#define FOR_EACH_IN_MASK(place, mask)                                                              \
    FOR_EACH_BATCH (place##_batch, FS_TILE_NODES)                                                  \
        FOR_EACH_BIT (place, (mask) & (~(fs_node_mask)0 >> (FS_TILE_NODES - TILE_BATCH)            \
                                                               << place##_batch.first))
/* NOLINTEND(bugprone-macro-parentheses) */

#endif

/* The five-point operator of one multigrid level, each row divided by its diagonal:
 *     e - wx (e_west + e_east) - wy (e_south + e_north) = r.
 * The unknown is a correction, which is 0 at vacant nodes, so two weights serve at the front too.
 * It is small, so single precision serves under a double-precision residual. */
#ifndef FS_STENCIL_H
#define FS_STENCIL_H

#include "grid.h"

INLINE float neighbour_sum(node_run run, GLOBAL const float *e, int k, float wx, float wy)
{
    return wx * (e[k + run.west] + e[k + run.east]) + wy * (e[k + run.south] + e[k + run.north]);
}

INLINE float defect(node_run run, GLOBAL const float *r, GLOBAL const float *e, int k, float wx,
                    float wy)
{
    return r[k] - e[k] + neighbour_sum(run, e, k, wx, wy);
}

/* A CPU's prefetcher follows rows, but not the narrow column of mixed blocks, so this fetches the
 * next row's part. */
INLINE void prefetch_next_row(node_run run, GLOBAL const void *field, int item_size)
{
    GLOBAL const char *row =
        (GLOBAL const char *)field + (long)(run.row_start + run.north) * item_size;
    for (int byte = run.first * item_size; FS_WHOLE_ROWS && byte < run.end * item_size;
         byte += 64) {
        PREFETCH(row + byte);
    }
    PREFETCH(row + run.end * item_size - 1);
}

INLINE void prefetch_weights(node_run run, GLOBAL const float *wx, GLOBAL const float *wy)
{
    prefetch_next_row(run, wx, sizeof(float));
    prefetch_next_row(run, wy, sizeof(float));
}

/* (wx + wy) times this is 1 in a regular row, and tends to 0 as the front pins the node. */
INLINE float freedom_scale(const fs_parameters *p)
{
    return (float)(1 / (p->weight_x + p->weight_y));
}

#endif

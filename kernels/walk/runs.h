/* How a kernel reaches the nodes of a level: in runs, which a CPU vectorises, and which on a GPU
 * are one node long. A stencil sees only an index and the offsets to its neighbours. */
#ifndef FS_RUNS_H
#define FS_RUNS_H

#include "grid/grid.h"

/* Nodes of one row and one kind whose neighbours lie at the same index offsets. */
typedef struct {
    int first, end, row;
    int row_start; /* index of the row's first node */
    int kind;
    int west, east, south, north;
} node_run;

/* NOLINTBEGIN(bugprone-macro-parentheses): the first arguments are names to declare. */
#if FS_WHOLE_ROWS
#define FIRST_COLUMN 0
#define END_COLUMN(columns) (columns)
#define NEXT_RUN(run, grid, kinds) run_from(grid, kinds, run.end, run.row)
/* A group shares a box in strips, each from `first` to `end` in row b. */
#define FOR_EACH_STRIP(first, end, b, width, height)                                               \
    for (int b = 0, first = 0, end = (width); b < (height); ++b)
#else
#define FIRST_COLUMN ((int)get_global_id(0))
#define END_COLUMN(columns) lesser_int(FIRST_COLUMN + 1, columns)
#define NEXT_RUN(run, grid, kinds) (run.kind = 0, run)
#define FOR_EACH_STRIP(first, end, b, width, height)                                               \
    FOR_EACH_IN_BOX (first, b, width, height)                                                      \
        for (int end = first + 1; end > 0; end = 0)
#endif
/* In the next three, the passes must not depend on each other. */
#define FOR_EACH_ALONG(k, from, to)                                                                \
    VECTORISE                                                                                      \
    for (int k = (from); k < (to); ++k)
#define FOR_EACH_COLUMN(i, from, to)                                                               \
    FOR_EACH_ALONG (i, greater_int(FIRST_COLUMN, from), END_COLUMN(to))
#define FOR_EACH_NODE(k, run) FOR_EACH_ALONG (k, run.row_start + run.first, run.row_start + run.end)
/* Those that are not vacant. */
#define FOR_EACH_RUN(run, grid, kinds)                                                             \
    FOR_EACH_ROW (run##_row, (grid)->y.nodes)                                                      \
        for (node_run run = run_from(grid, kinds, FIRST_COLUMN, run##_row); run.kind != 0;         \
             run = NEXT_RUN(run, grid, kinds))                                                     \
            if (run.kind != FS_BLOCK_VACANT)
/* NOLINTEND(bugprone-macro-parentheses) */

/* Past the row's end its kind is 0. */
INLINE node_run run_from(const fs_mesh *grid, GLOBAL const fs_block_kind *kinds, int i, int j)
{
    const int nx = grid->x.nodes;
    node_run run = {.first = i, .end = i + 1, .row = j, .row_start = j * nx};
    if (i >= nx) {
        return run;
    }
    run.kind = kind_at(grid->x, kinds, i, j);
    run.west = wrap(grid->x, i - 1) - i;
    run.east = wrap(grid->x, i + 1) - i;
    run.south = (wrap(grid->y, j - 1) - j) * nx;
    run.north = (wrap(grid->y, j + 1) - j) * nx;
    if (FS_WHOLE_ROWS && i > 0 && i < nx - 1) {
        GLOBAL const fs_block_kind *row_kinds = kinds + j / FS_TILE * blocks_across(grid->x);
        int block = i / FS_BLOCK_WIDTH + 1;
        while (block * FS_BLOCK_WIDTH < nx && row_kinds[block] == run.kind) {
            ++block;
        }
        run.end = lesser_int(block * FS_BLOCK_WIDTH, nx - 1);
    }
    return run;
}

/* A hint that the walk will need these fields. A CPU's own prefetcher follows rows, but not the
 * narrow column of mixed blocks. */
INLINE void expect_runs(const fs_mesh *grid, node_run run, GLOBAL const real *wide,
                        GLOBAL const float *a, GLOBAL const float *b, GLOBAL const float *c)
{
    const int ahead = lesser_int(run.row + 2, grid->y.nodes - 1) * grid->x.nodes;
    for (int k = ahead + run.first;
         FS_WHOLE_ROWS && run.kind == FS_BLOCK_MIXED && k < ahead + run.end; k += 8) {
        PREFETCH(wide + k);
        PREFETCH(a + k);
        PREFETCH(b + k);
        PREFETCH(c + k);
    }
}

#endif

/* How a kernel reaches a block with its halo: as a patch in local memory, which it gathers in
 * spans. A span lies in one stored block. A CPU's spans are as large as can be, and a GPU's one
 * node. */
#ifndef FS_PATCHES_H
#define FS_PATCHES_H

#include "grid/grid.h"
#include "walk/strips.h"

typedef struct {
    int i, j, width, height; /* without the halo */
    int halo, pitch, rows;   /* with it */
} patch;

/* An empty one has no halo, so that a group with no work passes each barrier at once. */
INLINE patch patch_of(int i, int j, int width, int height, int halo)
{
    const bool is_empty = width <= 0 || height <= 0;
    const patch at = {i,
                      j,
                      is_empty ? 0 : width,
                      is_empty ? 0 : height,
                      halo,
                      is_empty ? 0 : (width + 2 * halo + 1) & ~1,
                      is_empty ? 0 : height + 2 * halo};
    return at;
}

INLINE patch patch_of_block(const grid_view *grid, fs_block block, int halo, bool has_work)
{
    return patch_of(block.i, block.j, has_work ? lesser_int(FS_BLOCK, grid->x.nodes - block.i) : 0,
                    lesser_int(FS_BLOCK, grid->y.nodes - block.j), halo);
}

/* Where the block's node (a, b) lies in the patch's arrays. */
INLINE int in_patch(const patch *at, int a, int b)
{
    return (b + at->halo) * at->pitch + a + at->halo;
}

typedef struct {
    int a, b, columns, rows; /* from the block's first node */
    int i, j, slot;          /* its first node, within the level */
    int place, pitch, node;  /* and where that lies in the patch and the fields */
} span;

/* Mirror images run backward, so they come one by one. */
INLINE int span_length(fs_axis axis, int index, int node, int most)
{
    return FS_WHOLE_ROWS && (axis.periodic || node == index)
               ? lesser_int(lesser_int(most, axis.nodes - node), FS_BLOCK - (node & (FS_BLOCK - 1)))
               : lesser_int(most, 1);
}

INLINE span span_at(const grid_view *grid, const patch *at, int a, int b)
{
    const int i = wrap(grid->x, at->i + a);
    const int j = wrap(grid->y, at->j + b);
    const int slot = slot_at(grid, i, j);
    const span found = {a,
                        b,
                        span_length(grid->x, at->i + a, i, at->pitch - at->halo - a),
                        span_length(grid->y, at->j + b, j, at->rows - at->halo - b),
                        i,
                        j,
                        slot,
                        in_patch(at, a, b),
                        at->pitch,
                        node_in(slot, i, j)};
    return found;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): the first arguments are names to declare. */
#if FS_WHOLE_ROWS
INLINE span span_after(const grid_view *grid, const patch *at, span s)
{
    const bool ends_row = s.a + s.columns == at->pitch - at->halo;
    return span_at(grid, at, ends_row ? -at->halo : s.a + s.columns, ends_row ? s.b + s.rows : s.b);
}

#define FOR_EACH_SPAN(s, grid, at)                                                                 \
    for (span s = span_at(grid, at, -(at)->halo, -(at)->halo); s.rows > 0;                         \
         s = span_after(grid, at, s))
#else
#define FOR_EACH_SPAN(s, grid, at)                                                                 \
    FOR_EACH_IN_BOX (s##_a, s##_b, (at)->pitch, (at)->rows)                                        \
        for (span s = span_at(grid, at, s##_a - (at)->halo, s##_b - (at)->halo); s.rows > 0;       \
             s.rows = 0)
#endif
/* Node (a, b) of the span. They must not depend on each other. */
#define FOR_EACH_IN_SPAN(a, b, s)                                                                  \
    for (int b = 0; b < (s).rows; ++b)                                                             \
        FOR_EACH_ALONG (a, 0, (s).columns)
/* NOLINTEND(bugprone-macro-parentheses) */

INLINE int place_in(span s, int a, int b)
{
    return s.place + b * s.pitch + a;
}

INLINE int node_in_span(span s, int a, int b)
{
    return s.node + b * FS_BLOCK + a;
}

/* Spans as wide as a block, or as a halo, are the usual ones. Each gets a loop of its own. */
#define BY_WIDTH(s, halo, statement)                                                               \
    if (FS_WHOLE_ROWS && (s).columns == FS_BLOCK) {                                                \
        (s).columns = FS_BLOCK;                                                                    \
        FOR_EACH_IN_SPAN (a, b, s) {                                                               \
            statement;                                                                             \
        }                                                                                          \
    } else if (!FS_WHOLE_ROWS || (s).columns == (halo)) {                                          \
        (s).columns = FS_WHOLE_ROWS ? (halo) : 1;                                                  \
        for (int b = 0; b < (s).rows; ++b) {                                                       \
            for (int a = 0; a < (s).columns; ++a) {                                                \
                statement;                                                                         \
            }                                                                                      \
        }                                                                                          \
    } else {                                                                                       \
        FOR_EACH_IN_SPAN (a, b, s) {                                                               \
            statement;                                                                             \
        }                                                                                          \
    }

INLINE void copy_reals(span s, int halo, GLOBAL const real *from, LOCAL real *to){
    BY_WIDTH(s, halo, to[place_in(s, a, b)] = from[node_in_span(s, a, b)])}

INLINE void copy_floats(span s, int halo, GLOBAL const float *from, LOCAL float *to){
    BY_WIDTH(s, halo, to[place_in(s, a, b)] = from[node_in_span(s, a, b)])}

INLINE void fill_floats(span s, int halo, float value, LOCAL float *to)
{
    BY_WIDTH(s, halo, to[place_in(s, a, b)] = value)
}

#endif

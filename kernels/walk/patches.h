/* How a kernel reaches a level in patches. A patch lies in local memory with its halo, so several
 * sweeps cost one pass over global memory. A node's result does not depend on the patches' size. */
#ifndef FS_PATCHES_H
#define FS_PATCHES_H

#include "walk/runs.h"

/* Whole blocks. The host chooses them for an OpenCL device, to suit its local memory. */
#ifndef FS_PATCH_WIDTH
#define FS_PATCH_WIDTH (FS_WHOLE_ROWS ? 128 : 32)
#define FS_PATCH_HEIGHT 32
#endif

enum {
    PATCH_NODES = (FS_PATCH_WIDTH + FS_HALO_COLUMNS) * (FS_PATCH_HEIGHT + FS_HALO_ROWS),
    PATCH_MEMORY = 5 * PATCH_NODES,
    LEFT_HALO = FS_HALO_COLUMNS / 2
};

/* Rows of global memory that a CPU will soon need. Its own prefetcher does not follow a patch. */
typedef struct {
    GLOBAL const char *start;
    long stride;
    int bytes, rows;
} wanted_rows;

typedef struct {
    const fs_mesh *grid;
    int i, j, width, height; /* of its own nodes */
    int halo;                /* rows below it */
    int pitch;
    int kind;
    LOCAL float *r, *e, *spare;
    LOCAL float *wx, *wy; /* only where the kind is mixed */
    wanted_rows wanted[3];
} patch;

INLINE int patches_along(int nodes, int size)
{
    return (int)((unsigned)(nodes + size - 1) / (unsigned)size);
}

/* A regular block has only regular rows within a halo's reach, so a patch's own blocks tell its
 * kind. On a CPU the vacant blocks at either end are left out. */
INLINE patch patch_at(const fs_mesh *grid, GLOBAL const fs_block_kind *kinds, grid_place place,
                      int columns, int rows, int halo, LOCAL float *memory)
{
    patch at = {.grid = grid,
                .i = place.column * FS_PATCH_WIDTH,
                .j = place.row * FS_PATCH_HEIGHT,
                .halo = halo};
    at.r = memory;
    at.e = at.r + PATCH_NODES;
    at.spare = at.e + PATCH_NODES;
    at.wx = at.spare + PATCH_NODES;
    at.wy = at.wx + PATCH_NODES;
    at.height = lesser_int(FS_PATCH_HEIGHT, rows - at.j);
    const int end = lesser_int(at.i + FS_PATCH_WIDTH, columns);
    int skipped = 0;
    for (int i = at.i; i < end; i += FS_BLOCK_WIDTH) {
        int kind = 0;
        for (int j = at.j; j < at.j + at.height; j += FS_TILE) {
            kind |= kind_at(grid->x, kinds, lesser_int(i, grid->x.nodes - 1),
                            lesser_int(j, grid->y.nodes - 1));
        }
        if (kind != FS_BLOCK_VACANT) {
            at.i = at.kind == 0 ? i : at.i;
            at.width = lesser_int(i + FS_BLOCK_WIDTH, end) - at.i;
            at.kind |= kind | skipped;
        }
        skipped = at.kind == 0 ? 0 : skipped | kind;
    }
    /* Rows of whole vectors, so that most loads are aligned. */
    at.pitch = (FS_WHOLE_ROWS ? (at.width + 7) & ~7 : FS_PATCH_WIDTH) + FS_HALO_COLUMNS;
    return at;
}

/* Where its own node (a, b) lies in the patch's arrays, and in the level's. */
INLINE int in_patch(const patch *at, int a, int b)
{
    return (b + at->halo) * at->pitch + a + LEFT_HALO;
}

INLINE int in_level(const patch *at, int a, int b)
{
    return (at->j + b) * at->grid->x.nodes + at->i + a;
}

/* Nodes that follow each other in the patch, from `place`, and in a row of the level, from i. */
typedef struct {
    int place, count, i, j;
} span;

INLINE span span_at(const patch *at, int a, int b, int end, bool by_blocks)
{
    const int i = at->i - LEFT_HALO + a;
    span found = {b * at->pitch + a, 1, wrap(at->grid->x, i),
                  wrap(at->grid->y, at->j - at->halo + b)};
    if (FS_WHOLE_ROWS && a >= end) {
        found.count = 0;
    } else if (FS_WHOLE_ROWS && (at->grid->x.periodic || found.i == i)) {
        found.count = lesser_int(end - a, at->grid->x.nodes - found.i);
        found.count =
            by_blocks ? lesser_int(found.count, FS_BLOCK_WIDTH - (found.i & (FS_BLOCK_WIDTH - 1)))
                      : found.count;
    }
    return found;
}

INLINE wanted_rows rows_of(const patch *at, GLOBAL const void *field, int size, int i, int j,
                           int width, int rows)
{
    const int nx = at->grid->x.nodes;
    const long first = (long)greater_int(j, 0) * nx + i;
    const wanted_rows wanted = {(GLOBAL const char *)field + first * size, (long)nx * size,
                                lesser_int(width, nx - i) * size,
                                lesser_int(rows, at->grid->y.nodes - greater_int(j, 0))};
    return wanted;
}

/* A hint that the patch's own nodes of a field will be needed. They come during the pass with this
 * inset. */
INLINE void expect_own(patch *at, int inset, GLOBAL const void *field, int size)
{
    at->wanted[inset - 1] = rows_of(at, field, size, at->i, at->j, at->width, at->height);
}

INLINE bool fetch_row(wanted_rows wanted, int row)
{
    for (int byte = 0; row < wanted.rows && byte < wanted.bytes; byte += 64) {
        PREFETCH(wanted.start + row * wanted.stride + byte);
    }
    return true;
}

/* The same hint for the next patch, which comes during the first pass, or with `now` at once. */
INLINE void expect_next(patch *at, GLOBAL const float *field, bool now)
{
    at->wanted[0] =
        rows_of(at, field, sizeof(float), lesser_int(at->i + at->width, at->grid->x.nodes),
                at->j - 2, FS_PATCH_WIDTH + LEFT_HALO, at->height + FS_HALO_ROWS);
    for (int row = 0; FS_WHOLE_ROWS && now && row < at->wanted[0].rows; ++row) {
        fetch_row(at->wanted[0], row);
    }
}

/* NOLINTBEGIN(bugprone-macro-parentheses): the first argument is a name to declare. */
#if FS_WHOLE_ROWS
#define FOR_EACH_PATCH(place, columns, rows)                                                       \
    FOR_EACH (index,                                                                               \
              patches_along(columns, FS_PATCH_WIDTH) * patches_along(rows, FS_PATCH_HEIGHT))       \
        for (grid_place place = place_of(index, patches_along(columns, FS_PATCH_WIDTH));           \
             place.row >= 0; place.row = -1)
/* Over the patch less `inset` rows and columns on every side. */
#define FOR_EACH_SPAN(s, at, inset, columns, by_blocks)                                            \
    for (int b = (inset); b < (at)->height + FS_HALO_ROWS - (inset); ++b)                          \
        for (span s = span_at(at, columns, b, (at)->pitch - (columns), by_blocks); s.count > 0;    \
             s = span_at(at, s.place + s.count - b * (at)->pitch, b, (at)->pitch - (columns),      \
                         by_blocks))
/* By index, over whole rows. The outer columns get values that no result depends on. */
#define FOR_EACH_INSET(k, at, inset)                                                               \
    for (int b = (inset); b < (at)->height + FS_HALO_ROWS - (inset) &&                             \
                          fetch_row((at)->wanted[(inset)-1], b - (inset));                         \
         ++b)                                                                                      \
        FOR_EACH_BETWEEN (k, b * (at)->pitch, (b + 1) * (at)->pitch)
#else
#define FOR_EACH_PATCH(place, columns, rows)                                                       \
    const grid_place place = {(int)get_group_id(0), (int)get_global_id(1)};
#define FOR_EACH_SPAN(s, at, inset, columns, by_blocks)                                            \
    FOR_EACH_IN_BOX (a, b, (at)->pitch - 2 * (columns), (at)->height + FS_HALO_ROWS - 2 * (inset)) \
        for (span s = span_at(at, a + (columns), b + (inset), 0, false); s.count > 0; s.count = 0)
#define FOR_EACH_INSET(k, at, inset)                                                               \
    FOR_EACH_BETWEEN (k, (inset) * (at)->pitch,                                                    \
                      ((at)->height + FS_HALO_ROWS - (inset)) * (at)->pitch)
#endif
/* NOLINTEND(bugprone-macro-parentheses) */

#endif

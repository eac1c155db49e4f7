/* A patch of one multigrid level, with its halo, in local memory: several sweeps then cost one pass
 * over global memory. Each row of the five-point operator is divided by its diagonal:
 *     e - wx (e_west + e_east) - wy (e_south + e_north) = r.
 * The unknown is a correction, which is 0 at vacant nodes, so two weights serve at the front too.
 * It is small, so single precision serves under a double-precision residual. A node's result does
 * not depend on the patches' size. */
#ifndef FS_PATCH_H
#define FS_PATCH_H

#include "grid.h"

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

typedef struct {
    int i, j, width, height; /* of its own nodes */
    int halo;                /* rows below it */
    int pitch;
    int kind;
    LOCAL float *r, *e, *spare;
    LOCAL float *wx, *wy; /* only where the kind is mixed */
} patch;

INLINE int patches_along(int nodes, int size)
{
    return (int)((unsigned)(nodes + size - 1) / (unsigned)size);
}

/* A regular block has only regular rows within a halo's reach, so a patch's own blocks tell its
 * kind. On a CPU the vacant blocks at either end are left out. */
INLINE patch patch_at(const fs_parameters *p, GLOBAL const block_kind *kinds, grid_place place,
                      int columns, int rows, int halo, LOCAL float *memory)
{
    LOCAL float *const first = memory;
    patch at = {place.column * FS_PATCH_WIDTH,
                place.row * FS_PATCH_HEIGHT,
                0,
                0,
                halo,
                0,
                0,
                first,
                first + PATCH_NODES,
                first + 2 * PATCH_NODES,
                first + 3 * PATCH_NODES,
                first + 4 * PATCH_NODES};
    at.height = lesser_int(FS_PATCH_HEIGHT, rows - at.j);
    const int end = lesser_int(at.i + FS_PATCH_WIDTH, columns);
    int skipped = 0;
    for (int i = at.i; i < end; i += FS_BLOCK_WIDTH) {
        int kind = 0;
        for (int j = at.j; j < at.j + at.height; j += FS_TILE) {
            kind |=
                kind_at(p->x, kinds, lesser_int(i, p->x.nodes - 1), lesser_int(j, p->y.nodes - 1));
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

/* Nodes that follow each other in the patch, from `place`, and in a row of the level, from i. */
typedef struct {
    int place, count, i, j;
} span;

INLINE span span_at(const fs_parameters *p, const patch *at, int a, int b, int end, bool by_blocks)
{
    const int i = at->i - LEFT_HALO + a;
    span found = {b * at->pitch + a, 1, wrap(p->x, i), wrap(p->y, at->j - at->halo + b)};
    if (FS_WHOLE_ROWS && a >= end) {
        found.count = 0;
    } else if (FS_WHOLE_ROWS && (p->x.periodic || found.i == i)) {
        found.count = lesser_int(end - a, p->x.nodes - found.i);
        found.count =
            by_blocks ? lesser_int(found.count, FS_BLOCK_WIDTH - (found.i & (FS_BLOCK_WIDTH - 1)))
                      : found.count;
    }
    return found;
}

/* Rows of global memory that a CPU will soon need. Its own prefetcher does not follow a patch. */
typedef struct {
    GLOBAL const char *start;
    long stride;
    int bytes, rows;
} wanted_rows;

INLINE wanted_rows rows_of(const fs_parameters *p, GLOBAL const void *field, int size, int i, int j,
                           int width, int rows)
{
    const long first = (long)greater_int(j, 0) * p->x.nodes + i;
    const wanted_rows wanted = {(GLOBAL const char *)field + first * size, (long)p->x.nodes * size,
                                lesser_int(width, p->x.nodes - i) * size,
                                lesser_int(rows, p->y.nodes - greater_int(j, 0))};
    return wanted;
}

INLINE wanted_rows rows_of_patch(const fs_parameters *p, const patch *at, GLOBAL const void *field,
                                 int size)
{
    return rows_of(p, field, size, at->i, at->j, at->width, at->height);
}

/* The right-hand side of the patch that comes next. */
INLINE wanted_rows rows_ahead(const fs_parameters *p, const patch *at, GLOBAL const float *r)
{
    return rows_of(p, r, sizeof(float), lesser_int(at->i + at->width, p->x.nodes), at->j - 2,
                   FS_PATCH_WIDTH + LEFT_HALO, at->height + FS_HALO_ROWS);
}

INLINE bool fetch_row(wanted_rows wanted, int row)
{
    for (int byte = 0; row < wanted.rows && byte < wanted.bytes; byte += 64) {
        PREFETCH(wanted.start + row * wanted.stride + byte);
    }
    return true;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): the first argument is a name to declare. */
#if FS_WHOLE_ROWS
#define FOR_EACH_PATCH(place, columns, rows)                                                       \
    FOR_EACH (index,                                                                               \
              patches_along(columns, FS_PATCH_WIDTH) * patches_along(rows, FS_PATCH_HEIGHT))       \
        for (grid_place place = place_of(index, patches_along(columns, FS_PATCH_WIDTH));           \
             place.row >= 0; place.row = -1)
/* Over the patch less `inset` rows and columns on every side. */
#define FOR_EACH_SPAN(s, p, at, inset, columns, by_blocks)                                         \
    for (int b = (inset); b < (at)->height + FS_HALO_ROWS - (inset); ++b)                          \
        for (span s = span_at(p, at, columns, b, (at)->pitch - (columns), by_blocks); s.count > 0; \
             s = span_at(p, at, s.place + s.count - b * (at)->pitch, b, (at)->pitch - (columns),   \
                         by_blocks))
/* By index, over whole rows. The outer columns get values that no result depends on. Meanwhile
 * the rows of `wanted` come from memory. */
#define FOR_EACH_INSET(k, at, inset, wanted)                                                       \
    for (int b = (inset);                                                                          \
         b < (at)->height + FS_HALO_ROWS - (inset) && fetch_row(wanted, b - (inset)); ++b)         \
        FOR_EACH_BETWEEN (k, b * (at)->pitch, (b + 1) * (at)->pitch)
#else
#define FOR_EACH_PATCH(place, columns, rows)                                                       \
    const grid_place place = {(int)get_group_id(0), (int)get_global_id(1)};
#define FOR_EACH_SPAN(s, p, at, inset, columns, by_blocks)                                         \
    FOR_EACH_IN_BOX (a, b, (at)->pitch - 2 * (columns), (at)->height + FS_HALO_ROWS - 2 * (inset)) \
        for (span s = span_at(p, at, a + (columns), b + (inset), 0, false); s.count > 0;           \
             s.count = 0)
#define FOR_EACH_INSET(k, at, inset, wanted)                                                       \
    (void)(wanted);                                                                                \
    FOR_EACH_BETWEEN (k, (inset) * (at)->pitch,                                                    \
                      ((at)->height + FS_HALO_ROWS - (inset)) * (at)->pitch)
#endif
/* NOLINTEND(bugprone-macro-parentheses) */

typedef struct {
    float x, y;
    float freedom; /* 1 in a regular row; it tends to 0 as the front pins the node */
} row_weights;

INLINE row_weights weights_of(const fs_cycle *level, float wx, float wy)
{
    const row_weights weights = {wx, wy, level->freedom_scale * (wx + wy)};
    return weights;
}

INLINE row_weights weights_at(const fs_cycle *level, const patch *at, bool mixed, int k)
{
    return weights_of(level, mixed ? at->wx[k] : level->weight_x,
                      mixed ? at->wy[k] : level->weight_y);
}

/* A coarse level's right-hand side counts by the node's freedom. */
INLINE void load_patch(const fs_parameters *p, const patch *at, bool mixed,
                       GLOBAL const block_kind *kinds, GLOBAL const float *wx,
                       GLOBAL const float *wy, GLOBAL const float *r)
{
    const fs_cycle level = p->cycle;
    const bool coarse = (p->mode & FS_MODE_COARSE) != 0;
    const float by_freedom = coarse ? 1 : 0;
    const float regular = coarse ? weights_of(&level, level.weight_x, level.weight_y).freedom : 1;
    FOR_EACH_SPAN (s, p, at, 0, 0, mixed) {
        const int k = s.j * p->x.nodes + s.i;
        const int kind = mixed ? kind_at(p->x, kinds, s.i, s.j) : FS_BLOCK_REGULAR;
        const float present = kind == FS_BLOCK_VACANT ? 0 : 1;
        if (kind == FS_BLOCK_MIXED) {
            VECTORISE
            for (int m = 0; m < s.count; ++m) {
                const row_weights w = weights_of(&level, wx[k + m], wy[k + m]);
                at->r[s.place + m] = r[k + m] * FMA(by_freedom, w.freedom, 1 - by_freedom);
                at->wx[s.place + m] = w.x;
                at->wy[s.place + m] = w.y;
            }
            continue;
        }
        VECTORISE
        for (int m = 0; m < s.count; ++m) {
            at->r[s.place + m] = r[k + m] * (present * regular);
            if (mixed) {
                at->wx[s.place + m] = present * level.weight_x;
                at->wy[s.place + m] = present * level.weight_y;
            }
        }
    }
    GROUP_BARRIER();
}

INLINE float plus_neighbours(float value, const patch *at, row_weights w, LOCAL const float *e,
                             int k)
{
    return FMA(w.x, e[k - 1] + e[k + 1], FMA(w.y, e[k - at->pitch] + e[k + at->pitch], value));
}

#endif

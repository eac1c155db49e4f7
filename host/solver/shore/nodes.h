/* What the stages that trace a shore share. */
#ifndef FS_SOLVER_SHORE_NODES_H
#define FS_SOLVER_SHORE_NODES_H

#include "solver/shore/shore.h"

typedef double real;
#define INLINE static inline
#include "shared/axes.h"

/* A piece of the edge within one node's cell, in cells, with open ground on its left. */
typedef struct {
    double from[2], to[2];
} fs_chord;

typedef struct {
    fs_chord *items;
    size_t count, capacity;
} fs_chords;

/* nodes.c. Every block is open at first. */
fs_status fs_shore_create(const fs_grid *grid, fs_shore **created, fs_error *error);
/* Of a node within the level. Its block gets nodes of its own, which may move all the others. */
fs_status fs_shore_own(fs_shore *shore, int i, int j, fs_shore_node **node, fs_error *error);
/* NULL unless its block has them already. */
fs_shore_node *fs_shore_owned(fs_shore *shore, int i, int j);
/* The normal at any index: beyond a wall, that of the mirror image. */
void fs_shore_normal(const fs_shore *shore, int i, int j, double normal[2]);

/* NOLINTBEGIN(bugprone-macro-parentheses): the last arguments are names to declare. */
#define FS_FOR_EACH_OWNED(shore, i, j)                                                             \
    for (int j = 0; j < (shore)->mesh.y.nodes; ++j)                                                \
        for (int i = fs_next_owned(shore, 0, j); i < (shore)->mesh.x.nodes;                        \
             i = fs_next_owned(shore, i + 1, j))
/* NOLINTEND(bugprone-macro-parentheses) */
int fs_next_owned(const fs_shore *shore, int i, int j);
/* The same nodes, on all threads. A visit may change only what no other reads. */
typedef void fs_shore_visit(fs_shore *shore, int i, int j);
void fs_visit_owned(fs_shore *shore, fs_pool *pool, fs_shore_visit *visit);

/* cells.c: each node's volume and apertures, and the side of the edge that it lies on. */
fs_status fs_cut_cells(const fs_grid *grid, const fs_obstacle_source *source, fs_pool *pool,
                       fs_shore *shore, fs_chords *chords, fs_error *error);

enum { FS_GROUND_REACH = 8, FS_GROUND_SIDE = 2 * FS_GROUND_REACH + 1 };

/* The open nodes that are joined to one, its home, within a square about that. */
typedef struct {
    int home[2];
    unsigned rows[FS_GROUND_SIDE]; /* a bit for each node */
} fs_ground;

/* ground.c. The ground that a node lies on or beside, which may be empty. */
void fs_find_ground(const fs_shore *shore, int i, int j, int reach, fs_ground *ground);
bool fs_ground_has(const fs_ground *ground, int i, int j);
/* Says where the front may be traced, and closes the gaps that it could not pass. */
void fs_join_ground(fs_shore *shore, fs_pool *pool);

/* regions.c */
fs_status fs_find_regions(fs_shore *shore, fs_error *error);

/* images.c */
fs_status fs_find_images(fs_shore *shore, fs_pool *pool, fs_error *error);

#endif

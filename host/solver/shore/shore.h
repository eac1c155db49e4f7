/* The ground within FS_BAND cells of an obstacle's edge, on the finest level
 * (kernels/grid/shore.h). It does not change once it is traced, so threads may share it. */
#ifndef FS_SOLVER_SHORE_H
#define FS_SOLVER_SHORE_H

#include "base/pool.h"
#include "model/problem.h"
#include "shared/values.h"

/* A level set of any scale, which is negative in obstacles. Places are in the user's units. Several
 * threads ask at once. */
typedef struct {
    const void *context;
    double (*at)(const void *context, double x, double y);
    /* 1 or -1 if it surely has that sign all over a box, and else 0. May be NULL. */
    int (*sign_within)(const void *context, const double low[2], const double high[2]);
} fs_obstacle_source;

typedef struct {
    int count; /* of the edge's chords, or of nodes, that show it */
    double x, y;
} fs_shore_flaw;

struct fs_shore {
    fs_mesh mesh;
    int *directory;       /* of the finest level */
    fs_shore_node *nodes; /* block by block */
    size_t block_count, node_capacity;
    fs_image *images;
    size_t image_count;
    int region_count;
    int *block_regions;                  /* of the blocks that share the open nodes */
    double open_volume;                  /* as fs_grid_volume counts it */
    bool has_open, has_solid;            /* nodes */
    bool is_wall_open[FS_SIDES];         /* anywhere */
    fs_shore_flaw thin_wall, narrow_gap; /* under two cells wide */
};

/* Refuses a level set that is not a number. */
fs_status fs_shore_trace(const fs_grid *grid, const fs_obstacle_source *source, fs_pool *pool,
                         fs_shore **traced, fs_error *error);
void fs_shore_free(fs_shore *shore);

/* Of a node within the level. */
static inline size_t fs_shore_index(const fs_shore *shore, int i, int j)
{
    const size_t column = (size_t)i;
    const size_t row = (size_t)j;
    const int block =
        shore->directory[row / FS_BLOCK * (size_t)shore->mesh.x.blocks + column / FS_BLOCK];
    return (size_t)block * FS_BLOCK_NODES + row % FS_BLOCK * FS_BLOCK + column % FS_BLOCK;
}

const fs_shore_node *fs_shore_beyond(const fs_shore *shore, int i, int j);

/* At any index. */
static inline const fs_shore_node *fs_shore_at(const fs_shore *shore, int i, int j)
{
    return i >= 0 && i < shore->mesh.x.nodes && j >= 0 && j < shore->mesh.y.nodes
               ? shore->nodes + fs_shore_index(shore, i, j)
               : fs_shore_beyond(shore, i, j);
}

/* From the edge, at a place in cells. */
double fs_shore_distance(const fs_shore *shore, double x, double y);

static inline bool fs_is_inland_at(const fs_shore *shore, int i, int j)
{
    const fs_shore_node *node = fs_shore_at(shore, i, j);
    return fs_is_inland(node->distance, node->image);
}

#endif

/* The shore as the graded grid sees it (kernels/grading/shore.cl). Where the edge is smooth, and
 * the fields beside it are level, it need not keep the finest cells. */
#ifndef FS_SOLVER_COAST_H
#define FS_SOLVER_COAST_H

#include "solver/shore/shore.h"

typedef struct {
    int depth;       /* of the last level that may hold an edge beside a field; often 0 */
    int *directory;  /* the shore's, on every level */
    fs_coast *cells; /* one for each entry of that, unless the depth is 0 */
    float *openness; /* block by block, on the levels from 1 to that depth */
    size_t block_count;
} fs_coast_map;

/* The levels of a grid, from the finest on. */
typedef struct {
    const fs_mesh *meshes;
    int count, directory_size;
} fs_level_list;

/* coast.c. The edge may go as far as the level `depth`, if it is smooth anywhere. */
fs_status fs_map_coast(const fs_shore *shore, fs_level_list levels, int depth, fs_pool *pool,
                       fs_coast_map *map, fs_error *error);
void fs_coast_free(fs_coast_map *map);

/* openness.c: the directory and the openness. */
fs_status fs_coarsen_shore(const fs_shore *shore, fs_level_list levels, fs_pool *pool,
                           fs_coast_map *map, fs_error *error);

#endif

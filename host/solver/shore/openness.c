/* The shore on coarse levels. A coarse node's openness is the mean of the finer nodes', by the
 * weights with which those interpolate from it. So a sum over a coarse level, with those weights,
 * is the finest level's sum over the open ground of what it would interpolate. */
#include "solver/shore/coast.h"
#include "solver/shore/nodes.h"

#include "base/system.h"

#include <stdlib.h>

/* The blocks of the finest level under a block of another, and under its faces' halo. */
static void blocks_under(fs_axis finest, fs_axis axis, int block, int range[2])
{
    const double cell = (double)cells_of(finest) / cells_of(axis);
    const int halo = FS_SWEEPS + 2;
    range[0] = (int)floor((block * FS_BLOCK - halo) * cell / FS_BLOCK) - 1;
    range[1] =
        (int)floor(fmin((block + 1) * FS_BLOCK + halo, axis.nodes + halo) * cell / FS_BLOCK) + 1;
}

/* FS_OPEN_BLOCK or FS_SOLID_BLOCK if all those are, and else FS_NONE. */
static int kind_under(const fs_shore *shore, const fs_mesh *grid, int column, int row)
{
    const fs_mesh *finest = &shore->mesh;
    const fs_axis x = {.nodes = finest->x.blocks, .periodic = finest->x.periodic};
    const fs_axis y = {.nodes = finest->y.blocks, .periodic = finest->y.periodic};
    int across[2];
    int up[2];
    blocks_under(finest->x, grid->x, column, across);
    blocks_under(finest->y, grid->y, row, up);
    int kinds = 0;
    for (int b = up[0]; b <= up[1]; ++b) {
        for (int a = across[0]; a <= across[1]; ++a) {
            if ((x.periodic || (a >= 0 && a < x.nodes)) &&
                (y.periodic || (b >= 0 && b < y.nodes))) {
                const int block = shore->directory[wrap(y, b) * x.nodes + wrap(x, a)];
                kinds |= block > FS_SOLID_BLOCK ? 3 : 1 << block;
            }
        }
    }
    return kinds == 3 ? FS_NONE : kinds >> 1;
}

enum { BELOW_SIDE = 2 * FS_BLOCK + 2 * WINDOW };

typedef struct {
    const fs_shore *shore;
    const fs_mesh *grid;
    int depth;
    const fs_coast_map *map;
} level_job;

static void gather_finer_row(const level_job *job, int first, int j, double row[BELOW_SIDE])
{
    const fs_mesh *fine = job->grid - 1;
    j = wrap(fine->y, j);
    for (int a = 0; a < BELOW_SIDE; ++a) {
        const int i = wrap(fine->x, first + a);
        const size_t node = (size_t)job->map->directory[cell_at(fine, i, j)] * FS_BLOCK_NODES +
                            (size_t)(j % FS_BLOCK * FS_BLOCK + i % FS_BLOCK);
        row[a] = job->depth == 1 ? job->shore->nodes[node].volume : job->map->openness[node];
    }
}

static void find_weights(fs_axis fine, fs_axis coarse, int first, double (*weights)[2 * WINDOW])
{
    for (int a = 0; a < FS_BLOCK && first + a < coarse.nodes; ++a) {
        weights_below(fine, coarse, first + a, weights[a]);
    }
}

/* Of differences, so that it is exactly 0 or 1 away from the edge. */
static double mean_of(const double weights[2 * WINDOW], const double *values)
{
    double rise = 0;
    for (int m = 0; m < 2 * WINDOW; ++m) {
        rise += weights[m] * (values[m] - values[WINDOW]);
    }
    return values[WINDOW] + rise;
}

static void coarsen_block(const void *context, int item, int items)
{
    (void)items;
    const level_job *job = context;
    const fs_mesh *grid = job->grid;
    const int block = job->map->directory[grid->first_cell + item];
    if (block <= FS_SOLID_BLOCK) {
        return;
    }
    const int i = item % grid->x.blocks * FS_BLOCK;
    const int j = item / grid->x.blocks * FS_BLOCK;
    double across[FS_BLOCK][2 * WINDOW] = {{0}};
    double up[FS_BLOCK][2 * WINDOW] = {{0}};
    find_weights(grid[-1].x, grid->x, i, across);
    find_weights(grid[-1].y, grid->y, j, up);
    double columns[FS_BLOCK][BELOW_SIDE];
    for (int b = 0; b < BELOW_SIDE; ++b) {
        double row[BELOW_SIDE];
        gather_finer_row(job, 2 * i - WINDOW, 2 * j - WINDOW + b, row);
        for (size_t a = 0; a < FS_BLOCK; ++a) {
            columns[a][b] = mean_of(across[a], row + 2 * a);
        }
    }
    float *nodes = job->map->openness + (size_t)block * FS_BLOCK_NODES;
    for (size_t k = 0; k < FS_BLOCK_NODES; ++k) {
        nodes[k] = (float)mean_of(up[k / FS_BLOCK], columns[k % FS_BLOCK] + k / FS_BLOCK * 2);
    }
}

/* Beyond the coast's depth, a block that is not open counts as solid. */
static void number_blocks(const fs_shore *shore, fs_level_list levels, fs_coast_map *map)
{
    map->block_count = FS_SOLID_BLOCK + 1;
    for (int depth = 0; depth < levels.count; ++depth) {
        const fs_mesh *grid = levels.meshes + depth;
        for (int k = 0; k < grid->x.blocks * grid->y.blocks; ++k) {
            const int kind = depth == 0
                                 ? shore->directory[k]
                                 : kind_under(shore, grid, k % grid->x.blocks, k / grid->x.blocks);
            map->directory[grid->first_cell + k] = kind != FS_NONE      ? kind
                                                   : depth > map->depth ? FS_SOLID_BLOCK
                                                                        : (int)map->block_count++;
        }
    }
}

fs_status fs_coarsen_shore(const fs_shore *shore, fs_level_list levels, fs_pool *pool,
                           fs_coast_map *map, fs_error *error)
{
    map->directory = calloc((size_t)levels.directory_size, sizeof *map->directory);
    if (map->directory == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    number_blocks(shore, levels, map);
    map->openness = calloc(map->block_count * FS_BLOCK_NODES, sizeof *map->openness);
    if (map->openness == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    for (int k = 0; k < FS_BLOCK_NODES; ++k) {
        map->openness[FS_OPEN_BLOCK * FS_BLOCK_NODES + k] = 1;
    }
    for (int depth = 1; depth <= map->depth; ++depth) {
        const level_job job = {shore, levels.meshes + depth, depth, map};
        fs_pool_run(pool, coarsen_block, &job, job.grid->x.blocks * job.grid->y.blocks);
    }
    return FS_OK;
}

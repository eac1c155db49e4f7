/* The shore's nodes, in blocks. Those that lie far from any edge share two. */
#include "solver/shore/nodes.h"

#include <stdlib.h>
#include <string.h>

static fs_axis axis_of(const fs_grid *grid, fs_side low, int nodes)
{
    return (fs_axis){.nodes = nodes,
                     .blocks = (nodes + FS_BLOCK - 1) / FS_BLOCK,
                     .periodic = fs_is_periodic(grid, low)};
}

static fs_status add_block(fs_shore *shore, fs_shore_node filling, fs_error *error)
{
    const size_t first = shore->block_count * FS_BLOCK_NODES;
    FS_TRY(fs_reserve(&shore->nodes, &shore->node_capacity, first + FS_BLOCK_NODES, sizeof filling,
                      error));
    for (size_t k = first; k < first + FS_BLOCK_NODES; ++k) {
        shore->nodes[k] = filling;
    }
    ++shore->block_count;
    return FS_OK;
}

fs_status fs_shore_create(const fs_grid *grid, fs_shore **created, fs_error *error)
{
    fs_shore *shore = *created = calloc(1, sizeof *shore);
    if (shore == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    shore->mesh = (fs_mesh){.x = axis_of(grid, FS_LEFT, fs_grid_nx(grid)),
                            .y = axis_of(grid, FS_BOTTOM, fs_grid_ny(grid))};
    shore->directory =
        calloc((size_t)shore->mesh.x.blocks * (size_t)shore->mesh.y.blocks, sizeof(int));
    if (shore->directory == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    FS_TRY(add_block(
        shore, (fs_shore_node){FS_BAND, 0, 0, 1, 1, 1, FS_NONE, FS_TRACES_ALL, 0, 0, 0}, error));
    return add_block(
        shore, (fs_shore_node){.distance = -FS_BAND, .image = FS_NONE, .region = FS_NONE}, error);
}

void fs_shore_free(fs_shore *shore)
{
    if (shore != NULL) {
        free(shore->directory);
        free(shore->nodes);
        free(shore->images);
        free(shore->block_regions);
    }
    free(shore);
}

const fs_shore_node *fs_shore_beyond(const fs_shore *shore, int i, int j)
{
    return shore->nodes + fs_shore_index(shore, wrap(shore->mesh.x, i), wrap(shore->mesh.y, j));
}

fs_shore_node *fs_shore_owned(fs_shore *shore, int i, int j)
{
    return shore->directory[cell_at(&shore->mesh, i, j)] > FS_SOLID_BLOCK
               ? shore->nodes + fs_shore_index(shore, i, j)
               : NULL;
}

fs_status fs_shore_own(fs_shore *shore, int i, int j, fs_shore_node **node, fs_error *error)
{
    int *block = &shore->directory[cell_at(&shore->mesh, i, j)];
    if (*block <= FS_SOLID_BLOCK) {
        FS_TRY(add_block(shore, shore->nodes[*block * FS_BLOCK_NODES], error));
        *block = (int)shore->block_count - 1;
    }
    *node = shore->nodes + fs_shore_index(shore, i, j);
    return FS_OK;
}

int fs_next_owned(const fs_shore *shore, int i, int j)
{
    while (i < shore->mesh.x.nodes &&
           shore->directory[cell_at(&shore->mesh, i, j)] <= FS_SOLID_BLOCK) {
        i += FS_BLOCK;
    }
    return i;
}

void fs_shore_normal(const fs_shore *shore, int i, int j, double normal[2])
{
    const fs_mesh *mesh = &shore->mesh;
    const fs_shore_node *node = fs_shore_at(shore, i, j);
    normal[0] = mesh->x.periodic || wrap(mesh->x, i) == i ? node->normal_x : -node->normal_x;
    normal[1] = mesh->y.periodic || wrap(mesh->y, j) == j ? node->normal_y : -node->normal_y;
}

double fs_shore_distance(const fs_shore *shore, double x, double y)
{
    const int i = (int)floor(x);
    const int j = (int)floor(y);
    double sum = 0;
    for (int corner = 0; corner < 4; ++corner) {
        const int a = corner % 2;
        const int b = corner / 2;
        sum += (1 - fabs(x - i - a)) * (1 - fabs(y - j - b)) *
               fs_shore_at(shore, i + a, j + b)->distance;
    }
    return sum;
}

typedef struct {
    fs_shore *shore;
    fs_shore_visit *visit;
} tour;

static void visit_row(const void *context, int j, int rows)
{
    (void)rows;
    const tour *all = context;
    for (int i = fs_next_owned(all->shore, 0, j); i < all->shore->mesh.x.nodes;
         i = fs_next_owned(all->shore, i + 1, j)) {
        all->visit(all->shore, i, j);
    }
}

void fs_visit_owned(fs_shore *shore, fs_pool *pool, fs_shore_visit *visit)
{
    fs_pool_run(pool, visit_row, &(tour){shore, visit}, shore->mesh.y.nodes);
}

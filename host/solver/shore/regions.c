/* Numbers the regions that obstacles cut off from each other, by union and find. An element is a
 * node of a block that has its own, or else a whole open block. */
#include "solver/shore/nodes.h"

#include <stdlib.h>

typedef struct {
    fs_shore *shore;
    int *parents;
} forest;

static int element_at(const forest *sets, int i, int j)
{
    const fs_shore *shore = sets->shore;
    i %= shore->mesh.x.nodes, j %= shore->mesh.y.nodes;
    const ptrdiff_t node = fs_shore_at(shore, i, j) - shore->nodes;
    return node >= FS_BLOCK_NODES ? (int)node
                                  : (int)shore->block_count * FS_BLOCK_NODES +
                                        j / FS_BLOCK * shore->mesh.x.blocks + i / FS_BLOCK;
}

static int root_of(const forest *sets, int element)
{
    while (sets->parents[element] != element) {
        element = sets->parents[element] = sets->parents[sets->parents[element]];
    }
    return element;
}

/* To the next node along an axis. Open nodes are neighbours for a held field, whatever the face. */
static void join(const forest *sets, int i, int j, int axis)
{
    const fs_shore *shore = sets->shore;
    const fs_axis along = axis == 0 ? shore->mesh.x : shore->mesh.y;
    const fs_shore_node *node = fs_shore_at(shore, i, j);
    if (has_cell(along, axis == 0 ? i : j) &&
        ((axis == 0 ? node->east : node->north) > 0 ||
         (node->distance > 0 && fs_shore_at(shore, i + 1 - axis, j + axis)->distance > 0))) {
        sets->parents[root_of(sets, element_at(sets, i, j))] =
            root_of(sets, element_at(sets, i + 1 - axis, j + axis));
    }
}

/* Of a block that is all of one kind, only the last row and column matter. */
static void join_block(const forest *sets, int column, int row)
{
    const fs_mesh *mesh = &sets->shore->mesh;
    const bool is_shared = sets->shore->directory[row * mesh->x.blocks + column] <= FS_SOLID_BLOCK;
    const int last_i = (int)fmin((column + 1) * FS_BLOCK, mesh->x.nodes) - 1;
    const int last_j = (int)fmin((row + 1) * FS_BLOCK, mesh->y.nodes) - 1;
    for (int j = row * FS_BLOCK; j <= last_j; ++j) {
        for (int i = is_shared && j < last_j ? last_i : column * FS_BLOCK; i <= last_i; ++i) {
            join(sets, i, j, 0);
            join(sets, i, j, 1);
        }
    }
}

static bool is_closed(const fs_shore_node *node)
{
    return node->volume == 0 && node->distance <= 0;
}

enum { UNSEEN = 0, UNNUMBERED = FS_NONE };

/* Takes the number from each region that a block has no room for. */
static void leave_out_specks(const forest *sets, int *numbers, int column, int row)
{
    const fs_mesh *mesh = &sets->shore->mesh;
    int roots[FS_REGIONS_A_BLOCK];
    int count = 0;
    for (int m = 0; m < FS_BLOCK_NODES; ++m) {
        const int row_in = m / FS_BLOCK;
        const int i = (int)fmin(column * FS_BLOCK + m % FS_BLOCK, mesh->x.nodes - 1);
        const int j = (int)fmin(row * FS_BLOCK + row_in, mesh->y.nodes - 1);
        const int root = root_of(sets, element_at(sets, i, j));
        int k = 0;
        while (k < count && roots[k] != root) {
            ++k;
        }
        if (k < count || is_closed(fs_shore_at(sets->shore, i, j)) || numbers[root] == UNNUMBERED) {
            continue;
        }
        if (count < FS_REGIONS_A_BLOCK) {
            roots[count++] = root;
        } else {
            numbers[root] = UNNUMBERED;
        }
    }
}

/* `numbers` holds each root's, plus 1. */
static int region_at(const forest *sets, int *numbers, int i, int j)
{
    int *number = &numbers[root_of(sets, element_at(sets, i, j))];
    if (is_closed(fs_shore_at(sets->shore, i, j)) || *number == UNNUMBERED) {
        return FS_NONE;
    }
    *number = *number == UNSEEN ? ++sets->shore->region_count : *number;
    return *number - 1;
}

fs_status fs_find_regions(fs_shore *shore, fs_error *error)
{
    const int columns = shore->mesh.x.blocks;
    const int blocks = columns * shore->mesh.y.blocks;
    const size_t count = shore->block_count * FS_BLOCK_NODES + (size_t)blocks;
    const forest sets = {shore, calloc(2 * count, sizeof(int))};
    shore->block_regions = calloc((size_t)blocks, sizeof(int));
    if (sets.parents == NULL || shore->block_regions == NULL) {
        free(sets.parents);
        return FS_OUT_OF_MEMORY(error);
    }
    for (size_t k = 0; k < count; ++k) {
        sets.parents[k] = (int)k;
    }
    for (int k = 0; k < blocks; ++k) {
        join_block(&sets, k % columns, k / columns);
    }
    int *numbers = sets.parents + count;
    for (int k = 0; k < blocks; ++k) {
        if (shore->directory[k] > FS_SOLID_BLOCK) {
            leave_out_specks(&sets, numbers, k % columns, k / columns);
        }
    }
    for (int k = 0; k < blocks; ++k) {
        shore->block_regions[k] =
            region_at(&sets, numbers, k % columns * FS_BLOCK, k / columns * FS_BLOCK);
    }
    FS_FOR_EACH_OWNED(shore, i, j)
    {
        fs_shore_owned(shore, i, j)->region = region_at(&sets, numbers, i, j);
    }
    free(sets.parents);
    return FS_OK;
}

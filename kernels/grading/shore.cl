/* Gives a new grid's blocks their part of the shore. */
#include "grid/blocks.h"

#if FS_GENERAL

/* A block on the shore counts as holding both sides of the front, since what lies deep in an
 * obstacle is vacant. With `is_moved` the finest level has new slots. Only the `graded` slots are
 * summed. */
PATCH_KERNEL place_shore(const int count, const int graded, const int is_moved,
                         GLOBAL const fs_mesh *meshes, GLOBAL const int *shore_directory,
                         GLOBAL const fs_shore_node *whole_shore, GLOBAL fs_block *blocks,
                         GLOBAL fs_overlap *overlaps, GLOBAL fs_shore_node *shore)
{
    const grid_view finest = view_of(meshes[0], shore_directory);
    FOR_EACH_PATCH (slot, count) {
        const fs_mesh mesh = meshes[blocks[slot].depth];
        const bool is_finest = blocks[slot].depth == 0;
        const int i = blocks[slot].i;
        const int j = blocks[slot].j;
        const int index = is_stored(slot) ? shore_directory[cell_at(&mesh, i, j)] : FS_OPEN_BLOCK;
        FOR_EACH_IN_GROUP (k, is_finest && is_moved ? FS_BLOCK_NODES : 0) {
            shore[slot * FS_BLOCK_NODES + k] = whole_shore[index * FS_BLOCK_NODES + k];
        }
        const bool is_summed = index != FS_OPEN_BLOCK && slot < FS_FIRST_SLOT + graded && is_moved;
        FOR_EACH_IN_GROUP (k, is_summed ? FS_BLOCK_NODES : 0) {
            const int node = finest_node_near(&finest, mesh.x, mesh.y, i + (k & (FS_BLOCK - 1)),
                                              j + k / FS_BLOCK);
            overlaps[slot].shares[k] =
                whole_shore[node].volume * (is_finest ? 1 : overlaps[slot].shares[k]);
        }
        FOR_EACH_IN_GROUP (leader, index != FS_OPEN_BLOCK ? 1 : 0) {
            blocks[slot].content |= FS_ASHORE | FS_HOLDS_BOTH;
        }
    }
}

#endif

/* A coarse level may join two regions that a wall parts. What a cycle then leaves in an empty one is
 * tiny, but would grow. So a region with no value and no residual stays at exactly 0. */
#include "grid/quadrature.h"

#if FS_GENERAL

/* The whole shore, and the region of each of its open blocks. */
typedef struct {
    grid_view finest;
    GLOBAL const fs_shore_node *nodes;
    GLOBAL const int *of_blocks;
} shore_regions;

INLINE int region_of(const shore_regions *regions, const block_rule *rule, int a, int b)
{
    const grid_place at = finest_place_near(&regions->finest, rule->x, rule->y, rule->block.i + a,
                                            rule->block.j + b);
    const int node = node_at(&regions->finest, at.column, at.row);
    return node >= FS_BLOCK_NODES ? regions->nodes[node].region
                                  : regions->of_blocks[at.row / FS_BLOCK * regions->finest.x.blocks +
                                                       at.column / FS_BLOCK];
}

/* Before a cycle, this gives the `tag` to each region that is not empty. After one, with `clears`,
 * it empties the others again. A block off the shore lies in one region. */
PATCH_KERNEL guard_regions(const int side, const int tag, const int clears, const int count,
                           GLOBAL const fs_mesh *meshes, GLOBAL const fs_block *blocks,
                           GLOBAL const fs_overlap *overlaps, GLOBAL const int *shore_directory,
                           GLOBAL const fs_shore_node *whole_shore, GLOBAL const int *block_regions,
                           GLOBAL const real *phi, GLOBAL const float *r, GLOBAL int *tags,
                           GLOBAL real *u, GLOBAL float *change, GLOBAL float *second_change)
{
    const shore_regions regions = {view_of(meshes[0], shore_directory), whole_shore, block_regions};
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const fs_block block = blocks[slot];
        const block_rule rule = rule_of(side, meshes, block, slot, phi, overlaps);
        const int width = lesser_int(FS_BLOCK, rule.x.nodes - block.i);
        const int height = holds(side, block.leaves) || block.depth == 0
                               ? lesser_int(FS_BLOCK, rule.y.nodes - block.j)
                               : 0;
        FOR_EACH_IN_GROUP (b, height) {
            bool is_done = false;
            for (int a = 0; a < width && !is_done; ++a) {
                const int k = rule.first_node + b * FS_BLOCK + a;
                const int region =
                    is_leaf(&rule, block.depth > 0, a, b) && (clears || u[k] != 0 || r[k] != 0)
                        ? region_of(&regions, &rule, a, b)
                        : FS_NONE;
                if (region == FS_NONE) {
                    continue;
                }
                if (clears && tags[region] != tag) {
                    u[k] = change[k] = second_change[k] = 0;
                    continue;
                }
                if (!clears) {
                    tags[region] = tag;
                }
                is_done = !is_ashore(block.content);
            }
        }
    }
}

#endif

/* Unless walls are sealed (straddling.h), a coarse level may join two regions that a wall parts.
 * What a cycle then leaves in an empty one is tiny, but could feed another field's growth. So a
 * region with no value and no residual stays at exactly 0. */
#include "multigrid/update.h"

#if FS_GENERAL

/* The whole shore, and the region of each of its open blocks. */
typedef struct {
    grid_view finest;
    GLOBAL const fs_shore_node *nodes;
    GLOBAL const int *of_blocks;
} shore_regions;

INLINE int region_of(const shore_regions *regions, const block_rule *rule, int a, int b)
{
    const grid_place at =
        finest_place_near(&regions->finest, rule->x, rule->y, rule->block.i + a, rule->block.j + b);
    const int node = node_at(&regions->finest, at.column, at.row);
    return node >= FS_BLOCK_NODES
               ? regions->nodes[node].region
               : regions->of_blocks[at.row / FS_BLOCK * regions->finest.x.blocks +
                                    at.column / FS_BLOCK];
}

/* A row's regions that are not empty, as bits. With `emptied` regions, it clears those instead. A
 * block off the shore lies in one region. */
INLINE unsigned visit_row(const shore_regions *regions, const block_rule *rule, int b,
                          unsigned emptied, GLOBAL const float *r, new_state state)
{
    const int width = lesser_int(FS_BLOCK, rule->x.nodes - rule->block.i);
    unsigned found = 0;
    for (int a = 0; a < width && (found == 0 || is_ashore(rule->block.content)); ++a) {
        const int k = rule->first_node + b * FS_BLOCK + a;
        const bool counts = is_leaf(rule, rule->block.depth > 0, a, b) &&
                            (emptied != 0 || state.u[k] != 0 || r[k] != 0);
        const int region = counts ? region_of(regions, rule, a, b) : FS_NONE;
        if (region != FS_NONE && has_bit(emptied, region)) {
            state.u[k] = state.change[k] = state.second_change[k] = 0;
        } else if (region != FS_NONE) {
            found |= BIT(region);
        }
    }
    return found;
}

/* NOLINTBEGIN(readability-non-const-parameter): the values are written through `state`. */
/* Before a cycle, this finds each block's `living` regions. After one, with `clears`, it empties
 * those that the first entry lacks. */
PATCH_KERNEL guard_regions(const int side, const int clears, const int count,
                           GLOBAL const fs_mesh *meshes, GLOBAL const fs_block *blocks,
                           GLOBAL const fs_overlap *overlaps, GLOBAL const int *shore_directory,
                           GLOBAL const fs_shore_node *whole_shore, GLOBAL const int *block_regions,
                           GLOBAL const real *phi, GLOBAL const float *r, GLOBAL int *living,
                           GLOBAL real *u, GLOBAL float *change, GLOBAL float *second_change)
{
    LOCAL unsigned of_rows[FS_BLOCK];
    const shore_regions regions = {view_of(meshes[0], shore_directory), whole_shore, block_regions};
    const new_state state = {u, change, second_change};
    const unsigned emptied = clears ? ~(unsigned)living[0] : 0;
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const fs_block block = blocks[slot];
        const block_rule rule = rule_of(side, meshes, block, slot, phi, overlaps);
        const bool has_work =
            (holds(side, block.leaves) || block.depth == 0) && (!clears || emptied != 0);
        const int height = has_work ? lesser_int(FS_BLOCK, rule.y.nodes - block.j) : 0;
        FOR_EACH_IN_GROUP (b, height) {
            of_rows[b] = visit_row(&regions, &rule, b, emptied, r, state);
        }
        GROUP_BARRIER();
        FOR_EACH_IN_GROUP (leader, !clears) {
            unsigned found = 0;
            for (int b = 0; b < height; ++b) {
                found |= of_rows[b];
            }
            living[slot] = (int)found;
        }
    }
}
/* NOLINTEND(readability-non-const-parameter) */

SOLO_KERNEL join_living(const int count, GLOBAL int *living)
{
    FOR_EACH (leader, 1) {
        int found = 0;
        for (int slot = FS_FIRST_SLOT; slot < FS_FIRST_SLOT + count; ++slot) {
            found |= living[slot];
        }
        living[0] = found;
    }
}

#endif

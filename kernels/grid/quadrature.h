/* What a node counts for in a sum over all the levels, in cells of the finest. That sum matches the
 * finest level's trapezium rule to fourth order. */
#ifndef FS_QUADRATURE_H
#define FS_QUADRATURE_H

#include "grid/blocks.h"

INLINE real trapezium_weight(fs_axis axis, int i)
{
    return (int)(i >= axis.nodes)                                               ? 0
           : (int)!axis.periodic & ((int)(i == 0) | (int)(i == axis.nodes - 1)) ? R(0.5)
                                                                                : R(1.0);
}

/* The density has a slope at a held wall, for which Gregory's rule corrects. */
INLINE real wall_correction(int from_wall)
{
    return from_wall == 0 ? R(-1.5) : from_wall == 1 ? 2 : from_wall == 2 ? R(-0.5) : 0;
}

INLINE real weight_along(fs_axis axis, real cell, int i)
{
    return cell * trapezium_weight(axis, i) +
           (cell - 1 / cell) * (R(1.0) / 12) *
               ((real)axis.held_low * wall_correction(i) +
                (real)axis.held_high * wall_correction(axis.nodes - 1 - i));
}

/* The half cell of a held node has no sources. */
INLINE real reacting_weight(fs_axis axis, real cell, int i)
{
    return weight_along(axis, cell, i) - (is_held(axis, i) ? R(0.5) : 0);
}

/* A block's nodes on one side of the front. */
typedef struct {
    int side;
    fs_axis x, y;
    fs_block block;
    int first_node;
    real cell_x, cell_y;
    GLOBAL const real *phi;           /* only the finest level needs it */
    GLOBAL const fs_overlap *overlap; /* only a coarse one has it */
} block_rule;

INLINE block_rule rule_of(int side, GLOBAL const fs_mesh *meshes, fs_block block, int slot,
                          GLOBAL const real *phi, GLOBAL const fs_overlap *overlaps)
{
    const fs_mesh mesh = meshes[block.depth];
    const block_rule rule = {side,
                             mesh.x,
                             mesh.y,
                             block,
                             slot * FS_BLOCK_NODES,
                             cell_size(mesh.x, meshes->x),
                             cell_size(mesh.y, meshes->y),
                             phi,
                             block.depth > 0 ? overlaps + slot : overlaps};
    return rule;
}

/* Whether node (a, b) has an equation of its own. */
INLINE bool is_leaf(const block_rule *rule, bool is_coarse, int a, int b)
{
    return is_coarse ? has_bit(rule->overlap->rows[b].leaves[rule->side], a)
                     : is_inhabited(rule->side, rule->phi[rule->first_node + b * FS_BLOCK + a]);
}

/* Whether node (a, b) of a coarse block has the field's present value. */
INLINE bool is_current(const block_rule *rule, int a, int b)
{
    GLOBAL const fs_roles *row = rule->overlap->rows + b;
    return has_bit(row->leaves[rule->side] | row->fringe[rule->side], a);
}

INLINE real share_at(const block_rule *rule, bool is_coarse, int a, int b)
{
    if (!is_coarse) {
        return is_leaf(rule, false, a, b) ? 1 : 0;
    }
    const float share = rule->overlap->shares[b * FS_BLOCK + a];
    return is_current(rule, a, b) ? (real)share : 0;
}

/* Whether the block's node of that index counts in a sum. */
INLINE bool counts_node(const block_rule *rule, int k)
{
    const int a = k & (FS_BLOCK - 1);
    return rule->block.i + a < rule->x.nodes &&
           share_at(rule, rule->block.depth > 0, a, k / FS_BLOCK) != 0;
}

#endif

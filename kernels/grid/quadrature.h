/* What a node counts for in a sum over all the levels, in cells of the finest. That sum matches the
 * finest level's trapezium rule to fourth order. On a body of revolution it is per radian. */
#ifndef FS_QUADRATURE_H
#define FS_QUADRATURE_H

#include "grid/blocks.h"
#include "grid/revolution.h"

/* The density has a slope at a held wall, for which Gregory's rule corrects. */
INLINE real wall_correction(int from_wall)
{
    return (real)(4 * (int)(from_wall == 1) - 3 * (int)(from_wall == 0) - (int)(from_wall == 2)) /
           2;
}

INLINE real weight_along(fs_axis axis, real cell, int i)
{
    return cell * trapezium_weight(axis, i) +
           (cell - 1 / cell) * (R(1.0) / 12) *
               ((real)axis.held_low * wall_correction(i) +
                (real)axis.held_high * wall_correction(axis.nodes - 1 - i));
}

/* A block's nodes on one side of the front. */
typedef struct {
    int side;
    fs_axis x, y;
    fs_block block;
    int first_node;
    real cell_x, cell_y;
    GLOBAL const real *phi;           /* only the finest level needs it */
    GLOBAL const fs_overlap *overlap; /* only a coarse one has it, or one on the shore */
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
                             block.depth > 0 || is_ashore(block.content) ? overlaps + slot
                                                                         : overlaps};
    return rule;
}

/* The half cell of a held node has no sources. */
INLINE real weight_of_column(const block_rule *rule, bool of_sources, int a)
{
    const int i = rule->block.i + a;
    return weight_along(rule->x, rule->cell_x, i) -
           (of_sources && is_held(rule->x, i) ? R(0.5) : 0);
}

INLINE real weight_of_row(const block_rule *rule, bool of_sources, int b)
{
    const fs_axis y = rule->y;
    const real cell = rule->cell_y;
    const int j = rule->block.j + b;
    const real height = weight_along(y, cell, j) - (of_sources && is_held(y, j) ? R(0.5) : 0);
    if (!is_revolved(y)) {
        return height;
    }
    /* At a held wall, Gregory's rule has made the coarse level's correction. */
    const real end = !is_held(y, j) ? square(cell) * axis_volume(cell)
                     : of_sources   ? 0
                                    : axis_volume(1);
    return height * (real)j * cell + (j == 0 ? end : j == y.nodes - 1 ? -end : 0);
}

/* Whether all of a block's nodes lie in the domain, and are leaves that count in full. */
INLINE bool is_full_block(const block_rule *rule)
{
    const fs_block block = rule->block;
    return (block.depth == 0 || block.is_bare) && !is_ashore(block.content) &&
           holds(rule->side, block.content) && is_all_home(rule->side, block.content) &&
           block.i + FS_BLOCK <= rule->x.nodes && block.j + FS_BLOCK <= rule->y.nodes;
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

/* Of the node's cell, as far as share_at has not taken that in. */
INLINE float open_share(const block_rule *rule, int a, int b)
{
    return is_ashore(rule->block.content) && rule->block.depth == 0
               ? rule->overlap->shares[b * FS_BLOCK + a]
               : 1;
}

/* On the finest level, this knows nothing of obstacles. */
INLINE real share_at(const block_rule *rule, bool is_coarse, int a, int b)
{
    if (!is_coarse) {
        return is_leaf(rule, false, a, b) ? 1 : 0;
    }
    const float share = rule->overlap->shares[b * FS_BLOCK + a];
    return is_current(rule, a, b) ? (real)share : 0;
}

#endif

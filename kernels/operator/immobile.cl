/* A field that does not diffuse needs no multigrid: each node solves  (sigma + decay) e = s. This
 * is for one that is stiff or steady, drifts, or meets obstacles; terms/pointwise.cl takes any
 * other. */
#include "multigrid/update.h"
#include "operator/rows.h"

#if FS_GENERAL

/* Leaves each node's correction in `e`. */
INLINE void solve_nodes(const fs_equation *field, const fs_step *step, const block_rule *rule,
                        state_arrays from, GLOBAL const float *rates, GLOBAL const float *decays,
                        GLOBAL const real *walls, LOCAL float *e)
{
    const int first = rule->first_node;
    FOR_EACH_BETWEEN (k, 0, FS_BLOCK_NODES) {
        e[k] = source_at(field, step, true, state_with_rate(from, rates, first + k));
    }
    const float inverse = 1 / (float)field->sigma;
    FOR_EACH_BETWEEN (k, 0, field->is_stiff ? 0 : FS_BLOCK_NODES) {
        e[k] *= inverse;
    }
    FOR_EACH_BETWEEN (k, 0, field->is_stiff ? FS_BLOCK_NODES : 0) {
        const float correction =
            e[k] / FMA((float)field->diffusion_time, decays[first + k], (float)field->sigma);
        e[k] = e[k] == 0 ? 0 : correction;
    }
    const bool is_held_near =
        nears_held_wall(rule->x, rule->block.i) || nears_held_wall(rule->y, rule->block.j);
    FOR_EACH_IN_GROUP (k, is_held_near ? FS_BLOCK_NODES : 0) {
        const int i = rule->block.i + (k & (FS_BLOCK - 1));
        const int j = rule->block.j + k / FS_BLOCK;
        if (i < rule->x.nodes && j < rule->y.nodes &&
            (is_held(rule->x, i) || is_held(rule->y, j))) {
            e[k] = (float)(held_value(field, walls, rule->x, rule->y, i, j) -
                           past_of(step, state_at(from, first + k)).w);
        }
    }
    GROUP_BARRIER();
}

/* NOLINTBEGIN(readability-non-const-parameter): the new value is written through `to`. */
/* The share `unseen` of a correction counts as the residual. */
PATCH_KERNEL solve_immobile(const fs_equation field, const fs_step step, const float unseen,
                            const int count, GLOBAL const fs_mesh *meshes,
                            GLOBAL const fs_block *blocks, GLOBAL const fs_overlap *overlaps,
                            GLOBAL const real *phi, GLOBAL const real *walls,
                            GLOBAL const float *rates, GLOBAL const float *decays, GLOBAL real *u,
                            GLOBAL float *change, GLOBAL float *second_change, GLOBAL real *tallies)
{
    LOCAL float e[FS_BLOCK_NODES] ALIGNED;
    LOCAL tally_columns columns ALIGNED;
    const state_arrays from = {u, change, second_change, 0};
    const new_state to = {u, change, second_change};
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const fs_block block = blocks[slot];
        const bool counts = counts_any(field.side, block);
        if (MAY_SKIP(!counts)) {
            continue;
        }
        const block_rule rule = rule_of(field.side, meshes, block, slot, phi, overlaps);
        const corrections found = {e,
                                   e,
                                   FS_BLOCK,
                                   lesser_int(FS_BLOCK, rule.x.nodes - block.i),
                                   counts ? lesser_int(FS_BLOCK, rule.y.nodes - block.j) : 0,
                                   unseen,
                                   false};
        solve_nodes(&field, &step, &rule, from, rates, decays, walls, e);
        if (block.depth > 0 && is_full_block(&rule) && counts) {
            update_leaves(&found, &rule, true, true, step.guess, to, &columns);
        } else if (block.depth > 0) {
            update_leaves(&found, &rule, true, false, step.guess, to, &columns);
        } else {
            weigh_lines(&rule, false, &columns);
            update_and_sum(&found, &rule, step.guess, to, &columns);
        }
        /* A coarse block is summed later, once it has the finer levels' values. */
        const int first = block.depth > 0 ? FS_TALLY_RESIDUAL : 0;
        fold_columns(&columns, first, FS_TALLIES);
        store_tallies(&columns, first, counts ? FS_TALLIES : 0, tallies + slot * FS_TALLIES);
    }
}
/* NOLINTEND(readability-non-const-parameter) */

#endif

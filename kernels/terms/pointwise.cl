/* Without diffusion, drift or a stiff reaction, each node has an equation of its own. So one pass
 * takes the reaction, the new value and the sums, and the fringe needs no finer level. */
#include "multigrid/update.h"
#include "operator/rows.h"
#include "terms/reaction.h"

#if FS_GENERAL

/* By BDF2, e = (dt f - dt g_t) / alpha corrects the guess g. The step is two floats, since one
 * would bias every rate alike. */
INLINE void find_corrections(const fs_step *step, state_arrays from, int first, int nodes,
                             LOCAL const float *rates, LOCAL float *e)
{
    const float dt = (float)step->length;
    const float rest = (float)(step->length - (real)dt);
    const float per_alpha = 1 / (1 + step->guess.second_weight);
    FOR_EACH_BETWEEN (k, 0, nodes) {
        const float rise = guessed_rise(step->guess, state_at(from, first + k));
        const float correction = per_alpha * FMA(rest, rates[k], FMA(dt, rates[k], -rise));
        e[k] = fabs(correction) < INFINITY ? correction : 0;
    }
    GROUP_BARRIER();
}

/* Notes the first node at which the reaction has failed. Its correction was 0. */
INLINE void note_failure(const block_rule *rule, const placing *where, fs_guess guess,
                         state_arrays now, LOCAL const float *rates, GLOBAL fs_finding *finding)
{
    int k = 0;
    while (k < FS_BLOCK_NODES - 1 && is_finite((real)rates[k])) {
        ++k;
    }
    const fs_node_state node = state_at(now, rule->first_node + k);
    note_place(rule, where, k, finding);
    finding->u = where->scales.density * (node.u - (real)(guess.back * node.second_change));
}

/* NOLINTBEGIN(readability-non-const-parameter): the new value is written through `to`. */
PATCH_KERNEL advance_pointwise(const fs_equation field, const fs_step step, const fs_scales scales,
                               const fs_program program, const int count,
                               GLOBAL const fs_mesh *meshes, GLOBAL const fs_block *blocks,
                               GLOBAL const fs_overlap *overlaps, GLOBAL const real *phi,
                               GLOBAL const fs_instruction *code, GLOBAL const real *numbers,
                               GLOBAL const real *layers, GLOBAL const real *planes, GLOBAL real *u,
                               GLOBAL float *change, GLOBAL float *second_change,
                               GLOBAL fs_finding *findings, GLOBAL real *tallies)
{
    LOCAL float rates[FS_BLOCK_NODES] ALIGNED;
    LOCAL float e[FS_BLOCK_NODES] ALIGNED;
    LOCAL tally_columns columns ALIGNED;
    const new_state to = {u, change, second_change};
    const state_arrays state = {u, change, second_change, 0};
    const reaction_term f = {false, step.guess, program, {code, numbers}, state, 0, layers, planes};
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const fs_block block = blocks[slot];
        const int nodes = counts_any(field.side, block) ? nodes_in_rows(meshes, block) : 0;
        if (MAY_SKIP(nodes == 0)) {
            continue;
        }
        const placing where = placing_of(scales, meshes, block.depth);
        FOR_EACH_BATCH (batch, nodes) {
            registers values ALIGNED;
            evaluate_rates(&f, &where, block, slot, batch, &values);
            SET_BATCH(rates + batch.first, m, batch,
                      (float)(scales.per_rate * values.of[program.results[0]][m]))
        }
        FOR_EACH_BETWEEN (k, nodes, FS_BLOCK_NODES) {
            rates[k] = 0;
        }
        const block_rule rule = rule_of(field.side, meshes, block, slot, phi, overlaps);
        const int width = lesser_int(FS_BLOCK, rule.x.nodes - block.i);
        const corrections found = {e, e, FS_BLOCK, width, nodes / FS_BLOCK, 0, true};
        weigh_lines(&rule, false, &columns);
        find_corrections(&step, state, rule.first_node, nodes, rates, e);
        if (is_full_block(&rule) && nodes > 0) {
            update_leaves(&found, &rule, false, true, step.guess, to, &columns);
            sum_columns(&rule, false, true, u, 0, true, rates, &columns);
        } else if (block.depth > 0) {
            update_leaves(&found, &rule, true, false, step.guess, to, &columns);
            sum_columns(&rule, true, false, u, 0, true, rates, &columns);
        } else {
            update_leaves(&found, &rule, false, false, step.guess, to, &columns);
            sum_columns(&rule, false, false, u, 0, true, rates, &columns);
        }
        fold_columns(&columns, 0, FS_TALLIES);
        store_tallies(&columns, 0, nodes > 0 ? FS_TALLIES : 0, tallies + slot * FS_TALLIES);
        FOR_EACH_IN_GROUP (leader, nodes > 0 ? 1 : 0) {
            GLOBAL fs_finding *finding = findings + slot * FS_FINDINGS + FS_FOUND_REACTION;
            finding->sum = columns.of[FS_TALLY_SQUARES][0]; /* where sum_columns has left it */
            if (!is_finite(finding->sum)) {
                note_failure(&rule, &where, step.guess, state, rates, finding);
            }
        }
    }
}
/* NOLINTEND(readability-non-const-parameter) */

#endif

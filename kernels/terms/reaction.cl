/* A reaction that is a program, at each node. */
#include "terms/reaction.h"

#if FS_GENERAL

/* Stores a term of place alone, as that layer of each block. */
PATCH_KERNEL fill_layer(const fs_scales scales, const fs_program program, const int layer,
                        const int count, GLOBAL const fs_mesh *meshes,
                        GLOBAL const fs_block *blocks, GLOBAL const fs_instruction *code,
                        GLOBAL const real *numbers, GLOBAL real *layers)
{
    const formulas all = {code, numbers};
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const fs_block block = blocks[slot];
        const placing where = placing_of(scales, meshes, block.depth);
        GLOBAL real *stored =
            layers + (size_t)(slot * program.layer_count + layer) * FS_BLOCK_NODES;
        FOR_EACH_BATCH (batch, nodes_in_rows(meshes, block)) {
            registers values ALIGNED;
            place_batch(&where, block.i, block.j, FS_BLOCK, batch, &values);
            evaluate(all, program, nothing_stored(all), batch, &values);
            FOR_EACH_IN_BATCH (m, batch) {
                stored[batch.first + m] = values.of[program.results[0]][m];
            }
        }
    }
}

/* The program gives the rate, and may give its slope. A stiff field's `decays` are the falling part
 * of that, and of a field that is not coupled its largest value is noted. */
PATCH_KERNEL evaluate_reaction(const fs_equation field, const fs_guess guess,
                               const fs_scales scales, const fs_program program, const int count,
                               GLOBAL const fs_mesh *meshes, GLOBAL const fs_block *blocks,
                               GLOBAL const fs_overlap *overlaps, GLOBAL const real *phi,
                               GLOBAL const real *u, GLOBAL const float *change,
                               GLOBAL const float *second_change, GLOBAL const fs_piece *table,
                               GLOBAL const fs_instruction *code, GLOBAL const real *numbers,
                               GLOBAL const real *layers, GLOBAL const real *planes,
                               GLOBAL float *rates, GLOBAL float *decays,
                               GLOBAL fs_finding *findings)
{
    LOCAL real term[FS_BLOCK_NODES] ALIGNED;
    LOCAL float slopes[FS_BLOCK_NODES] ALIGNED;
    LOCAL tally_columns columns ALIGNED;
    const state_arrays state = {u, change, second_change, 0};
    const formulas all = {code, numbers};
    const reaction_term f = {
        field.has_motility != 0, guess, program, all, state, table, layers, planes};
    const bool has_slopes = !field.is_coupled && program.results[1] != program.results[0];
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const fs_block block = blocks[slot];
        const int nodes = counts_any(field.side, block) ? nodes_in_rows(meshes, block) : 0;
        if (MAY_SKIP(nodes == 0)) {
            continue;
        }
        const placing where = placing_of(scales, meshes, block.depth);
        FOR_EACH_BATCH (batch, nodes) {
            const int first = slot * FS_BLOCK_NODES + batch.first;
            registers values ALIGNED;
            evaluate_rates(&f, &where, block, slot, batch, &values);
            FOR_EACH_ALONG (m, 0, field.is_stiff ? size_of(batch) : 0) {
                const real steepest = R(1e20); /* as of sqrt(u) at 0 */
                const real decay =
                    -scales.per_rate * scales.density * values.of[program.results[1]][m];
                decays[first + m] = (float)(decay > 0 ? lesser(decay, steepest) : 0);
            }
            FOR_EACH_IN_BATCH (m, batch) {
                /* The formula may fail at a vacant node. At any other, the sum shows it. */
                const float rate = (float)(scales.per_rate * values.of[program.results[0]][m]);
                rates[first + m] = fabs(rate) < INFINITY ? rate : 0;
                term[batch.first + m] = rate;
            }
            FOR_EACH_ALONG (m, 0, has_slopes ? size_of(batch) : 0) {
                slopes[batch.first + m] =
                    (float)(scales.per_rate * values.of[program.results[1]][m]);
            }
        }
        const block_rule rule = rule_of(field.side, meshes, block, slot, phi, overlaps);
        GLOBAL fs_finding *finding = findings + slot * FS_FINDINGS + FS_FOUND_REACTION;
        weigh_lines(&rule, true, &columns);
        survey(&rule, nodes / FS_BLOCK, false, term, &columns);
        FOR_EACH_BETWEEN (k, 0, is_ashore(block.content) ? nodes : 0) {
            const float rate = rates[rule.first_node + k];
            const bool is_solid = rule.overlap->shares[k] == 0 &&
                                  is_leaf(&rule, block.depth > 0, k & (FS_BLOCK - 1), k / FS_BLOCK);
            rates[rule.first_node + k] = is_solid ? 0 : rate;
        }
        FOR_EACH_IN_GROUP (leader, nodes > 0 ? 1 : 0) {
            const int k = note_sum(&rule, &where, term, &columns, finding);
            if (k != FS_NONE) {
                finding->u = density_taken(&f, &where, rule.first_node + k);
            }
        }
        if (MAY_SKIP(!has_slopes)) {
            continue;
        }
        GROUP_BARRIER();
        FOR_EACH_BETWEEN (k, 0, has_slopes ? nodes : 0) {
            term[k] = slopes[k];
        }
        GROUP_BARRIER();
        survey(&rule, has_slopes ? nodes / FS_BLOCK : 0, true, term, &columns);
        FOR_EACH_IN_GROUP (leader, has_slopes && nodes > 0 ? 1 : 0) {
            finding->most = columns.of[FS_TALLY_MAX][0];
        }
    }
}

#endif

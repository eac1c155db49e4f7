/* A reaction that is a program, at each node. */
#include "formula/evaluator.h"
#include "model/equation.h"
#include "walk/tally.h"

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

/* The program's two results. */
typedef struct {
    float rates[FS_BLOCK_NODES], slopes[FS_BLOCK_NODES];
} block_rates;

INLINE void sum_rates(const block_rule *rule, bool is_coarse, int rows,
                      LOCAL const block_rates *found, LOCAL tally_columns *columns)
{
    FOR_EACH_IN_BOX (a, part, FS_BLOCK, COLUMNS_UP) {
        real sum = 0;
        real steepest = 0;
        UNROLLED
        for (int row = 0; row < COLUMN_HEIGHT; ++row) {
            const int b = part * COLUMN_HEIGHT + row;
            const real share = share_at(rule, is_coarse, a, b);
            const real rate = found->rates[b * FS_BLOCK + a];
            const real slope = found->slopes[b * FS_BLOCK + a];
            const bool counts = (int)(b < rows) & (int)(share != 0);
            sum = FMA(columns->up[b] * share, counts ? rate : 0, sum);
            steepest = greater(counts ? slope : 0, steepest);
        }
        const int i = rule->block.i + a;
        sum *= reacting_weight(rule->x, rule->cell_x, i);
        columns->of[FS_TALLY_MASS][part * FS_BLOCK + a] = i < rule->x.nodes ? sum : 0;
        columns->of[FS_TALLY_MAX][part * FS_BLOCK + a] = i < rule->x.nodes ? steepest : 0;
    }
}

/* The first node of the block that counts, and whose rate is not finite. */
INLINE int first_fault(const block_rule *rule, int nodes, LOCAL const block_rates *found)
{
    int k = 0;
    while (k < nodes - 1 && (is_finite((real)found->rates[k]) || !counts_node(rule, k))) {
        ++k;
    }
    return k;
}

/* A stiff field's `decays` are the falling part of the slope. */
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
    LOCAL block_rates found ALIGNED;
    LOCAL tally_columns columns ALIGNED;
    const formulas all = {code, numbers};
    const state_arrays state = {u, change, second_change, 0};
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const fs_block block = blocks[slot];
        const int nodes = counts_any(field.side, block) ? nodes_in_rows(meshes, block) : 0;
        if (MAY_SKIP(nodes == 0)) {
            continue;
        }
        FOR_EACH_BATCH (batch, nodes) {
            const int first = slot * FS_BLOCK_NODES + batch.first;
            registers values ALIGNED;
            if (program.takes_place) {
                const placing where = placing_of(scales, meshes, block.depth);
                place_batch(&where, block.i, block.j, FS_BLOCK, batch, &values);
            }
            FOR_EACH_IN_BATCH (m, batch) {
                values.of[FS_OP_U][m] =
                    scales.density * extrapolated(guess, state_at(state, first + m));
            }
            FOR_EACH_ALONG (m, 0, field.has_motility ? size_of(batch) : 0) {
                values.of[FS_OP_U][m] =
                    scales.density *
                    table_density(table, extrapolated(guess, state_at(state, first + m)));
            }
            const stored_values stored = {
                layers + (size_t)(slot * program.layer_count) * FS_BLOCK_NODES + batch.first,
                planes + (scales.plane_nodes > 0 ? first : 0), scales.plane_nodes, 0};
            evaluate(all, program, stored, batch, &values);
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
                found.rates[batch.first + m] = rate;
                found.slopes[batch.first + m] =
                    (float)(scales.per_rate * values.of[program.results[1]][m]);
            }
        }
        const block_rule rule = rule_of(field.side, meshes, block, slot, phi, overlaps);
        FOR_EACH_BETWEEN (b, 0, FS_BLOCK) {
            columns.up[b] = reacting_weight(rule.y, rule.cell_y, block.j + b);
        }
        GROUP_BARRIER();
        block.depth > 0 ? sum_rates(&rule, true, nodes / FS_BLOCK, &found, &columns)
                        : sum_rates(&rule, false, nodes / FS_BLOCK, &found, &columns);
        fold_columns(&columns, FS_TALLY_MASS, FS_TALLY_MASS + 1);
        fold_columns(&columns, FS_TALLY_MAX, FS_TALLY_MAX + 1);
        FOR_EACH_IN_GROUP (leader, nodes > 0 ? 1 : 0) {
            GLOBAL fs_finding *finding = findings + slot * FS_FINDINGS + FS_FOUND_REACTION;
            finding->sum = columns.of[FS_TALLY_MASS][0];
            finding->most = columns.of[FS_TALLY_MAX][0];
            if (!is_finite(finding->sum)) {
                const placing where = placing_of(scales, meshes, block.depth);
                const int k = first_fault(&rule, nodes, &found);
                finding->x = x_of(&where, block.i + (k & (FS_BLOCK - 1)));
                finding->y = y_of(&where, block.j + k / FS_BLOCK);
                finding->u = scales.density *
                             density_of(&field, table,
                                        extrapolated(guess, state_at(state, rule.first_node + k)));
            }
        }
    }
}

#endif

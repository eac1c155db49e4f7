/* A reaction that is a formula of place or time, on a block in hand. */
#ifndef FS_VARIED_REACTION_H
#define FS_VARIED_REACTION_H

#include "density/sources.h"
#include "density/tally.h"
#include "model/formula.h"

typedef struct {
    float rates[STENCIL_NODES];
    tally_columns columns;
} reaction_memory;

typedef struct {
    formulas all;
    fs_program program;
    fs_scales scales;
    GLOBAL const real *layers;
    int layer_count;
    GLOBAL const float *shares;
    LOCAL reaction_memory *memory;
} varied_reaction;

/* On the whole patch, before its history gives way. */
INLINE void find_rates(const assembly *in, const varied_reaction *own, hierarchy levels)
{
    const int slot = in->first_node / FS_BLOCK_NODES;
    const placing where = placing_of(own->scales, levels.meshes, levels.blocks[slot].depth);
    GLOBAL const real *layers = own->layers + (size_t)(slot * own->layer_count) * FS_RATES_A_BLOCK;
    FOR_EACH_BATCH (batch, in->at.pitch * in->at.rows) {
        registers values ALIGNED;
        real *density = values.of[FS_OP_U];
        const real unit = own->scales.density;
        const bool has_motility = fs_law_has_motility(in->all.species);
        FOR_EACH_IN_BATCH (m, batch) {
            density[m] = (has_motility ? 1 : unit) *
                         extrapolated(in->all.step, gathered_at(in, batch.first + m));
        }
        for (int m = 0; has_motility && m < batch.end - batch.first; ++m) {
            density[m] = unit * table_density(in->all.table, density[m]);
        }
        if (own->program.takes_place) {
            place_batch(&where, in->at.i - 1, in->at.j - 1, in->at.pitch, batch, &values);
        }
        evaluate(own->all, own->program, layers + batch.first, batch.end - batch.first, &values);
        const real *result = values.of[own->program.results[0]];
        FOR_EACH_IN_BATCH (m, batch) {
            own->memory->rates[batch.first + m] = (float)(own->scales.per_rate * result[m]);
        }
    }
    GROUP_BARRIER();
}

/* A vacant node's density may lie where the formula fails. For any other, the tally shows it. */
INLINE float finite_rate(const varied_reaction *own, int place)
{
    const float rate = own->memory->rates[place];
    return fabs(rate) < INFINITY ? rate : 0;
}

INLINE void store_rates(const assembly *in, const varied_reaction *own, bool is_wanted,
                        GLOBAL float *rates)
{
    GLOBAL float *stored = rates + in->first_node / FS_BLOCK_NODES * FS_RATES_A_BLOCK;
    FOR_EACH_BETWEEN (place, 0, is_wanted ? in->at.pitch * in->at.rows : 0) {
        stored[place] = finite_rate(own, place);
    }
}

/* `is_full` says that the block is of the finest level, and all its nodes are inhabited. */
INLINE void sum_rates(const assembly *in, const block_rule *rule, bool is_coarse, bool is_full,
                      LOCAL reaction_memory *memory)
{
    LOCAL tally_columns *columns = &memory->columns;
    FOR_EACH_IN_BOX (a, part, FS_BLOCK, COLUMNS_UP) {
        real sum = 0;
        float largest = 0;
#pragma GCC unroll 8
        for (int row = 0; row < COLUMN_HEIGHT; ++row) {
            const int b = part * COLUMN_HEIGHT + row;
            const real share = is_full ? 1 : share_at(rule, is_coarse, a, b);
            const bool counts =
                is_full || ((int)(share != 0) & (int)(a < in->at.width) & (int)(b < in->at.height));
            const float rate = memory->rates[in_patch(&in->at, a, b)];
            sum = FMA(columns->up[b] * share, (real)(counts ? rate : 0), sum);
            largest = greater_float(counts ? rate : 0, largest);
        }
        const int i = rule->block.i + a;
        columns->of[FS_TALLY_REACTION][part * FS_BLOCK + a] =
            sum *
            (is_coarse ? weight_along(rule->x, rule->cell_x, i) : trapezium_weight(rule->x, i));
        columns->of[FS_TALLY_RESIDUAL][part * FS_BLOCK + a] = (real)largest;
    }
}

INLINE void note_fault(const assembly *in, const varied_reaction *own, const block_rule *rule,
                       const placing *where, GLOBAL fs_block_terms *found)
{
    for (int k = 0; k < in->at.width * in->at.height; ++k) {
        const grid_place at = place_of(k, in->at.width);
        const int place = in_patch(&in->at, at.column, at.row);
        if (!is_finite((real)own->memory->rates[place]) &&
            share_at(rule, in->is_coarse, at.column, at.row) != 0) {
            found->x = x_of(where, in->at.i + at.column);
            found->y = y_of(where, in->at.j + at.row);
            found->u = own->scales.density *
                       density_of(in->all.species, in->all.table,
                                  extrapolated(in->all.step, gathered_at(in, place)));
            return;
        }
    }
}

/* Their sum; or where they are the reaction's slopes, the largest. */
INLINE void tally_rates(const assembly *in, const varied_reaction *own, hierarchy levels,
                        bool are_slopes, GLOBAL fs_block_terms *found)
{
    const int slot = in->first_node / FS_BLOCK_NODES;
    const fs_block block = levels.blocks[slot];
    const block_rule rule = rule_of(in->all.species, levels.meshes, block, slot, in->all.phi,
                                    levels.roles, own->shares);
    LOCAL tally_columns *columns = &own->memory->columns;
    weigh_rows(&rule, columns);
    if (in->is_coarse) {
        sum_rates(in, &rule, true, false, own->memory);
    } else if ((levels.contents[slot] & FS_HOLDS_BOTH) != FS_HOLDS_BOTH &&
               in->at.width * in->at.height == FS_BLOCK_NODES) {
        sum_rates(in, &rule, false, true, own->memory);
    } else {
        sum_rates(in, &rule, false, false, own->memory);
    }
    fold_columns(columns, FS_TALLY_RESIDUAL, FS_TALLIES);
    FOR_EACH_IN_GROUP (leader, in->at.width > 0 ? 1 : 0) {
        if (are_slopes) {
            found->slope = columns->of[FS_TALLY_RESIDUAL][0];
            continue;
        }
        found->reaction = columns->of[FS_TALLY_REACTION][0];
        if (!is_finite(found->reaction)) {
            const placing where = placing_of(own->scales, levels.meshes, block.depth);
            note_fault(in, own, &rule, &where, found);
        }
    }
    GROUP_BARRIER();
}

#endif

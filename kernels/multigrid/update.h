/* A block's new value, from the correction to its guess. */
#ifndef FS_UPDATE_H
#define FS_UPDATE_H

#include "grid/interpolation.h"
#include "walk/batches.h"
#include "walk/tally.h"

typedef struct {
    GLOBAL real *u;
    GLOBAL float *change, *second_change;
} new_state;

/* From the block's first node on: the correction, and what it was a sweep earlier. */
typedef struct {
    LOCAL const float *e, *earlier;
    int pitch, width, height;
    float unseen;      /* see fs_cycle */
    bool is_pointwise; /* the correction is exact, and the fringe has one too */
} corrections;

/* Each column keeps the size of its last sweep, and of what no sweep sees. */
INLINE void update_leaves(const corrections *found, const block_rule *rule, bool is_coarse,
                          bool is_full, fs_guess guess, new_state to, LOCAL tally_columns *columns)
{
    const state_arrays old = {to.u, to.change, to.second_change, 0};
    const float settled = 1 - found->unseen;
    FOR_EACH_STRIP (first, end, part, FS_BLOCK, COLUMNS_UP) {
        float largest[STRIP_LENGTH(FS_BLOCK)] = {0};
        const int last_row = lesser_int((part + 1) * COLUMN_HEIGHT, found->height);
        for (int b = part * COLUMN_HEIGHT; b < last_row; ++b) {
            fetch_row_ahead(old, rule->first_node, b);
            GLOBAL const fs_roles *row = rule->overlap->rows + b;
            const unsigned moving =
                !is_coarse || is_full
                    ? 0
                    : row->leaves[rule->side] | (found->is_pointwise ? row->fringe[rule->side] : 0);
            FOR_EACH_ALONG (a, first, is_full ? end : lesser_int(end, found->width)) {
                const int k = rule->first_node + b * FS_BLOCK + a;
                const float correction = found->e[b * found->pitch + a];
                const float change = to.change[k];
                const float second_change = to.second_change[k];
                const float step = guessed_step(guess, change, second_change) + correction;
                const float next_change = flushed(FMA(guess.kept, change, step));
                const float next_second =
                    flushed(FMA(guess.second_kept, second_change, correction));
                const float swept =
                    fabs(FMA(-settled, found->earlier[b * found->pitch + a], correction));
                const bool moves =
                    is_full || (is_coarse ? has_bit(moving, a) : is_leaf(rule, false, a, b));
                to.u[k] += (real)(moves ? step : 0);
                to.change[k] = either(moves, next_change, change);
                to.second_change[k] = either(moves, next_second, second_change);
                largest[a - first] =
                    found->is_pointwise ? 0 : greater_float(largest[a - first], moves ? swept : 0);
            }
        }
        FOR_EACH_ALONG (a, first, end) {
            columns->of[FS_TALLY_RESIDUAL][part * FS_BLOCK + a] = (real)largest[a - first];
        }
    }
}

/* On the finest level, whose rows have been weighed. A work-item sums the columns that it has
 * updated. */
INLINE void update_and_sum(const corrections *found, const block_rule *rule, fs_guess guess,
                           new_state to, LOCAL tally_columns *columns)
{
    if (is_full_block(rule) && found->height > 0) {
        update_leaves(found, rule, false, true, guess, to, columns);
        sum_columns(rule, false, true, to.u, 0, false, 0, columns);
    } else {
        update_leaves(found, rule, false, false, guess, to, columns);
        sum_columns(rule, false, false, to.u, 0, false, 0, columns);
    }
}

#endif

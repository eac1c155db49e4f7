/* What a term is on a block: its sum, its extremes, and where it fails. */
#ifndef FS_FINDINGS_H
#define FS_FINDINGS_H

#include "formula/evaluator.h"
#include "walk/tally.h"

/* Sets to 0 the term at the nodes that do not count, where it may have failed. */
INLINE void clear_vacant(const block_rule *rule, bool is_coarse, int rows, int height,
                         LOCAL real *term)
{
    const int width = rule->x.nodes - rule->block.i;
    FOR_EACH_IN_BOX (a, b, FS_BLOCK, height) {
        const bool counts =
            (int)(a < width) & (int)(b < rows) & (int)(share_at(rule, is_coarse, a, b) != 0);
        const real value = term[b * FS_BLOCK + a];
        term[b * FS_BLOCK + a] = counts ? value : 0;
    }
    FOR_EACH_IN_BOX (a, b, FS_BLOCK, is_ashore(rule->block.content) ? height : 0) {
        const real value = term[b * FS_BLOCK + a];
        term[b * FS_BLOCK + a] = open_share(rule, a, b) > 0 ? value : 0;
    }
}

INLINE void survey_columns(const block_rule *rule, bool is_coarse, bool is_full, bool has_extremes,
                           LOCAL const real *term, LOCAL tally_columns *columns)
{
    FOR_EACH_STRIP (first, end, part, FS_BLOCK, COLUMNS_UP) {
        column_roles roles;
        if (!is_full) {
            find_roles(rule, is_coarse, part, first, end, &roles);
        }
        FOR_EACH_ALONG (a, first, end) {
            real sum = 0;
            real least = HUGE_REAL;
            real most = -HUGE_REAL;
            UNROLLED
            for (int row = 0; row < COLUMN_HEIGHT; ++row) {
                const int b = part * COLUMN_HEIGHT + row;
                const real value = term[b * FS_BLOCK + a];
                const real leaf = is_full ? 1 : roles.leaves[row][a - first];
                sum =
                    FMA(columns->up[b] * (is_full ? 1 : roles.shares[row][a - first]), value, sum);
                least = lesser(FMA(1 - leaf, HUGE_REAL, value), least);
                most = greater(FMA(leaf - 1, HUGE_REAL, value), most);
            }
            const int column = part * FS_BLOCK + a;
            columns->of[FS_TALLY_MASS][column] = columns->across[a] * sum;
            columns->of[FS_TALLY_MINUS_MIN][column] = has_extremes ? -least : 0;
            columns->of[FS_TALLY_MAX][column] = has_extremes ? most : 0;
        }
    }
}

/* Leaves a term's weighted sum in the first column, and its extremes if they are wanted. The term
 * fills so many rows, and is left 0 where it does not count. */
INLINE void survey(const block_rule *rule, int rows, bool has_extremes, LOCAL real *term,
                   LOCAL tally_columns *columns)
{
    const bool is_full = is_full_block(rule) && rows == FS_BLOCK;
    const int height = is_full ? 0 : FS_BLOCK;
    rule->block.depth > 0 ? clear_vacant(rule, true, rows, height, term)
                          : clear_vacant(rule, false, rows, height, term);
    GROUP_BARRIER();
    if (is_full) {
        survey_columns(rule, false, true, has_extremes, term, columns);
    } else if (rule->block.depth > 0) {
        survey_columns(rule, true, false, has_extremes, term, columns);
    } else {
        survey_columns(rule, false, false, has_extremes, term, columns);
    }
    fold_columns(columns, FS_TALLY_MASS, FS_TALLY_MASS + 1);
    fold_columns(columns, FS_TALLY_MINUS_MIN, has_extremes ? FS_TALLY_MAX + 1 : 0);
}

INLINE void note_place(const block_rule *rule, const placing *where, int k,
                       GLOBAL fs_finding *finding)
{
    finding->x = x_of(where, rule->block.i + (k & (FS_BLOCK - 1)));
    finding->y = y_of(where, rule->block.j + k / FS_BLOCK);
}

/* Notes the sum of a term that has been surveyed. Returns the node at which it first fails, if any,
 * and notes that place. */
INLINE int note_sum(const block_rule *rule, const placing *where, LOCAL const real *term,
                    LOCAL const tally_columns *columns, GLOBAL fs_finding *finding)
{
    finding->sum = columns->of[FS_TALLY_MASS][0];
    if (is_finite(finding->sum)) {
        return FS_NONE;
    }
    int k = 0;
    while (k < FS_BLOCK_NODES - 1 && is_finite(term[k])) {
        ++k;
    }
    note_place(rule, where, k, finding);
    return k;
}

#endif

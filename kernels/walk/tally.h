/* A block's sums and extremes. Short columns are summed upward, and then in pairs, so the order is
 * the same on every device. */
#ifndef FS_TALLY_H
#define FS_TALLY_H

#include "grid/quadrature.h"
#include "walk/strips.h"

#include "shared/pieces.h"

enum { COLUMN_HEIGHT = 8, COLUMNS_UP = FS_BLOCK / COLUMN_HEIGHT, COLUMNS = FS_BLOCK * COLUMNS_UP };

typedef struct {
    real of[FS_TALLIES][COLUMNS];
    real up[FS_BLOCK]; /* the rows' weights */
} tally_columns;

/* Leaves the block's tallies from `first` up to `end` in the first column. */
INLINE void fold_columns(LOCAL tally_columns *columns, int first, int end)
{
    GROUP_BARRIER();
#pragma GCC unroll 7
    for (int half_way = COLUMNS / 2; half_way > 0; half_way /= 2) {
#pragma GCC unroll 8
        for (int kind = first; kind < end; ++kind) {
            LOCAL real *sums = columns->of[kind];
            FOR_EACH_BETWEEN (k, 0, half_way) {
                sums[k] = kind < FS_TALLY_SUMS ? sums[k] + sums[k + half_way]
                                               : greater(sums[k], sums[k + half_way]);
            }
        }
        GROUP_BARRIER();
    }
}

INLINE void weigh_rows(const block_rule *rule, LOCAL tally_columns *columns)
{
    FOR_EACH_BETWEEN (b, 0, FS_BLOCK) {
        columns->up[b] = weight_along(rule->y, rule->cell_y, rule->block.j + b);
    }
    GROUP_BARRIER();
}

/* `is_full` says that the block is of the finest level, and all its nodes are inhabited. With a
 * `table`, u is a potential, and the mass is that of its density. */
INLINE void sum_columns(const block_rule *rule, bool is_coarse, bool is_full, GLOBAL const real *u,
                        GLOBAL const fs_piece *table, LOCAL tally_columns *columns)
{
    FOR_EACH_IN_BOX (a, part, FS_BLOCK, COLUMNS_UP) {
        real mass = 0;
        real squares = 0;
        real area = 0;
        real nodes = 0;
        real least = HUGE_REAL;
        real most = -HUGE_REAL;
        UNROLLED
        for (int row = 0; row < COLUMN_HEIGHT; ++row) {
            const int b = part * COLUMN_HEIGHT + row;
            const real value = u[rule->first_node + b * FS_BLOCK + a];
            const real weight = columns->up[b] * (is_full ? 1 : share_at(rule, is_coarse, a, b));
            const bool counts =
                is_full || ((int)(columns->up[b] > 0) & (int)is_leaf(rule, is_coarse, a, b));
            mass = FMA(weight, table == 0 ? value : table_density(table, value), mass);
            squares = FMA(weight * value, value, squares);
            area += weight;
            nodes += counts ? 1 : 0;
            least = lesser(least, counts ? value : HUGE_REAL);
            most = greater(most, counts ? value : -HUGE_REAL);
        }
        const int i = rule->block.i + a;
        const real across =
            is_coarse ? weight_along(rule->x, rule->cell_x, i) : trapezium_weight(rule->x, i);
        const int column = part * FS_BLOCK + a;
        columns->of[FS_TALLY_MASS][column] = across * mass;
        columns->of[FS_TALLY_SQUARES][column] = across * squares;
        columns->of[FS_TALLY_AREA][column] = across * area;
        columns->of[FS_TALLY_NODES][column] = across > 0 ? nodes : 0;
        columns->of[FS_TALLY_MINUS_MIN][column] = across > 0 ? -least : -HUGE_REAL;
        columns->of[FS_TALLY_MAX][column] = across > 0 ? most : -HUGE_REAL;
    }
}

INLINE void store_tallies(LOCAL const tally_columns *columns, int first, int end,
                          GLOBAL real *tally)
{
    FOR_EACH_BETWEEN (kind, first, end) {
        tally[kind] = columns->of[kind][0];
    }
}

#endif

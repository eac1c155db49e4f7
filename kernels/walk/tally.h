/* A block's sums and extremes. Short columns are summed upward, and then in pairs, so the order is
 * the same on every device. */
#ifndef FS_TALLY_H
#define FS_TALLY_H

#include "grid/quadrature.h"
#include "walk/strips.h"

#include "shared/pieces.h"

enum { COLUMN_HEIGHT = 8, COLUMNS_UP = FS_BLOCK / COLUMN_HEIGHT, COLUMNS = FS_BLOCK * COLUMNS_UP };
enum { PART_NODES = FS_BLOCK * COLUMN_HEIGHT };

typedef struct {
    real of[FS_TALLIES][COLUMNS];
    real across[FS_BLOCK], up[FS_BLOCK]; /* the weights of the columns and of the rows */
    real heights[FS_BLOCK];              /* those of the rows, were the domain a plane */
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

/* With `of_sources`, a held node's half cell counts for nothing. */
INLINE void weigh_lines(const block_rule *rule, bool of_sources, LOCAL tally_columns *columns)
{
    FOR_EACH_BETWEEN (m, 0, FS_BLOCK) {
        columns->across[m] = weight_of_column(rule, of_sources, m);
        columns->up[m] = weight_of_row(rule, of_sources, m);
        columns->heights[m] = weight_along(rule->y, rule->cell_y, rule->block.j + m);
    }
    GROUP_BARRIER();
}

/* Of a strip of columns: what each node counts for in a sum, and 1 at a leaf. Both are 0 past the
 * walls. A sum that tested these itself would not be vectorised. */
typedef struct {
    float shares[COLUMN_HEIGHT][STRIP_LENGTH(FS_BLOCK)];
    float leaves[COLUMN_HEIGHT][STRIP_LENGTH(FS_BLOCK)];
} column_roles;

INLINE void find_roles(const block_rule *rule, bool is_coarse, int part, int first, int end,
                       column_roles *roles)
{
    for (int row = 0; row < COLUMN_HEIGHT; ++row) {
        const int b = part * COLUMN_HEIGHT + row;
        const unsigned nodes = existing_nodes(rule->x, rule->y, rule->block, b);
        FOR_EACH_ALONG (a, first, end) {
            const float exists = has_bit(nodes, a) ? 1 : 0;
            roles->shares[row][a - first] = exists * (float)share_at(rule, is_coarse, a, b);
            roles->leaves[row][a - first] = is_leaf(rule, is_coarse, a, b) ? exists : 0;
        }
        FOR_EACH_ALONG (a, first, is_ashore(rule->block.content) ? end : 0) {
            const float share = roles->shares[row][a - first] * open_share(rule, a, b);
            roles->shares[row][a - first] = share;
            roles->leaves[row][a - first] *= share != 0 ? 1 : 0;
        }
    }
}

/* With a `table`, u is a potential, and the mass is that of its density. With `has_rates`, their
 * sum takes the place of the squares, and they are left 0 where they do not count. */
INLINE void sum_columns(const block_rule *rule, bool is_coarse, bool is_full, GLOBAL const real *u,
                        GLOBAL const fs_piece *table, bool has_rates, LOCAL float *rates,
                        LOCAL tally_columns *columns)
{
    FOR_EACH_STRIP (first, end, part, FS_BLOCK, COLUMNS_UP) {
        FETCH_AHEAD(u + rule->first_node, FS_BLOCK_NODES + part * PART_NODES, PART_NODES);
        column_roles roles;
        if (!is_full) {
            find_roles(rule, is_coarse, part, first, end, &roles);
        }
        FOR_EACH_ALONG (a, first, end) {
            real mass = 0;
            real squares = 0;
            real area = 0;
            real volume = 0;
            real nodes = 0;
            real least = HUGE_REAL;
            real most = -HUGE_REAL;
            UNROLLED
            for (int row = 0; row < COLUMN_HEIGHT; ++row) {
                const int b = part * COLUMN_HEIGHT + row;
                const real value = u[rule->first_node + b * FS_BLOCK + a];
                const real share = is_full ? 1 : roles.shares[row][a - first];
                const real weight = columns->up[b] * share;
                const real leaf = is_full ? 1 : roles.leaves[row][a - first];
                mass = FMA(weight, table == 0 ? value : table_density(table, value), mass);
                if (!has_rates) {
                    squares = FMA(weight * value, value, squares);
                } else {
                    const float rate = rates[b * FS_BLOCK + a];
                    const float counted = is_full || roles.shares[row][a - first] != 0 ? rate : 0;
                    rates[b * FS_BLOCK + a] = counted;
                    squares = FMA(weight, (real)counted, squares);
                }
                area += columns->heights[b] * share;
                volume += weight;
                nodes += leaf;
                least = lesser(least, is_full ? value : FMA(1 - leaf, HUGE_REAL, value));
                most = greater(most, is_full ? value : FMA(leaf - 1, HUGE_REAL, value));
            }
            const real across = columns->across[a];
            const int column = part * FS_BLOCK + a;
            columns->of[FS_TALLY_MASS][column] = across * mass;
            columns->of[FS_TALLY_SQUARES][column] = across * squares;
            columns->of[FS_TALLY_AREA][column] = across * area;
            columns->of[FS_TALLY_VOLUME][column] = across * volume;
            columns->of[FS_TALLY_NODES][column] = nodes;
            columns->of[FS_TALLY_MINUS_MIN][column] = -least;
            columns->of[FS_TALLY_MAX][column] = most;
        }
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

/* Sums over a block of the density's last two steps, from which the host finds their error. */
#include "grid/interpolation.h"
#include "walk/patches.h"
#include "walk/tally.h"

enum { HISTORY_SIDE = FS_BLOCK + 2 };

/* A node that is not stored is NaN. */
INLINE void gather_changes(const grid_view *grid, const patch *at, GLOBAL const float *change,
                           LOCAL float *changes)
{
    FOR_EACH_SPAN (s, grid, at) {
        if (is_stored(s.slot)) {
            copy_floats(s, 1, change, changes);
        } else {
            fill_floats(s, 1, QUIET_NAN, changes);
        }
    }
    GROUP_BARRIER();
}

/* Sums of squares start from this, so that no step of theirs underflows, which would be slow. */
#define LEAST_SUM 1e-30F

INLINE float plus_square(float sum, float weight, float value)
{
    return FMA(weight * value, value, sum);
}

/* It is 0 toward a node that is not stored. */
INLINE float rise_to(float from, float to)
{
    return fabs(to - from) > 0 ? to - from : 0;
}

/* Next to the front, a node's history is partly a continuation, and its sources waver. One in an
 * obstacle may lie next to nodes without values. */
INLINE float weight_in_history(const block_rule *rule, bool is_coarse, int a, int b)
{
    const real depth =
        is_coarse ? 0 : -sign_of(rule->side) * rule->phi[rule->first_node + b * FS_BLOCK + a];
    const real distance = rule->side == FS_EVERYWHERE ? fabs(depth) : depth;
    const real least = is_ashore(rule->block.content) ? FS_LEAST_OPENNESS : 0;
    const real share = is_coarse ? share_at(rule, true, a, b) : 0;
    return (float)(is_coarse ? (share > least ? share : 0) : ramp(R(1.5), 3, distance));
}

/* Whether a density is about to underflow, and falls by less than that share from cell to cell. */
INLINE bool is_fading(GLOBAL const real *u, int a, int b, real least, real share)
{
    const real value = u[b * FS_BLOCK + a];
    const real fall =
        greater(fabs(u[b * FS_BLOCK + (a ^ 1)] - value), fabs(u[(b ^ 1) * FS_BLOCK + a] - value));
    return (int)(value > least) & (int)(value < R(1e-25)) & (int)(fall < share * value);
}

INLINE void sum_history(const block_rule *rule, const patch *at, bool is_coarse, bool is_full,
                        bool is_barred, float scale, state_arrays from, LOCAL const float *changes,
                        LOCAL tally_columns *columns)
{
    const float per_x = (float)(1 / (2 * square(rule->cell_x)));
    const float per_y = (float)(1 / (2 * square(rule->cell_y)));
    FOR_EACH_STRIP (first, end, part, FS_BLOCK, COLUMNS_UP) {
        float sums[FS_HISTORY_SPARE][STRIP_LENGTH(FS_BLOCK)];
        float rises[STRIP_LENGTH(FS_BLOCK)];
        FOR_EACH_ALONG (a, 0, end - first) {
            sums[FS_HISTORY_SIZES][a] = sums[FS_HISTORY_CHANGES][a] = LEAST_SUM;
            sums[FS_HISTORY_SLOPES][a] = sums[FS_HISTORY_SECONDS][a] = LEAST_SUM;
            rises[a] = 0;
        }
        for (int b = part * COLUMN_HEIGHT; b < lesser_int((part + 1) * COLUMN_HEIGHT, at->height);
             ++b) {
            fetch_row_ahead(from, rule->first_node, b);
            FOR_EACH_ALONG (a, first, is_full ? end : lesser_int(end, at->width)) {
                const int k = rule->first_node + b * FS_BLOCK + a;
                const int m = a - first;
                LOCAL const float *c = changes + in_patch(at, a, b);
                const float weight = (float)columns->heights[b] *
                                     (is_full ? 1 : weight_in_history(rule, is_coarse, a, b)) *
                                     (is_barred ? open_share(rule, a, b) : 1);
                float slopes = sums[FS_HISTORY_SLOPES][m];
                slopes = plus_square(slopes, weight * per_x, scale * rise_to(*c, c[-1]));
                slopes = plus_square(slopes, weight * per_x, scale * rise_to(*c, c[1]));
                slopes = plus_square(slopes, weight * per_y, scale * rise_to(*c, c[-at->pitch]));
                sums[FS_HISTORY_SLOPES][m] =
                    plus_square(slopes, weight * per_y, scale * rise_to(*c, c[at->pitch]));
                sums[FS_HISTORY_SIZES][m] = plus_square(sums[FS_HISTORY_SIZES][m], weight,
                                                        flushed(scale * (float)from.u[k]));
                sums[FS_HISTORY_CHANGES][m] =
                    plus_square(sums[FS_HISTORY_CHANGES][m], weight, scale * *c);
                sums[FS_HISTORY_SECONDS][m] =
                    plus_square(sums[FS_HISTORY_SECONDS][m], weight, scale * from.second_change[k]);
                rises[m] = greater_float(weight > 0 ? scale * *c : 0, rises[m]);
            }
        }
        FOR_EACH_ALONG (a, first, end) {
            UNROLLED
            for (int kind = 0; kind < FS_HISTORY_SPARE; ++kind) {
                columns->of[kind][part * FS_BLOCK + a] =
                    columns->across[a] * (real)(sums[kind][a - first] - LEAST_SUM);
            }
            columns->of[FS_HISTORY_SPARE][part * FS_BLOCK + a] = 0;
            columns->of[FS_HISTORY_RISE][part * FS_BLOCK + a] = (real)rises[a - first];
        }
    }
}

/* One row in each column's height is enough to find a fading density, which is nearly level. */
INLINE void seek_fading(const block_rule *rule, const patch *at, real least, real share,
                        GLOBAL const real *u, LOCAL tally_columns *columns)
{
    FOR_EACH_IN_BOX (a, part, FS_BLOCK, COLUMNS_UP) {
        const int b = part * COLUMN_HEIGHT;
        const bool is_found = (a | 1) < at->width && b + 1 < at->height &&
                              is_fading(u + rule->first_node, a, b, least, share * rule->cell_x) &&
                              is_leaf(rule, rule->block.depth > 0, a, b);
        columns->of[FS_HISTORY_FADING][part * FS_BLOCK + a] = is_found ? 1 : 0;
    }
}

/* Each value is first multiplied by `scale`. */
PATCH_KERNEL tally_history(const int side, const real scale, const real least_fading,
                           const real fading_share, const int count, GLOBAL const fs_mesh *meshes,
                           GLOBAL const int *directory, GLOBAL const fs_block *blocks,
                           GLOBAL const fs_overlap *overlaps, GLOBAL const real *phi,
                           GLOBAL const real *u, GLOBAL const float *change,
                           GLOBAL const float *second_change, GLOBAL real *histories)
{
    LOCAL float changes[HISTORY_SIDE * HISTORY_SIDE] ALIGNED;
    LOCAL tally_columns columns ALIGNED;
    const state_arrays from = {u, change, second_change, 0};
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const fs_block block = blocks[slot];
        const grid_view grid = view_of(meshes[block.depth], directory);
        const patch at = patch_of_block(&grid, block, 1, counts_any(side, block));
        if (MAY_SKIP(at.width == 0)) {
            continue;
        }
        const block_rule rule = rule_of(side, meshes, block, slot, phi, overlaps);
        weigh_lines(&rule, false, &columns);
        gather_changes(&grid, &at, change, changes);
        if (block.depth > 0 && is_full_block(&rule)) {
            sum_history(&rule, &at, true, true, false, (float)scale, from, changes, &columns);
        } else if (block.depth > 0) {
            sum_history(&rule, &at, true, false, false, (float)scale, from, changes, &columns);
        } else if (is_ashore(block.content)) {
            sum_history(&rule, &at, false, false, true, (float)scale, from, changes, &columns);
        } else {
            sum_history(&rule, &at, false, false, false, (float)scale, from, changes, &columns);
        }
        seek_fading(&rule, &at, least_fading, fading_share, u, &columns);
        fold_columns(&columns, 0, FS_HISTORIES);
        store_tallies(&columns, 0, at.width > 0 ? FS_HISTORIES : 0,
                      histories + slot * FS_HISTORIES);
    }
}

/* Sums over a block of the density's last two steps, from which the host finds their error. */
#include "grid/history.h"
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

/* It is 0 for NaN, and where it would be slow because it underflows. */
INLINE float scaled_square(float scale, float value)
{
    const float size = fabs(scale * value) > 1e-15F ? scale * value : 0;
    return size * size;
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

INLINE void sum_history(const block_rule *rule, const patch *at, bool is_coarse, bool is_barred,
                        float scale, state_arrays from, LOCAL const float *changes,
                        LOCAL tally_columns *columns)
{
    const float per_x = (float)(1 / (2 * square(rule->cell_x)));
    const float per_y = (float)(1 / (2 * square(rule->cell_y)));
    FOR_EACH_STRIP (first, end, part, FS_BLOCK, COLUMNS_UP) {
        const int start = part * FS_BLOCK;
        for (int kind = 0; kind <= FS_HISTORY_RISE; ++kind) {
            FOR_EACH_ALONG (a, first, end) {
                columns->of[kind][start + a] = 0;
            }
        }
        for (int b = part * COLUMN_HEIGHT; b < lesser_int((part + 1) * COLUMN_HEIGHT, at->height);
             ++b) {
            FOR_EACH_ALONG (a, first, lesser_int(end, at->width)) {
                const int k = rule->first_node + b * FS_BLOCK + a;
                LOCAL const float *c = changes + in_patch(at, a, b);
                const float weight = (float)columns->heights[b] *
                                     weight_in_history(rule, is_coarse, a, b) *
                                     (is_barred ? open_share(rule, a, b) : 1);
                const float slopes =
                    per_x * (scaled_square(scale, c[-1] - *c) + scaled_square(scale, c[1] - *c)) +
                    per_y * (scaled_square(scale, c[-at->pitch] - *c) +
                             scaled_square(scale, c[at->pitch] - *c));
                columns->of[FS_HISTORY_SIZES][start + a] +=
                    (real)(weight * scaled_square(scale, (float)from.u[k]));
                columns->of[FS_HISTORY_CHANGES][start + a] +=
                    (real)(weight * scaled_square(scale, *c));
                columns->of[FS_HISTORY_SLOPES][start + a] += (real)(weight * slopes);
                columns->of[FS_HISTORY_SECONDS][start + a] +=
                    (real)(weight * scaled_square(scale, from.second_change[k]));
                columns->of[FS_HISTORY_RISE][start + a] = greater(
                    (real)(weight > 0 ? scale * *c : 0), columns->of[FS_HISTORY_RISE][start + a]);
            }
        }
        FOR_EACH_ALONG (a, first, end) {
            const real across = columns->across[a];
            columns->of[FS_HISTORY_SIZES][start + a] *= across;
            columns->of[FS_HISTORY_CHANGES][start + a] *= across;
            columns->of[FS_HISTORY_SLOPES][start + a] *= across;
            columns->of[FS_HISTORY_SECONDS][start + a] *= across;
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
        if (block.depth > 0) {
            sum_history(&rule, &at, true, false, (float)scale, from, changes, &columns);
        } else if (is_ashore(block.content)) {
            sum_history(&rule, &at, false, true, (float)scale, from, changes, &columns);
        } else {
            sum_history(&rule, &at, false, false, (float)scale, from, changes, &columns);
        }
        seek_fading(&rule, &at, least_fading, fading_share, u, &columns);
        fold_columns(&columns, 0, FS_HISTORIES);
        store_tallies(&columns, 0, at.width > 0 ? FS_HISTORIES : 0,
                      histories + slot * FS_HISTORIES);
    }
}

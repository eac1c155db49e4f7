/* A block's mass and reaction, where terms are typed. W and W^2 are tallied already. */
#include "density/tally.h"
#include "model/model.h"
#include "walk/batches.h"

#if FS_GENERAL

/* Where W varies little, Gauss's two points, at its mean plus and minus its deviation, serve for
 * all the nodes. They are exact for a quadratic. */
INLINE bool varies_little(GLOBAL const real *tally, bool has_motility)
{
    /* Near 0, u may be a root of W. Without a motility the capacity, about 1, sets the scale. */
    const real scale = greater(fabs(tally[FS_TALLY_MAX]), has_motility ? 0 : R(0.5));
    const real most_range = R(0.15); /* of that: the rule errs by its cube */
    return tally[FS_TALLY_MAX] + tally[FS_TALLY_MINUS_MIN] <= most_range * scale;
}

INLINE real two_point_reaction(GLOBAL const fs_piece *table, GLOBAL const real *tally)
{
    const real area = greater(tally[FS_TALLY_AREA], TINY_SUM);
    const real mean = tally[FS_TALLY_MASS] / area;
    const real deviation = sqrt(greater(tally[FS_TALLY_SQUARES] / area - square(mean), 0));
    return tally[FS_TALLY_AREA] *
           (table_reaction(table, mean - deviation) + table_reaction(table, mean + deviation)) / 2;
}

INLINE void sum_term(const block_rule *rule, bool is_wanted, GLOBAL const real *u,
                     GLOBAL const fs_piece *table, table_term term, LOCAL const real *up,
                     LOCAL real *columns)
{
    const bool is_coarse = rule->block.depth > 0;
    FOR_EACH_STRIP (first, end, part, FS_BLOCK, COLUMNS_UP) {
        const node_batch batch = {first, end};
        real sums[BATCH] = {0};
        for (int b = part * COLUMN_HEIGHT; is_wanted && b < (part + 1) * COLUMN_HEIGHT && up[b] > 0;
             ++b) {
            real values[BATCH];
            FOR_EACH_IN_BATCH (m, batch) {
                values[m] = u[rule->first_node + b * FS_BLOCK + first + m];
            }
            look_up(table, term, batch, values);
            FOR_EACH_IN_BATCH (m, batch) {
                const real share = share_at(rule, is_coarse, first + m, b);
                sums[m] += share != 0 ? share * up[b] * values[m] : 0;
            }
        }
        FOR_EACH_IN_BATCH (m, batch) {
            const real across = weight_along(rule->x, rule->cell_x, rule->block.i + first + m);
            columns[part * FS_BLOCK + first + m] = across > 0 ? across * sums[m] : 0;
        }
    }
}

PATCH_KERNEL tally_typed_terms(const fs_law species, const int count, GLOBAL const fs_mesh *meshes,
                               GLOBAL const fs_block *blocks, GLOBAL const fs_content *contents,
                               GLOBAL const fs_roles *roles, GLOBAL const float *shares,
                               GLOBAL const real *phi, GLOBAL const real *u,
                               GLOBAL const fs_piece *table, GLOBAL real *tallies)
{
    LOCAL tally_columns columns ALIGNED;
    const bool has_motility = fs_law_has_motility(&species);
    FOR_EACH_PATCH (item, count) {
        const int slot = FS_FIRST_SLOT + item;
        const fs_block block = blocks[slot];
        const bool counts = counts_any(&species, block, contents[slot]);
        GLOBAL real *tally = tallies + slot * FS_TALLIES;
        /* A fringe has weights below 0, which Gauss's rule does not allow. */
        const bool is_level = block.depth == 0 && varies_little(tally, has_motility);
        if (MAY_SKIP(!counts || (is_level && !has_motility))) {
            tally[FS_TALLY_REACTION] = counts ? two_point_reaction(table, tally) : 0;
            continue;
        }
        const block_rule rule = rule_of(&species, meshes, block, slot, phi, roles, shares);
        weigh_rows(&rule, &columns);
        sum_term(&rule, counts && has_motility, u, table, DENSITY, columns.up,
                 columns.of[FS_TALLY_MASS]);
        sum_term(&rule, counts && !is_level, u, table, REACTION, columns.up,
                 columns.of[FS_TALLY_REACTION]);
        fold_columns(&columns, FS_TALLY_MASS, FS_TALLY_MASS + 1);
        fold_columns(&columns, FS_TALLY_REACTION, FS_TALLY_REACTION + 1);
        FOR_EACH_IN_GROUP (leader, 1) {
            tally[FS_TALLY_REACTION] = counts && is_level ? two_point_reaction(table, tally)
                                                          : columns.of[FS_TALLY_REACTION][0];
            tally[FS_TALLY_MASS] =
                counts && has_motility ? columns.of[FS_TALLY_MASS][0] : tally[FS_TALLY_MASS];
        }
    }
}

#endif

/* A block's mass and reaction, where terms are typed. The end of a cycle has tallied W and W^2. */
#include "model/model.h"
#include "walk/batches.h"

/* Where W varies little, Gauss's two points, at its mean plus and minus its deviation, serve for
 * all the nodes. They are exact for a quadratic. */
INLINE bool varies_little(GLOBAL const real *tally, bool has_motility)
{
    /* Near 0, u may be a root of W. Without a motility the capacity, about 1, sets the scale. */
    const real scale = greater(fabs(tally[FS_TALLY_MAX]), has_motility ? 0 : R(0.5));
    const real most_range = R(0.15); /* of that: the rule errs by its cube */
    return tally[FS_TALLY_MAX] - tally[FS_TALLY_MIN] <= most_range * scale;
}

INLINE real two_point_reaction(GLOBAL const fs_piece *table, GLOBAL const real *tally)
{
    const real area = greater(tally[FS_TALLY_AREA], TINY_SUM);
    const real mean = tally[FS_TALLY_MASS] / area;
    const real deviation = sqrt(greater(tally[FS_TALLY_SQUARES] / area - square(mean), 0));
    return tally[FS_TALLY_AREA] *
           (table_reaction(table, mean - deviation) + table_reaction(table, mean + deviation)) / 2;
}

/* Sums a term up each column of a batch, over one block's rows. */
INLINE void sum_columns(const fs_mesh *grid, const fs_law *species, GLOBAL const real *phi,
                        GLOBAL const real *u, GLOBAL const fs_piece *table, table_term term,
                        node_run batch, int first_row, LOCAL real *columns)
{
    real sums[BATCH] = {0};
    for (int j = first_row; j < lesser_int(first_row + FS_TILE, grid->y.nodes); ++j) {
        batch.row_start = j * grid->x.nodes;
        real values[BATCH];
        FOR_EACH_IN_BATCH (m, batch) {
            values[m] = u[index_in(batch, m)];
        }
        look_up(table, term, batch, values);
        const real weight = trapezium_weight(grid->y, j);
        FOR_EACH_IN_BATCH (m, batch) {
            sums[m] += is_inhabited(species, phi[index_in(batch, m)]) ? weight * values[m] : 0;
        }
    }
    for (int m = 0; m < batch.end - batch.first; ++m) {
        columns[m] = trapezium_weight(grid->x, batch.first + m) * sums[m];
    }
}

INLINE real sum_of(LOCAL const real *columns, int width)
{
    real sum = 0;
    for (int a = 0; a < width; ++a) {
        /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): batches span the width. */
        sum += columns[a];
    }
    return sum;
}

TEAM_KERNEL tally_typed_terms(const fs_mesh grid, const fs_law species,
                              GLOBAL const fs_block_kind *kinds, GLOBAL const real *phi,
                              GLOBAL const real *u, GLOBAL const fs_piece *table,
                              GLOBAL real *tallies)
{
    LOCAL real masses[FS_BLOCK_WIDTH];
    LOCAL real reactions[FS_BLOCK_WIDTH];
    const bool has_motility = fs_law_has_motility(&species);
    FOR_EACH_GROUP (block, blocks_across(grid.x) * grid.y.tiles) {
        const grid_place place = place_of(block, blocks_across(grid.x));
        const int first = place.column * FS_BLOCK_WIDTH;
        const int width =
            kinds[block] == FS_BLOCK_VACANT ? 0 : lesser_int(FS_BLOCK_WIDTH, grid.x.nodes - first);
        GLOBAL real *tally = tallies + block * FS_TALLIES;
        const bool is_level = varies_little(tally, has_motility);
        FOR_EACH_IN_GROUP (index, (width + BATCH - 1) / BATCH) {
            const node_run all = {.first = first, .end = first + width};
            const node_run batch = batch_from(all, first + index * BATCH);
            const int row = place.row * FS_TILE;
            if (has_motility) {
                sum_columns(&grid, &species, phi, u, table, DENSITY, batch, row,
                            masses + index * BATCH);
            }
            if (!is_level) {
                sum_columns(&grid, &species, phi, u, table, REACTION, batch, row,
                            reactions + index * BATCH);
            }
        }
        GROUP_BARRIER();
        FOR_EACH_IN_GROUP (leader, width > 0 ? 1 : 0) {
            tally[FS_TALLY_REACTION] =
                is_level ? two_point_reaction(table, tally) : sum_of(reactions, width);
            tally[FS_TALLY_MASS] = has_motility ? sum_of(masses, width) : tally[FS_TALLY_MASS];
        }
        GROUP_BARRIER();
    }
}

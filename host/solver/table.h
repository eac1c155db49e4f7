/* A species' typed terms, as the kernels look them up. These functions are in the user's units, and
 * without a table they are those of a motility of 1. */
#ifndef FS_SOLVER_TABLE_H
#define FS_SOLVER_TABLE_H

#include "shared/layout.h"

#include <stdbool.h>

/* Where a term ceases to be usable, or the table ends. */
typedef struct {
    double density;
    char reason[120]; /* such as "model.motility is negative"; "" at the table's end */
} fs_limit;

typedef struct {
    fs_piece pieces[2 * FS_PIECES_A_SIGN]; /* in `unit` */
    double unit;
    double jump_rise; /* in `unit`: of W, from uf to the first jump in the motility; or 0 */
    int typed;
    fs_limit low, high;
} fs_table;

static inline bool fs_has_motility(const fs_table *table)
{
    return table != 0 && (table->typed & FS_TYPED_MOTILITY) != 0;
}

double fs_table_potential(const fs_table *table, double density);
double fs_table_density(const fs_table *table, double potential);
/* These are the largest, over a range of densities. The second needs a table. */
double fs_table_motility(const fs_table *table, double low, double high);
double fs_table_reaction_slope(const fs_table *table, double low, double high);

#endif

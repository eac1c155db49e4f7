/* A typed motility d(u), as the kernels look it up: the potential W = integral of d, and its
 * inverse. These functions are in the user's units, and without a table d is 1. */
#ifndef FS_MODEL_TABLE_H
#define FS_MODEL_TABLE_H

#include "shared/layout.h"

typedef struct {
    fs_piece pieces[2 * FS_PIECES_A_SIGN]; /* in `unit` */
    double unit, least_density;
    double jump_rise; /* in `unit`: of W, from uf to the first jump in the motility; or 0 */
} fs_table;

double fs_table_potential(const fs_table *table, double density);
double fs_table_density(const fs_table *table, double potential);
/* The largest, over a range of densities. */
double fs_table_motility(const fs_table *table, double low, double high);

#endif

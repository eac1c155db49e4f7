/* A formula of place at the nodes of a grid, a row at a time. Its parts that name only x are
 * evaluated once for each column, and those that name only y once for each span of a row. */
#ifndef FS_FORMULA_SAMPLER_H
#define FS_FORMULA_SAMPLER_H

#include "formula/formula.h"

/* Threads may share it. */
typedef struct {
    const fs_formula *formula;
    double spacing;
    double **of_x; /* for each of the graph's nodes: its value in each column, or NULL */
} fs_sampler;

/* Free the sampler whatever the status, and before the formula. */
fs_status fs_sampler_begin(const fs_formula *formula, int columns, double spacing,
                           fs_sampler *sampler, fs_error *error);
/* Fills row j from column `first` up to `end`, with the bits that fs_formula_at gives. */
void fs_sample_span(const fs_sampler *sampler, int j, int first, int end, double *row);
void fs_sampler_free(fs_sampler *sampler);

#endif

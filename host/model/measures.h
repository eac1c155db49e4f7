/* What the user measures: formulas of the series' columns, of each other, and of integrals and
 * point values of terms. */
#ifndef FS_MODEL_MEASURES_H
#define FS_MODEL_MEASURES_H

#include "model/terms.h"

/* Once the terms are tabulated, and before they are compiled. `columns` ends with the measures' own
 * names. After a refusal, *blamed is the measure at fault. */
fs_status fs_measures_read(const fs_model *model, const char *const *texts, int count,
                           fs_scope scope, const fs_constant *columns, int column_count,
                           int *blamed, fs_error *error);
/* The place of a point value. `variables` starts with the columns. */
void fs_place_of_reduction(const fs_measures *measures, int index, double t,
                           const double *variables, double *x, double *y);
/* Fills in the measures among the variables, from the rest. One that is not finite is NaN. */
void fs_measures_evaluate(const fs_measures *measures, double t, double *variables);

#endif

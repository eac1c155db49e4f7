/* Whether the model misses the data by more than their noise explains. */
#ifndef FS_FIT_ADEQUACY_H
#define FS_FIT_ADEQUACY_H

#include "fit/trial.h"

/* Adds one warning at most. */
fs_status fs_test_adequacy(const fs_fitting *fit, const double *residuals, fs_warnings *warnings,
                           fs_error *error);
/* The most specimens that any time has: experiments, or else replicates. */
int fs_specimen_count(const fs_targets *targets);

#endif

/* The theory's answers as JSON. */
#ifndef FS_STUDY_THEORY_ROWS_H
#define FS_STUDY_THEORY_ROWS_H

#include "base/json.h"
#include "theory/stability.h"

/* Is told why a value is missing: FS_NO_SOLUTION, or FS_FAILED if it did not converge. */
typedef struct {
    void (*tell)(void *context, fs_status status, const char *reason);
    void *context;
} fs_listener;

/* The model's own kappa, without the size of its motility. */
double fs_typed_kappa(const fs_model *model);
/* These take a theory without a wave, too. */
cJSON *fs_wave_row(const fs_theory *theory);
cJSON *fs_dispersion_row(const fs_theory *theory, const double *q, size_t count,
                         fs_listener listener);

#endif

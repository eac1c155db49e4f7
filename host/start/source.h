/* Where the rows of the first state come from. */
#ifndef FS_START_SOURCE_H
#define FS_START_SOURCE_H

#include "case/plan.h"

#include <stdint.h>

/* A source fills one row of a level set, of any scale, and of each field where that lives. */
typedef struct {
    void (*fill_row)(const void *state, int j, double *phi, double *const *densities);
    void (*release)(void *state);
    void *state;
} fs_initial_source;

/* Release the source whatever the status. */
fs_status fs_wave_source(fs_plan *plan, fs_initial_source *source, fs_error *error);
fs_status fs_shape_source(fs_plan *plan, fs_initial_source *source, fs_error *error);

/* In [0, 1), and the same on every platform. */
double fs_next_random(uint64_t *state);

#endif

/* The state at t = 0. */
#ifndef FS_INITIAL_H
#define FS_INITIAL_H

#include "case/plan.h"
#include "io/png_file.h"
#include "solver/solver.h"

/* Writes the plan's level set and density to the solver. May add warnings to the plan. */
fs_status fs_initial_write(fs_plan *plan, fs_solver *solver, fs_error *error);

/* A source fills one row of a level set, of any scale, and of the density where it is negative. */
typedef struct {
    void (*fill_row)(void *state, int j, double *phi, double *u);
    void (*release)(void *state);
    void *state;
    bool is_thread_safe;
} fs_initial_source;

/* Release the source whatever the status. */
fs_status fs_wave_source(fs_plan *plan, fs_initial_source *source, fs_error *error);
fs_status fs_shape_source(fs_plan *plan, fs_initial_source *source, fs_error *error);

/* Fills `phi` with the signed distance, in cells, to the smoothed outline of the bright pixels. */
fs_status fs_mask_level_set(const fs_grey_image *mask, const fs_grid *grid, float *phi,
                            fs_error *error);

#endif

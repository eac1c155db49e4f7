/* What a run gives for each kind of data. */
#ifndef FS_FIT_COMPARE_H
#define FS_FIT_COMPARE_H

#include "fit/targets.h"

/* A run of a setup. */
typedef struct {
    const fs_setup *setup;
    fs_simulation *simulation;
    bool is_hole;    /* a radius is then that of the vacant area */
    double *corners; /* room for two fields on the setup's lattice, once an image needs it */
} fs_probe;

/* Takes a simulation at its start, and frees it with the probe, whatever the status. */
fs_status fs_probe_begin(const fs_setup *setup, fs_simulation *simulation, fs_probe *probe,
                         fs_error *error);
void fs_probe_free(fs_probe *probe);

/* Of a kind that is a series; NaN where the run has none. */
double fs_probe_value(const fs_probe *probe, const double *row, fs_kind kind);
/* The profile, a cell apart from 0 to `last` cells, as the target would measure it. It lasts until
 * the next call. */
fs_status fs_probe_profile(fs_probe *probe, const fs_target *target, const double **means,
                           int *last, fs_error *error);
/* The target's residuals: simulated less observed. */
fs_status fs_probe_compare(fs_probe *probe, const fs_target *target, double *residuals,
                           fs_error *error);

#endif

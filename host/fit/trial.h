/* Runs of the cases with other values and grids, and their misfit to the data. */
#ifndef FS_FIT_TRIAL_H
#define FS_FIT_TRIAL_H

#include "base/crew.h"
#include "fit/compare.h"
#include "fit/unknowns.h"

#include <pthread.h>

/* What the stages of a fit share. */
typedef struct {
    fs_device *device;
    fs_unknowns unknowns;
    fs_targets targets;
    double weights[FS_DATA_KINDS]; /* a residual times its weight has an independent value's
                                      variance, 1 */
    fs_crew crew;
    int threads; /* that runs may take side by side */
    atomic_long runs;
    atomic_bool is_interrupted;
    pthread_t caller; /* which alone uses the rest */
    fs_observer observer;
    double done, stage_end; /* shares of the work */
} fs_fitting;

typedef struct {
    double coarseness;     /* about so many times each case's spacing */
    long most_steps;       /* of a run, beyond those that time.max_step asks for; 0 for no limit */
    const double *offsets; /* added to the residuals; may be NULL */
} fs_trial_grid;

typedef struct {
    fs_place place;
    double coarseness; /* 0 unless its runs have finished */
    long steps;        /* of the longest */
    double layer;      /* the thinnest at a front, at its average speed, in cells of its case */
    double *residuals;
    fs_warnings *warnings;
} fs_trial;

/* Once the targets are read. Runs go side by side where they are small. */
void fs_fitting_begin(fs_fitting *fit);

/* Free the trial whatever the status. */
fs_status fs_trial_create(const fs_fitting *fit, fs_trial *trial, fs_error *error);
void fs_trial_free(fs_trial *trial);
void fs_trial_swap(fs_trial *a, fs_trial *b);

double fs_spacing_at(const fs_setup *setup, double coarseness);
/* Free the plan whatever the status. */
fs_status fs_trial_plan(const fs_fitting *fit, const fs_setup *setup, const fs_place *place,
                        double coarseness, fs_plan *plan, fs_error *error);
/* Starts one run. Free the probe whatever the status. */
fs_status fs_trial_start(const fs_fitting *fit, const fs_setup *setup, const fs_place *place,
                         double coarseness, fs_device *device, fs_probe *probe, fs_error *error);
/* An interruption is a failure. */
fs_status fs_trial_advance(fs_fitting *fit, fs_probe *probe, long most_steps, double t,
                           fs_error *error);

fs_status fs_trial_run(fs_fitting *fit, const fs_trial_grid *grid, fs_place place, fs_trial *trial,
                       fs_error *error);
/* Runs trials at their places, side by side. A setup whose values are those of `known`, which may
 * be NULL, takes its residuals from there. The status is that of the first to fail. */
fs_status fs_trials_run(fs_fitting *fit, const fs_trial_grid *grid, const fs_trial *known,
                        fs_trial *trials, size_t count, fs_error *error);
/* The sum of the weighted squares; infinite without a run. */
double fs_misfit(const fs_fitting *fit, const fs_trial *trial);
void fs_weigh(const fs_fitting *fit, const double *residuals, double *weighted);

#endif

/* Runs of the case with other values and grids, and their misfit to the data. */
#ifndef FS_FIT_TRIAL_H
#define FS_FIT_TRIAL_H

#include "fit/targets.h"
#include "fit/unknowns.h"

/* What the stages of a fit share. */
typedef struct {
    fs_case *settings;
    fs_device *device;
    fs_unknowns unknowns;
    fs_targets targets;
    double weights[FS_DATA_KINDS]; /* a residual times its weight has an independent value's
                                      variance, 1 */
    bool rough_start;              /* the first front is measured too */
    double *corners;
    long runs;
    fs_warnings warnings;
    fs_observer observer;
    double done, stage_end; /* shares of the work */
} fs_fitting;

typedef struct {
    double spacing;
    long most_steps;       /* of a run, which fails beyond them; 0 for no limit */
    const double *offsets; /* added to the residuals; may be NULL */
} fs_trial_grid;

typedef struct {
    fs_place place;
    double spacing; /* 0 until a run has finished */
    long steps;
    double layer; /* the thinnest at the front, at its average speed */
    double *residuals;
    fs_front *fronts; /* at each target that is a mask */
    fs_warnings *warnings;
} fs_trial;

/* Free the trial whatever the status. */
fs_status fs_trial_create(const fs_fitting *fit, fs_trial *trial, fs_error *error);
void fs_trial_free(const fs_fitting *fit, fs_trial *trial);
void fs_trial_swap(fs_trial *a, fs_trial *b);

/* Free the plan whatever the status. */
fs_status fs_trial_plan(const fs_fitting *fit, const fs_place *place, double spacing, fs_plan *plan,
                        fs_error *error);
/* An interruption is a failure. */
fs_status fs_trial_run(fs_fitting *fit, const fs_trial_grid *grid, fs_place place, fs_trial *trial,
                       fs_error *error);
/* The sum of the weighted squares; infinite without a run. */
double fs_misfit(const fs_fitting *fit, const fs_trial *trial);
void fs_weigh(const fs_fitting *fit, const double *residuals, double *weighted);

#endif

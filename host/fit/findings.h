/* What a fit has found, and the stages that find it. */
#ifndef FS_FIT_FINDINGS_H
#define FS_FIT_FINDINGS_H

#include "base/json.h"
#include "fit/noise.h"
#include "fit/profile.h"

typedef struct {
    fs_trial best;
    fs_slopes slopes;
    fs_noise noise;
    bool converged;
    fs_profile_side sides[FS_MOST_UNKNOWNS][2]; /* below and above */
} fs_findings;

/* estimate.c: the best values, from the coarsest grid to the case's own. */
fs_status fs_find_estimates(fs_fitting *fit, fs_findings *found, fs_error *error);
/* Goes on from another place, if its misfit is clearly less. */
fs_status fs_try_other_minimum(fs_fitting *fit, fs_findings *found, fs_place place, bool *is_better,
                               fs_error *error);
/* The spacing that is about `factor` times the case's, or 0 if it is too coarse for these values.
 */
double fs_coarser_spacing(const fs_fitting *fit, const fs_place *place, double factor);
/* A limit on the steps of trials near this one. */
long fs_step_limit(const fs_trial *trial);

/* intervals.c: their intervals, with warnings where those mislead or do not exist. */
fs_status fs_find_intervals(fs_fitting *fit, fs_findings *found, fs_error *error);
void fs_forget_intervals(fs_findings *found);

/* pictures.c */
fs_status fs_draw_findings(const fs_fitting *fit, const fs_findings *found, const fs_plan *plan,
                           const char *folder, fs_error *error);

#endif

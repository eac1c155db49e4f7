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
    bool has_intervals;
    fs_profile_side sides[FS_MOST_UNKNOWNS][2]; /* below and above */
    fs_place refined;   /* the estimates, as half the spacing would move them */
    fs_error unrefined; /* or why that does not run */
} fs_findings;

/* estimate.c: the best values, from the coarsest grid to the case's own. Without unknowns, one run.
 */
fs_status fs_find_estimates(fs_fitting *fit, fs_findings *found, fs_error *error);
/* Goes on from another place, if its misfit is clearly less. */
fs_status fs_try_other_minimum(fs_fitting *fit, fs_findings *found, fs_place place, bool *is_better,
                               fs_error *error);
/* Whether every case is resolved, with these values, at so many times its spacing. */
bool fs_suits_coarseness(const fs_fitting *fit, const fs_place *place, double coarseness);
/* A limit on the steps of trials near this one. */
long fs_step_limit(const fs_trial *trial);

/* intervals.c. Once they are found, a second call only adds points to the profiles, for plots. */
fs_status fs_find_intervals(fs_fitting *fit, fs_findings *found, fs_error *error);
void fs_forget_intervals(fs_findings *found);

/* verdict.c: one warning for each cause, the most important first. */
void fs_judge_findings(const fs_fitting *fit, const fs_findings *found, fs_warnings *warnings);
/* Whether the search ended at a minimum, on a grid that resolves it. */
bool fs_has_converged(const fs_fitting *fit, const fs_findings *found);

/* pictures.c and curves.c. Both run the cases again. */
fs_status fs_draw_findings(fs_fitting *fit, const fs_findings *found, const char *folder,
                           fs_error *error);
fs_status fs_draw_curves(fs_fitting *fit, const fs_findings *found, const fs_plan *plan,
                         const char *folder, fs_error *error);

#endif

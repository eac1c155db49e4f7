/* An unknown's interval, from the least misfit that the others reach as it moves away. */
#ifndef FS_FIT_PROFILE_H
#define FS_FIT_PROFILE_H

#include "fit/descent.h"

enum { FS_MOST_PROFILE_POINTS = 14 };

typedef struct {
    double end;       /* of the interval, in z; NaN where the data do not bound it */
    fs_place reached; /* the farthest place within it */
    bool was_blocked; /* by runs that failed */
    double fall;      /* the most by which a place was better than the best, */
    fs_place lowest;  /* and that place */
    int count;
    struct {
        double z, rise; /* of the misfit, as a share of the threshold */
    } points[FS_MOST_PROFILE_POINTS];
} fs_profile_side;

typedef struct {
    const fs_trial_grid *grid; /* on which the best trial has the same residuals */
    const fs_trial *best;
    const fs_slopes *slopes;
    int unknown;
    double threshold;
} fs_profile_request;

/* `direction` is -1 or 1. */
fs_status fs_profile_walk(fs_fitting *fit, const fs_profile_request *profile, double direction,
                          fs_profile_side *side, fs_error *error);

#endif

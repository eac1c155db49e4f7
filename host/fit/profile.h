/* An unknown's interval, from the least misfit that the others reach as it moves away. */
#ifndef FS_FIT_PROFILE_H
#define FS_FIT_PROFILE_H

#include "fit/descent.h"

enum { FS_MOST_PROFILE_POINTS = 14, FS_FILLING_POINTS = 4 };

typedef struct {
    double z, rise; /* of the misfit, as a share of the threshold */
    fs_place place;
} fs_profile_point;

typedef enum { FS_NO_OBSTACLE, FS_FAILING_RUNS, FS_THIN_LAYER } fs_obstacle;

typedef struct {
    double end;       /* of the interval, in z; NaN where the data do not bound it */
    fs_place reached; /* the farthest place within it */
    fs_obstacle obstacle;
    double fall;     /* the most by which a place was better than the best, */
    fs_place lowest; /* and that place */
    int count;
    fs_profile_point points[FS_MOST_PROFILE_POINTS + FS_FILLING_POINTS];
} fs_profile_side;

typedef struct {
    const fs_trial_grid *grid; /* on which the best trial has the same residuals */
    const fs_trial *best;
    const fs_slopes *slopes;
    int unknown;
    double threshold;
    const fs_profile_side *lead; /* another unknown's walk in this direction, or NULL */
    double lead_threshold;
    bool only_fills; /* adds points to a side that has its end, for its plot */
} fs_profile_request;

/* How far the lead takes the unknown while it stays within the interval. */
double fs_profile_lead_distance(const fs_profile_request *profile, double direction);
/* `direction` is -1 or 1. */
fs_status fs_profile_walk(fs_fitting *fit, const fs_profile_request *profile, double direction,
                          fs_profile_side *side, fs_error *error);

#endif

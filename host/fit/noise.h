/* The data's noise, estimated from the residuals, and what it means for the estimates. */
#ifndef FS_FIT_NOISE_H
#define FS_FIT_NOISE_H

#include "fit/slopes.h"

enum { FS_MOST_ODD = 8 };

typedef struct {
    double weights[FS_DATA_KINDS];  /* that the noise calls for */
    bool is_assumed[FS_DATA_KINDS]; /* too few values show it */
    /* The rise in the misfit, at its present weights, that ends each unknown's 95% interval; NaN
     * if no kind shows its noise. */
    double thresholds[FS_MOST_UNKNOWNS];
    int odd[FS_MOST_ODD], odd_count; /* experiments that disagree with the rest */
} fs_noise;

/* The covariance of the slopes must be that of the present weights. */
fs_status fs_noise_estimate(const fs_fitting *fit, const fs_trial *best, const fs_slopes *slopes,
                            fs_noise *noise, fs_error *error);

/* Of one experiment's residuals after the start, or for FS_SHARED of all; NaN if there are none. */
double fs_rms(const fs_targets *targets, const double *residuals, fs_kind kind, int experiment);
/* Whether the densities are far above uf at their front, and uf is not free to follow. */
bool fs_misses_front_density(const fs_fitting *fit);
/* A factor on a kind's weight. Such densities would pull the fronts away from their masks. */
double fs_trust_in(const fs_fitting *fit, fs_kind kind);

#endif

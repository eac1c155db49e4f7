/* The data's noise, estimated from the residuals.
 *
 * Within an image, two patches are correlated by a function of their distance. From one time to the
 * next, a patch keeps a share of the error of the nearest earlier one. */
#ifndef FS_FIT_NOISE_H
#define FS_FIT_NOISE_H

#include "fit/slopes.h"

typedef struct {
    double rms[FS_DATA_KINDS];      /* of the residuals */
    double weights[FS_DATA_KINDS];  /* that the noise calls for */
    bool is_assumed[FS_DATA_KINDS]; /* too few values show it */
    /* The rise in the misfit, at its present weights, that ends each unknown's 95% interval; NaN
     * if no kind shows its noise. */
    double thresholds[FS_MOST_UNKNOWNS];
} fs_noise;

/* The covariance of the slopes must be that of the present weights. A rough start
 * is taken to be as uncertain as the later fronts. */
fs_status fs_noise_estimate(const fs_fitting *fit, const fs_trial *best, const fs_slopes *slopes,
                            fs_noise *noise, fs_error *error);

#endif

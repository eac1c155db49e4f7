/* Bounded least squares, by MINPACK's Levenberg-Marquardt method. */
#ifndef FS_FIT_DESCENT_H
#define FS_FIT_DESCENT_H

#include "fit/trial.h"

/* A weak pull to where a descent starts. It keeps keys still along a ridge that the data leave
 * flat, and makes every system regular. */
#define FS_ANCHOR 0.01

/* The model, linearised. Columns are `residual_count` long, and are not weighted. */
typedef struct {
    double *columns;
    double covariance[FS_MOST_UNKNOWNS][FS_MOST_UNKNOWNS]; /* the inverse of the weighted J^T J */
} fs_slopes;

typedef struct {
    const fs_trial_grid *grid;
    int fixed;        /* an unknown that stays, or -1 */
    double tolerance; /* it ends when the misfit can fall by less than this, */
    double enough;    /* or is below this */
} fs_descent;

/* Improves a trial that has run on the grid. `slopes` gets those at its end. */
fs_status fs_descend(fs_fitting *fit, const fs_descent *descent, fs_trial *best, fs_slopes *slopes,
                     bool *converged, fs_error *error);

/* Sets the covariance for the present weights. Unknowns whose bit is in `held` are left out. */
fs_status fs_slopes_invert(const fs_fitting *fit, unsigned held, fs_slopes *slopes,
                           fs_error *error);
/* The move in z that best cancels these residuals. Returns the fall in the misfit. */
double fs_slopes_move(const fs_fitting *fit, const fs_slopes *slopes, const double *residuals,
                      fs_place *move);

#endif

/* The model, linearised about a trial. */
#ifndef FS_FIT_SLOPES_H
#define FS_FIT_SLOPES_H

#include "fit/trial.h"

/* A weak pull to where a descent starts. It keeps keys still along a ridge that the data leave
 * flat, and makes every system regular. */
#define FS_ANCHOR 0.01

typedef struct {
    double *columns; /* `residual_count` long, and not weighted */
    double covariance[FS_MOST_UNKNOWNS][FS_MOST_UNKNOWNS]; /* the inverse of the weighted J^T J */
} fs_slopes;

/* The weighted J, column after column, each with the anchors' rows below the residuals'. Unknowns
 * whose bit is in `held` are left out. */
void fs_slopes_matrix(const fs_fitting *fit, const fs_slopes *slopes, fs_unknown_set held,
                      double anchor, double *matrix);
/* Sets the covariance from that matrix. */
fs_status fs_slopes_invert(const fs_fitting *fit, fs_unknown_set held, double anchor,
                           fs_slopes *slopes, fs_error *error);
/* Half the misfit's derivative. */
double fs_slopes_gradient(const fs_fitting *fit, const fs_slopes *slopes, const double *residuals,
                          int unknown);
/* The move in z that best cancels these residuals. Returns the fall in the misfit. */
double fs_slopes_move(const fs_fitting *fit, const fs_slopes *slopes, const double *residuals,
                      fs_place *move);

#endif

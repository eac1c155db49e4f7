/* Bounded least squares, by MINPACK's Levenberg-Marquardt method. */
#ifndef FS_FIT_DESCENT_H
#define FS_FIT_DESCENT_H

#include "fit/slopes.h"

typedef struct {
    const fs_trial_grid *grid;
    int fixed;        /* an unknown that stays, or -1 */
    double tolerance; /* it ends when the misfit can fall by less than this, */
    double enough;    /* or is below this */
} fs_descent;

/* Improves a trial that has run on the grid. `slopes` holds earlier ones or zeros, and gets those
 * at its end. */
fs_status fs_descend(fs_fitting *fit, const fs_descent *descent, fs_trial *best, fs_slopes *slopes,
                     bool *converged, fs_error *error);

#endif

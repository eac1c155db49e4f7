/* Bounded least squares, by MINPACK's Levenberg-Marquardt method. */
#ifndef FS_FIT_DESCENT_H
#define FS_FIT_DESCENT_H

#include "fit/slopes.h"

typedef struct {
    const fs_trial_grid *grid;
    int fixed;        /* an unknown that stays, or -1 */
    double tolerance; /* it ends when the misfit can fall by less than this, */
    double enough;    /* or is below this */
    bool has_slopes;  /* at its start */
} fs_descent;

/* Replaces the slopes by those at a trial that has run on the grid. The `fixed` one's are 0. */
fs_status fs_differentiate(fs_fitting *fit, const fs_trial_grid *grid, const fs_trial *centre,
                           int fixed, fs_slopes *slopes, fs_error *error);
/* Improves a trial that has run on the grid. `slopes` holds earlier ones or zeros, and gets those
 * at its end. */
fs_status fs_descend(fs_fitting *fit, const fs_descent *descent, fs_trial *best, fs_slopes *slopes,
                     bool *converged, fs_error *error);

#endif

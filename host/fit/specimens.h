/* What three or more experiments show of how specimens differ. */
#ifndef FS_FIT_SPECIMENS_H
#define FS_FIT_SPECIMENS_H

#include "fit/slopes.h"

/* One experiment's part in an unknown's estimate. */
typedef struct {
    double pull;     /* its residuals, each times its influence */
    double share;    /* of the estimate that rests on it */
    double variance; /* of the pull, by its own noise */
} fs_part;

/* Half the 95% interval, from the scatter of the pulls; NaN if under three experiments count. */
double fs_half_width_between(const fs_part *parts, int count);
/* Whether one experiment calls for another value than the rest do. The parts are those of an
 * unknown that is fitted alone. `room` has a place for each. */
bool fs_disagrees(const fs_part *parts, int count, int experiment, double *room);

#endif

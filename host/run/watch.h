/* Warnings during a run, and its outcome. */
#ifndef FS_RUN_WATCH_H
#define FS_RUN_WATCH_H

#include "run/fate.h"

/* What is remembered of earlier steps. */
typedef struct {
    fs_peaks peaks;
    double unresolved_growth;            /* in factors of e, while a layer was too thin */
    double lost_growths[FS_MOST_FIELDS]; /* the same, since a density underflowed; else 0 */
    double travel, unresolved_travel;    /* of the front, in cells */
    bool warned_negative, warned_wall, warned_layer, warned_width, warned_balance;
    fs_outcome outcome;
} fs_watch;

/* Looks at the first state, and at each later one. */
void fs_watch_state(fs_watch *watch, fs_plan *plan, const fs_solver *solver);

#endif

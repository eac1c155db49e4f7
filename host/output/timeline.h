/* When frames fall, and the colour scale that they share. */
#ifndef FS_OUTPUT_TIMELINE_H
#define FS_OUTPUT_TIMELINE_H

#include "case/plan.h"
#include "solver/solver.h"

/* Frames fall every span / intervals, which stays the same when a run is extended. */
typedef struct {
    double span;
    long intervals;
    double low[FS_MOST_FIELDS], high[FS_MOST_FIELDS]; /* of the colour scales */
    double *times;                                    /* of the frames written */
    size_t count, capacity;
} fs_timeline;

fs_timeline fs_timeline_of(const fs_plan *plan, const fs_solver_state *first);
/* Nothing bounds coupled fields beforehand, so their scales widen to hold a frame, in round steps.
 */
void fs_timeline_widen(fs_timeline *timeline, const fs_plan *plan, const fs_solver_state *now);
/* The time of the next frame after t, or the end. */
double fs_timeline_next(const fs_timeline *timeline, double t, double end);

#endif

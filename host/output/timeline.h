/* When frames fall, and the colour scale that they share. */
#ifndef FS_OUTPUT_TIMELINE_H
#define FS_OUTPUT_TIMELINE_H

#include "case/plan.h"
#include "solver/solver.h"

/* Frames fall every span / intervals, which stays the same when a run is extended. */
typedef struct {
    double span;
    long intervals;
    double low, high[FS_MOST_FIELDS]; /* of the colour scales */
    double *times;                    /* of the frames written */
    size_t count, capacity;
} fs_timeline;

fs_timeline fs_timeline_of(const fs_plan *plan, const fs_solver_state *first);
/* The time of the next frame after t, or the end. */
double fs_timeline_next(const fs_timeline *timeline, double t, double end);

#endif

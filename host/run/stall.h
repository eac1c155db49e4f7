/* Notices a run whose steps are too short to reach its end. */
#ifndef FS_RUN_STALL_H
#define FS_RUN_STALL_H

#include "case/plan.h"
#include "solver/solver.h"

/* The pace is taken over laps of many steps. All 0 at first. */
typedef struct {
    double lap_t, last_dt; /* when this lap began, and the mean step of the one before */
    long lap_steps;        /* so far */
    long stalled_steps;    /* in a row */
    long held[FS_STEP_CAUSES];
    fs_step_bound limits[FS_STEP_CAUSES]; /* the last of each cause */
} fs_stall_watch;

/* Before each step. It warns if `end` is far off, and fails if that is out of reach. */
fs_status fs_watch_for_stall(fs_stall_watch *watch, fs_plan *plan, const fs_solver_state *state,
                             double end, fs_error *error);

#endif

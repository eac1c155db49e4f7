/* A planned case on a solver: its outcome, its warnings, and its fields in the user's units. */
#ifndef FS_SIMULATION_H
#define FS_SIMULATION_H

#include "case/plan.h"
#include "run/stall.h"
#include "run/watch.h"
#include "solver/solver.h"

struct fs_simulation {
    fs_plan plan;
    fs_device *device;
    fs_shore *shore; /* which the plan's problem borrows */
    fs_solver *solver;
    fs_watch watch;
    fs_stall_watch stall;
    double horizon;   /* the time that a run is to reach, beyond its next frame; else 0 */
    double asked;     /* by the clock, which must show just that once it is reached */
    bool has_stalled; /* which leaves the state sound */
    double solve_seconds;
};

/* Each takes what the plan holds. For a saved state, the solver is left empty. */
fs_status fs_simulation_prepare(fs_plan *plan, fs_device *device, fs_simulation **created,
                                fs_error *error);
fs_status fs_simulation_start(fs_plan *plan, fs_device *device, fs_monitor monitor, void *context,
                              fs_simulation **created, fs_error *error);

/* As fs_simulation_step, with a time since the start. */
fs_status fs_simulation_step_toward(fs_simulation *simulation, double t, fs_error *error);

#endif

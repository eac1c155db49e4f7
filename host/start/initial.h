/* The state at t = 0. */
#ifndef FS_INITIAL_H
#define FS_INITIAL_H

#include "case/plan.h"
#include "solver/solver.h"

/* Writes the plan's level set and density to the solver. May add warnings to the plan. */
/* A long load asks the monitor, which may be NULL, whether to go on. */
fs_status fs_initial_write(fs_plan *plan, fs_solver *solver, fs_monitor monitor, void *context,
                           fs_error *error);

#endif

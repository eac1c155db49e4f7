/* The state at t = 0. */
#ifndef FS_INITIAL_H
#define FS_INITIAL_H

#include "case/plan.h"
#include "solver/solver.h"

/* Writes the plan's level set and density to the solver. May add warnings to the plan. */
fs_status fs_initial_write(fs_plan *plan, fs_solver *solver, fs_error *error);

#endif

/* What terms of time ask of the steps. */
#ifndef FS_SOLVER_SCHEDULE_H
#define FS_SOLVER_SCHEDULE_H

#include "model/moment.h"
#include "solver/solver.h"

/* A switch that jumps then, or 0. */
fs_node fs_jump_at(const fs_problem *problem, fs_moment now);
/* `until`, or a jump that comes before it within a few steps of the length `wanted`. */
double fs_next_stop(const fs_problem *problem, fs_moment now, double wanted, double until);
/* The limit, or one that is short enough to follow the terms. */
fs_step_bound fs_following_step(const fs_problem *problem, const fs_field_state *fields,
                                fs_moment now, fs_step_bound limit);

#endif

/* Whether a run has ended early, because a species has died out or has filled the domain. */
#ifndef FS_RUN_FATE_H
#define FS_RUN_FATE_H

#include "run/watch.h"

void fs_judge_fate(fs_watch *watch, const fs_plan *plan, const fs_solver_state *state);
/* A bound on the reaction at that density, anywhere, from now until a time. It may be NaN. */
double fs_highest_reaction(const fs_plan *plan, const fs_solver_state *state, int species,
                           double density, double until);

#endif

/* Whether a run has ended early, because a field has died out or has filled the domain. */
#ifndef FS_RUN_FATE_H
#define FS_RUN_FATE_H

#include "case/plan.h"
#include "solver/solver.h"

typedef enum { FS_RUNNING, FS_EXTINCT, FS_FILLED, FS_BROKEN } fs_outcome;

/* The largest so far. */
typedef struct {
    double densities[FS_MOST_FIELDS], masses[FS_MOST_FIELDS];
} fs_peaks;

fs_outcome fs_judge_fate(fs_peaks *peaks, const fs_plan *plan, const fs_solver_state *state);
/* A bound on the reaction at that density, anywhere, from now until a time. It may be NaN. */
double fs_highest_reaction(const fs_plan *plan, const fs_solver_state *state, int row,
                           double density, double until);

#endif

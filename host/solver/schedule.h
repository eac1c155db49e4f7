/* What terms of time ask of the steps. */
#ifndef FS_SOLVER_SCHEDULE_H
#define FS_SOLVER_SCHEDULE_H

#include "solver/landscape.h"

/* Times this near are one, so that a frame at the time of a jump leaves no step between them. */
#define FS_INSTANT 1e-11

static inline double fs_just_before(double t)
{
    return t * (1 - FS_INSTANT);
}

static inline double fs_just_after(const fs_problem *problem, double t)
{
    const double time = pow(fs_problem_length(problem), 2) / problem->model.species->diffusivity;
    return t > 0 ? t * (1 + FS_INSTANT) : 1e-30 * time;
}

/* All take a problem with a landscape. */
bool fs_jumps_at(const fs_problem *problem, double t);
/* `until`, or a jump that comes before it within a few steps of the length `wanted`. */
double fs_next_stop(const fs_problem *problem, double t, double wanted, double until);
/* At most `wanted`, and short enough to follow the terms. The grid starts at x = `offset`. */
double fs_following_step(const fs_problem *problem, double t, double wanted, double offset);
/* Whether some term jumps along an edge that moves. */
bool fs_has_moving_edge(const fs_landscape *landscape);

#endif

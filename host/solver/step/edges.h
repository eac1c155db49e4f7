/* Switches of place and time, such as x < 2 t. Each has an edge, which moves, or leaps over a whole
 * piece of ground at once. */
#ifndef FS_SOLVER_EDGES_H
#define FS_SOLVER_EDGES_H

#include "model/moment.h"
#include "solver/solver.h"

bool fs_has_moving_edge(const fs_terms *terms);
bool fs_has_edge_moved(const fs_problem *problem, fs_moment since, double duration);
/* The limit, or one in which no edge moves by more than a cell. */
fs_step_bound fs_edge_step(const fs_problem *problem, fs_moment now, fs_step_bound limit);
/* The first time up to `to` at which an edge leaps; else infinite. */
double fs_next_leap(const fs_problem *problem, fs_moment now, double to);
/* A switch whose edge leaps then, or 0. */
fs_node fs_leap_at(const fs_problem *problem, fs_moment now);

#endif

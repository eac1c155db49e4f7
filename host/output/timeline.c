#include "output/timeline.h"

/* The density stays between its initial, wall and front values and the capacity, but for surface
 * tension. */
static double highest_density(const fs_problem *problem, const fs_solver_state *first)
{
    double high = fmax(first->u_max, problem->model.growth > 0 ? problem->model.capacity
                                                               : 1e-30 * problem->model.capacity);
    for (fs_side side = 0; side < FS_SIDES; ++side) {
        high = fmax(high, problem->grid.walls[side].density);
    }
    return high;
}

fs_timeline fs_timeline_of(const fs_plan *plan, const fs_solver_state *first)
{
    return (fs_timeline){.span = fs_plan_number(plan, FS_KEY_END),
                         .intervals = (long)fmax(fs_plan_number(plan, FS_KEY_FRAMES) - 1, 0),
                         .high = highest_density(&plan->problem, first)};
}

double fs_timeline_next(const fs_timeline *timeline, double t, double end)
{
    if (timeline->intervals == 0 || timeline->span == 0) {
        return end;
    }
    const double passed = floor(t / timeline->span * (double)timeline->intervals + 1e-9);
    const double next = timeline->span * (passed + 1) / (double)timeline->intervals;
    return next < end * (1 - 1e-12) ? next : end;
}

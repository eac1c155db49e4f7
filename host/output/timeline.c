#include "output/timeline.h"

#include "solver/landscape.h"

/* A density stays between its initial, wall and front values and its capacity, but for surface
 * tension. A wave's walls each hold one species. */
static double highest_density(const fs_plan *plan, int species, double first)
{
    const fs_species *own = &plan->problem.model.species[species];
    const fs_landscape *landscape = plan->problem.landscape;
    const double end = fs_plan_number(plan, FS_KEY_END);
    const double capacity =
        landscape == NULL
            ? own->capacity
            : fs_landscape_highest(&plan->problem, landscape->species[species].capacity, FS_SIDES,
                                   end);
    const bool grows =
        own->growth > 0 || (landscape != NULL && landscape->species[species].kind != FS_STEADY);
    double high = fmax(first, grows ? capacity : 1e-30 * capacity);
    for (fs_side side = 0; side < FS_SIDES; ++side) {
        const bool is_others = plan->shape == FS_WAVE && plan->problem.model.count > 1 &&
                               side == (species == FS_INSIDE ? FS_RIGHT : FS_LEFT);
        const double held =
            landscape == NULL
                ? plan->problem.grid.walls[side].density
                : fs_landscape_highest(&plan->problem, landscape->walls[side], side, end);
        high = is_others ? high : fmax(high, held);
    }
    return high;
}

fs_timeline fs_timeline_of(const fs_plan *plan, const fs_solver_state *first)
{
    return (fs_timeline){.span = fs_plan_number(plan, FS_KEY_END),
                         .intervals = (long)fmax(fs_plan_number(plan, FS_KEY_FRAMES) - 1, 0),
                         .high = {highest_density(plan, FS_INSIDE, first->u_max),
                                  highest_density(plan, FS_OUTSIDE, first->v_max)}};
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

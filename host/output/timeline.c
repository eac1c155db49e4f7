#include "output/timeline.h"

#include "model/terms.h"

/* A density stays between its initial, wall and front values and its capacity, but for surface
 * tension. A wave's walls each hold one side's fields. */
static double highest_density(const fs_plan *plan, const fs_field *field, double first)
{
    const fs_problem *problem = &plan->problem;
    const double end = fs_plan_number(plan, FS_KEY_END);
    const double capacity = fs_highest(problem, field->terms->capacity, FS_SIDES, end);
    const bool grows = field->growth > 0 || !field->terms->is_steady;
    double high = fmax(first, grows ? capacity : 1e-30 * capacity);
    for (fs_side side = 0; side < FS_SIDES; ++side) {
        const bool is_others = plan->shape == FS_WAVE && problem->model.count > 1 &&
                               side == (field->side == FS_INSIDE ? FS_RIGHT : FS_LEFT);
        high = is_others ? high
                         : fmax(high, fs_highest(problem, field->terms->walls[side], side, end));
    }
    return high;
}

fs_timeline fs_timeline_of(const fs_plan *plan, const fs_solver_state *first)
{
    const fs_model *model = &plan->problem.model;
    fs_timeline timeline = {.span = fs_plan_number(plan, FS_KEY_END),
                            .intervals = (long)fmax(fs_plan_number(plan, FS_KEY_FRAMES) - 1, 0)};
    for (int row = 0; row < model->count; ++row) {
        timeline.high[row] = highest_density(plan, &model->fields[row], first->fields[row].most);
    }
    return timeline;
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

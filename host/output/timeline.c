#include "output/timeline.h"

#include "model/terms.h"

/* A density stays between its initial, wall and front values and its capacity, but for surface
 * tension. A wave's walls each hold one side's fields. */
static double highest_density(const fs_plan *plan, const fs_field *field, double first)
{
    const fs_problem *problem = &plan->problem;
    const double end = fs_plan_duration(plan);
    const double capacity = fs_highest(problem, field->terms->capacity, FS_SIDES, end);
    const bool grows = field->growth > 0 || !field->terms->is_autonomous;
    double high = fmax(first, grows ? capacity : 1e-30 * capacity);
    for (fs_side side = 0; side < FS_BOUNDARIES; ++side) {
        const bool is_others = plan->shape == FS_WAVE && problem->model.count > 1 &&
                               side == (field->side == FS_INSIDE ? FS_RIGHT : FS_LEFT);
        high = is_others ? high
                         : fmax(high, fs_highest(problem, field->terms->walls[side], side, end));
    }
    return high;
}

/* Of a size above 0. */
static double round_up(double size)
{
    static const double steps[] = {1, 1.5, 2, 3, 5, 7.5, 10};
    const double power = pow(10, floor(log10(size)));
    size_t k = 0;
    while (k + 1 < FS_LENGTH(steps) && steps[k] * power < size * (1 - 1e-9)) {
        ++k;
    }
    return steps[k] * power;
}

void fs_timeline_widen(fs_timeline *timeline, const fs_plan *plan, const fs_solver_state *now)
{
    const double unseen = 0.004; /* of the scale: one shade */
    for (int row = 0; plan->problem.model.is_coupled && row < plan->problem.model.count; ++row) {
        const fs_field_state *state = &now->fields[row];
        const double slack = unseen * (timeline->high[row] - timeline->low[row]);
        timeline->high[row] =
            state->most > timeline->high[row] + slack ? round_up(state->most) : timeline->high[row];
        timeline->low[row] = state->least < timeline->low[row] - slack ? -round_up(-state->least)
                                                                       : timeline->low[row];
    }
}

fs_timeline fs_timeline_of(const fs_plan *plan, const fs_solver_state *first)
{
    const fs_model *model = &plan->problem.model;
    fs_timeline timeline = {.span = fs_plan_duration(plan),
                            .intervals = (long)fmax(fs_plan_number(plan, FS_KEY_FRAMES) - 1, 0)};
    for (int row = 0; row < model->count; ++row) {
        const fs_field *field = &model->fields[row];
        const fs_field_state *state = &first->fields[row];
        const bool is_sized =
            fmax(state->most, -state->least) > 0 &&
            (field->is_declared || field->is_steady || field->terms->has_typed_reaction);
        timeline.high[row] = !model->is_coupled
                                 ? highest_density(plan, field, state->most)
                                 : round_up(is_sized ? fmax(state->most, 1e-9 * -state->least)
                                                     : field->capacity / 2);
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

#include "run/fate.h"

#include "model/moment.h"
#include "model/terms.h"

static fs_box ground_until(const fs_plan *plan, const fs_solver_state *state, double density,
                           double until)
{
    const fs_grid *grid = &plan->problem.grid;
    const fs_moment now = {fs_just_after(&plan->problem, state->t),
                           grid->spacing * (double)state->shifted_cells};
    fs_box box = fs_domain_at(grid, now, density);
    box.high.t = fmax(until, now.t);
    return box;
}

static double highest_of(const fs_graph *graph, fs_node node, fs_box within)
{
    fs_range ranges[graph->count];
    fs_graph_enclose(graph, node, within.low, within.high, NULL, ranges);
    return ranges[node].high;
}

double fs_highest_reaction(const fs_plan *plan, const fs_solver_state *state, int row,
                           double density, double until)
{
    const fs_field *field = &plan->problem.model.fields[row];
    return field->terms->is_autonomous
               ? fs_reaction(field, density)
               : highest_of(&plan->problem.model.terms->graph, field->terms->reaction,
                            ground_until(plan, state, density, until));
}

/* A run may be taken past its end, so this stands for all time to come. */
static double far_future(const fs_plan *plan, const fs_solver_state *state)
{
    return 1e6 * fmax(fs_plan_duration(plan), state->t);
}

/* Whether a wall or the reaction may yet give a density to empty ground. With a front, a steady
 * wall does not count, since the population may never reach it. */
static bool may_be_supplied(const fs_plan *plan, const fs_solver_state *state, int row)
{
    const fs_problem *problem = &plan->problem;
    const fs_graph *graph = &problem->model.terms->graph;
    const fs_field *field = &problem->model.fields[row];
    const double until = far_future(plan, state);
    bool is_supplied =
        fs_highest_reaction(plan, state, row, 0, until) > 1e-12 * field->capacity * field->growth;
    for (fs_side side = 0; side < FS_BOUNDARIES; ++side) {
        const bool changes = fs_depends(graph, field->terms->walls[side], FS_OF_T);
        is_supplied =
            is_supplied || (changes ? !(highest_of(graph, field->terms->walls[side],
                                                   ground_until(plan, state, 0, until)) <= 0)
                                    : plan->shape == FS_NO_FRONT && field->terms->held[side] > 0);
    }
    return is_supplied;
}

static bool may_terms_change(const fs_plan *plan, const fs_solver_state *state, int row)
{
    const fs_graph *graph = &plan->problem.model.terms->graph;
    const fs_field_terms *field_terms = plan->problem.model.fields[row].terms;
    fs_box future = ground_until(plan, state, 0, far_future(plan, state));
    future.high.u = plan->problem.model.fields[row].capacity;
    const fs_node terms[] = {field_terms->reaction, field_terms->diffusivity, field_terms->kappa};
    bool may_change = false;
    for (size_t k = 0; k < FS_LENGTH(terms); ++k) {
        may_change = may_change || fs_graph_may_change(graph, terms[k], future.low, future.high);
    }
    return may_change;
}

/* A faint density stays so if it can never grow. So does one that falls everywhere, if its terms
 * stay as they are and no other field gives it ground. */
static bool may_recover(const fs_plan *plan, const fs_solver_state *state, int row, double density)
{
    const double until = far_future(plan, state);
    const bool may_grow = !(fs_highest_reaction(plan, state, row, density, until) <= 0 &&
                            fs_highest_reaction(plan, state, row, 1e-6 * density, until) <= 0);
    const bool gains_ground =
        plan->problem.model.count > 1 &&
        (plan->problem.model.fields[row].side == FS_INSIDE ? state->speed_max > 0
                                                           : state->speed_min < 0);
    const bool has_underflowed = density < 1e-25 * plan->problem.model.fields[row].capacity;
    const bool may_rise = density > 0 && (has_underflowed || state->pace.density_step == 0 ||
                                          state->fields[row].rises);
    return may_be_supplied(plan, state, row) ||
           (may_grow && (may_rise || gains_ground || may_terms_change(plan, state, row)));
}

/* A crowd that falls to the capacity has not died away. */
static bool has_died_away(fs_peaks *peaks, const fs_plan *plan, const fs_solver_state *state,
                          int row)
{
    const double share = 1e-5; /* of the peak, in both density and mass */
    const fs_field *field = &plan->problem.model.fields[row];
    const double density = fmax(fabs(state->fields[row].least), fabs(state->fields[row].most));
    const double mass = fabs(state->fields[row].mass);
    const double peak = peaks->densities[row] = fmax(peaks->densities[row], density);
    peaks->masses[row] = fmax(peaks->masses[row], mass);
    return density <= share * fmin(peak, field->growth > 0 ? field->capacity : INFINITY) &&
           mass <= share * peaks->masses[row] && !may_recover(plan, state, row, density);
}

fs_outcome fs_judge_fate(fs_peaks *peaks, const fs_plan *plan, const fs_solver_state *state)
{
    const fs_model *model = &plan->problem.model;
    /* Every field on that side. One of a coupled model may be brought back by another. */
    bool has_died[2] = {!model->is_coupled, !model->is_coupled};
    bool has_lived_outside = false;
    for (int row = 0; !model->is_coupled && row < model->count; ++row) {
        has_died[model->fields[row].side] &= has_died_away(peaks, plan, state, row);
        has_lived_outside |= model->fields[row].side == FS_OUTSIDE && peaks->densities[row] > 0;
    }
    const bool stops_when_filled =
        plan->shape != FS_NO_FRONT && fs_plan_word(plan, FS_KEY_WHEN_FILLED) == FS_WORD_STOP;
    const bool has_filled = state->front_points == 0 && stops_when_filled;
    if (state->front_points == 0 && isnan(state->fields->most)) {
        return stops_when_filled || has_died[FS_OUTSIDE] || model->count == 1 ? FS_EXTINCT
                                                                              : FS_RUNNING;
    }
    if (has_died[FS_INSIDE] && !has_filled) {
        return FS_EXTINCT;
    }
    return has_filled || (has_died[FS_OUTSIDE] && has_lived_outside && stops_when_filled)
               ? FS_FILLED
               : FS_RUNNING;
}

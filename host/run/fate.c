#include "run/fate.h"

#include "model/terms.h"
#include "solver/moment.h"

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

double fs_highest_reaction(const fs_plan *plan, const fs_solver_state *state, int species,
                           double density, double until)
{
    const fs_landscape *landscape = plan->problem.landscape;
    return landscape == NULL || landscape->species[species].kind == FS_STEADY
               ? fs_reaction(&plan->problem.model.species[species], density)
               : highest_of(&landscape->graph, landscape->species[species].rate,
                            ground_until(plan, state, density, until));
}

/* A run may be taken past its end, so this stands for all time to come. */
static double far_future(const fs_plan *plan, const fs_solver_state *state)
{
    return 1e6 * fmax(fs_plan_number(plan, FS_KEY_END), state->t);
}

/* Whether a wall or the reaction may yet give a density to empty ground. With a front, a steady
 * wall does not count, since the population may never reach it. */
static bool may_be_supplied(const fs_plan *plan, const fs_solver_state *state, int species)
{
    const fs_problem *problem = &plan->problem;
    const fs_landscape *landscape = problem->landscape;
    const fs_species *own = &problem->model.species[species];
    const double until = far_future(plan, state);
    bool is_supplied =
        fs_highest_reaction(plan, state, species, 0, until) > 1e-12 * own->capacity * own->growth;
    for (fs_side side = 0; side < FS_SIDES; ++side) {
        const bool changes =
            landscape != NULL && fs_depends(&landscape->graph, landscape->walls[side], FS_OF_T);
        is_supplied =
            is_supplied ||
            (changes ? !(highest_of(&landscape->graph, landscape->walls[side],
                                    ground_until(plan, state, 0, until)) <= 0)
                     : plan->shape == FS_EVERYWHERE && problem->grid.walls[side].density > 0);
    }
    return is_supplied;
}

static bool may_terms_change(const fs_plan *plan, const fs_solver_state *state, int species)
{
    const fs_landscape *landscape = plan->problem.landscape;
    if (landscape == NULL) {
        return false;
    }
    const fs_varied_species *own = &landscape->species[species];
    fs_box future = ground_until(plan, state, 0, far_future(plan, state));
    future.high.u = plan->problem.model.species[species].capacity;
    const fs_node terms[] = {own->rate, own->diffusivity, own->kappa};
    bool may_change = false;
    for (size_t k = 0; k < FS_LENGTH(terms); ++k) {
        may_change =
            may_change || fs_graph_may_change(&landscape->graph, terms[k], future.low, future.high);
    }
    return may_change;
}

/* A faint density stays so if it can never grow. So does one that falls everywhere, if its terms
 * stay as they are and no other species gives it ground. */
static bool may_recover(const fs_plan *plan, const fs_solver_state *state, int species,
                        double density)
{
    const double until = far_future(plan, state);
    const bool may_grow = !(fs_highest_reaction(plan, state, species, density, until) <= 0 &&
                            fs_highest_reaction(plan, state, species, 1e-6 * density, until) <= 0);
    const bool gains_ground = plan->problem.model.count > 1 &&
                              (species == FS_INSIDE ? state->speed_max > 0 : state->speed_min < 0);
    const bool has_underflowed = density < 1e-25 * plan->problem.model.species[species].capacity;
    const bool may_rise = density > 0 && (has_underflowed || state->pace.density_step == 0 ||
                                          state->pace.rises[species]);
    return may_be_supplied(plan, state, species) ||
           (may_grow && (may_rise || gains_ground || may_terms_change(plan, state, species)));
}

/* A crowd that falls to the capacity has not died away. */
static bool has_died_away(fs_peaks *peaks, const fs_plan *plan, const fs_solver_state *state,
                          int species)
{
    const double share = 1e-5; /* of the peak, in both density and mass */
    const fs_species *own = &plan->problem.model.species[species];
    const bool is_inner = species == FS_INSIDE;
    const double density = is_inner ? fmax(fabs(state->u_min), fabs(state->u_max))
                                    : fmax(fabs(state->v_min), fabs(state->v_max));
    const double mass = fabs(is_inner ? state->mass : state->outside_mass);
    const double peak = peaks->densities[species] = fmax(peaks->densities[species], density);
    peaks->masses[species] = fmax(peaks->masses[species], mass);
    return density <= share * fmin(peak, own->growth > 0 ? own->capacity : INFINITY) &&
           mass <= share * peaks->masses[species] && !may_recover(plan, state, species, density);
}

fs_outcome fs_judge_fate(fs_peaks *peaks, const fs_plan *plan, const fs_solver_state *state)
{
    const fs_model *model = &plan->problem.model;
    const bool inner_died = has_died_away(peaks, plan, state, FS_INSIDE);
    const bool outer_died = model->count > 1 && has_died_away(peaks, plan, state, FS_OUTSIDE);
    const bool stops_when_filled =
        plan->shape != FS_EVERYWHERE && fs_plan_word(plan, FS_KEY_WHEN_FILLED) == FS_WORD_STOP;
    const bool has_filled = state->front_points == 0 && stops_when_filled;
    if (state->front_points == 0 && isnan(state->u_max)) {
        return stops_when_filled || model->count == 1 || outer_died ? FS_EXTINCT : FS_RUNNING;
    }
    if (inner_died && !has_filled) {
        return FS_EXTINCT;
    }
    return has_filled || (outer_died && peaks->densities[FS_OUTSIDE] > 0 && stops_when_filled)
               ? FS_FILLED
               : FS_RUNNING;
}

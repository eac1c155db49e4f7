/* What the host foresees of coupled fields, from their terms and the ranges of their values. */
#include "solver/internal.h"

static fs_box present_ground(const fs_solver *solver, double t)
{
    const fs_grid *grid = &solver->problem.grid;
    return fs_domain_at(grid, (fs_moment){t, grid->spacing * (double)solver->state.shifted_cells},
                        0);
}

static void set_other_ranges(const fs_solver *solver, fs_range *variables)
{
    double floors[FS_VARIABLES] = {0};
    fs_set_floors(solver, floors);
    for (int k = FS_MOST_FIELDS; k < FS_VARIABLES; ++k) {
        variables[k] = (fs_range){floors[k], k == FS_VARIABLE_OCCUPIED ? 1 : floors[k]};
    }
}

/* Whether a field's walls or its reaction may ever take it below 0. */
static bool may_sink(const fs_solver *solver, const fs_field *field)
{
    const double huge = 1e30;
    const fs_model *model = &solver->problem.model;
    const fs_graph *graph = &model->terms->graph;
    fs_range variables[FS_VARIABLES] = {{0}};
    set_other_ranges(solver, variables);
    for (int row = 0; row < model->count; ++row) {
        variables[row] = (fs_range){solver->state.fields[row].is_signed ? -huge : 1 / huge, huge};
    }
    fs_box ever = present_ground(solver, 0);
    ever.high.t = huge;
    ever.high.x = solver->problem.follows ? huge : ever.high.x;
    fs_range ranges[graph->count];
    fs_graph_enclose_with(graph, graph->count - 1, ever.low, ever.high, variables, ranges);
    bool sinks = !(ranges[field->terms->coupled.source].low >= 0) ||
                 !(ranges[field->terms->given[FS_TERM_ON_FRONT]].low >= 0);
    for (fs_side side = 0; field->is_declared && side < FS_BOUNDARIES; ++side) {
        sinks = sinks || !(ranges[field->terms->walls[side]].low >= 0);
    }
    return sinks;
}

/* The sign of one field may rest on those of others. Surface tension can hold u and v below 0. */
void fs_find_signs(fs_solver *solver)
{
    const fs_model *model = &solver->problem.model;
    for (int row = 0; row < model->count; ++row) {
        const fs_field *field = &model->fields[row];
        fs_field_state *state = &solver->state.fields[row];
        const bool starts_below = !field->is_steady && state->least < -1e-9 * fs_size_of(state);
        state->is_signed =
            field->is_declared ? starts_below || field->on_front < 0 : model->gamma != 0;
    }
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (int row = 0; row < model->count; ++row) {
            const bool is_new =
                !solver->state.fields[row].is_signed && may_sink(solver, &model->fields[row]);
            solver->state.fields[row].is_signed |= is_new;
            has_changed = has_changed || is_new;
        }
    }
}

/* The values that a field has, and a little more. */
static fs_range range_of(const fs_field_state *state, double margin)
{
    const double reach = margin * fs_size_of(state);
    const double low = isnan(state->least) ? 0 : state->least - reach;
    const double high = isnan(state->most) ? 0 : state->most + reach;
    return state->is_signed ? (fs_range){low, high} : (fs_range){fmax(low, 0), fmax(high, 0)};
}

/* A bound on the slope is used, since a measure of it would come a step late. */
fs_status fs_choose_stiff(fs_solver *solver, double dt, bool *has_any, fs_error *error)
{
    const double most_decay = 0.3; /* in an explicit step; 0.74 is unstable */
    const fs_model *model = &solver->problem.model;
    const fs_graph *graph = &model->terms->graph;
    *has_any = false;
    if (!model->is_coupled) {
        return FS_OK;
    }
    fs_range variables[FS_VARIABLES] = {{0}};
    set_other_ranges(solver, variables);
    for (int row = 0; row < model->count; ++row) {
        variables[row] = range_of(&solver->state.fields[row], 0.1);
    }
    const fs_box ground = present_ground(solver, solver->terms_time);
    fs_range ranges[graph->count];
    fs_graph_enclose_with(graph, graph->count - 1, ground.low, ground.high, variables, ranges);
    FOR_EACH_DEVICE_FIELD (field) {
        const fs_field *row = fs_model_field(solver, field);
        const fs_coupled_terms *coupled = &row->terms->coupled;
        const bool is_fast =
            coupled->has_own_threshold || !(-ranges[coupled->slope].low * dt < most_decay);
        field->equation.is_stiff = coupled->names_itself && (row->is_steady || (dt > 0 && is_fast));
        field->equation.has_diagonal = field->equation.has_motility || field->equation.is_stiff;
        solver->needs_decays |= field->equation.is_stiff != 0;
        *has_any = *has_any || (field->equation.is_stiff && !row->is_steady);
    }
    return solver->needs_decays && !solver->capacity.has_decays ? fs_solver_reserve(solver, error)
                                                                : FS_OK;
}

/* The fields' equations, made linear about some values. */
typedef struct {
    const fs_model *model;
    double reaction[FS_MOST_FIELDS][FS_MOST_FIELDS];   /* of row i, by field j */
    double attraction[FS_MOST_FIELDS][FS_MOST_FIELDS]; /* the same, times field i */
    double diffusivities[FS_MOST_FIELDS];
} linear_system;

/* About the k-th of some values that spread over the fields' ranges, on each side of the front in
 * turn. The first are near the largest. */
static void linearise(const fs_solver *solver, int k, linear_system *system)
{
    const fs_model *model = system->model = &solver->problem.model;
    const fs_graph *graph = &model->terms->graph;
    const fs_site site =
        fs_watched_site(&solver->problem.grid, model->fields, k,
                        (fs_moment){solver->terms_time, present_ground(solver, 0).low.x});
    const bool is_occupied = k % 4 != 3 || model->lacks_front;
    double variables[FS_VARIABLES] = {[FS_VARIABLE_OCCUPIED] = is_occupied};
    fs_set_floors(solver, variables);
    for (int row = 0; row < model->count; ++row) {
        const fs_range range = range_of(&solver->state.fields[row], 0);
        variables[row] =
            range.high - (range.high - range.low) * fmod(0.02 + k * sqrt(row + 1.4142), 1);
    }
    double here[graph->count];
    double there[graph->count];
    fs_graph_evaluate_with(graph, graph->count - 1, site, variables, here);
    for (int by = 0; by < model->count; ++by) {
        const double value = variables[by];
        const double nudge =
            1e-6 * fmax(fs_size_of(&solver->state.fields[by]), 1e-6 * solver->fields[by].unit);
        variables[by] += nudge;
        fs_graph_evaluate_with(graph, graph->count - 1, site, variables, there);
        variables[by] = value;
        for (int row = 0; row < model->count; ++row) {
            const fs_field *field = &model->fields[row];
            const fs_coupled_terms *terms = &field->terms->coupled;
            const bool lives = fs_lives_at(field, is_occupied ? -1 : 1);
            const double of_reaction = (there[terms->reaction] - here[terms->reaction]) / nudge;
            const double of_attraction =
                variables[row] * (there[terms->attraction] - here[terms->attraction]) / nudge;
            system->reaction[row][by] = lives && isfinite(of_reaction) ? of_reaction : 0;
            system->attraction[row][by] = lives && isfinite(of_attraction) ? of_attraction : 0;
            system->diffusivities[row] =
                fmax(here[terms->diffusivity], 0) *
                fs_table_motility(field->table, variables[row], variables[row]);
        }
    }
}

/* An error that changes its sign in each step is the first to grow. A field damps it by 4 / dt, its
 * decay and D k^2, and the parabola of a field's past magnifies it 7 times. The gain round every
 * loop of fields is under 1 if elimination finds all the pivots positive. A loop of steady fields
 * is solved within the step, and does not count. */
static bool is_stable(const linear_system *system, double dt, double k_squared)
{
    const double magnified = 8;
    const fs_model *model = system->model;
    const int count = model->count;
    double matrix[FS_MOST_FIELDS][FS_MOST_FIELDS] = {{0}};
    for (int row = 0; row < count; ++row) {
        const fs_field *field = &model->fields[row];
        for (int by = 0; by < count; ++by) {
            const fs_field *other = &model->fields[by];
            const bool is_within_step =
                field->is_steady && other->is_steady &&
                other->terms->coupled.solve_rank >= field->terms->coupled.solve_rank;
            const double push = (by == row ? 0 : fabs(system->reaction[row][by])) +
                                k_squared * fabs(system->attraction[row][by]);
            matrix[row][by] = is_within_step ? 0 : other->is_steady ? -push : -magnified * push;
        }
        matrix[row][row] += (field->is_steady ? 1e-300 : 4 / dt) +
                            fmax(-system->reaction[row][row], 0) +
                            system->diffusivities[row] * k_squared;
    }
    for (int pivot = 0; pivot < count; ++pivot) {
        if (!(matrix[pivot][pivot] > 0)) {
            return false;
        }
        for (int row = pivot + 1; row < count; ++row) {
            for (int by = pivot + 1; by < count; ++by) {
                matrix[row][by] -= matrix[row][pivot] / matrix[pivot][pivot] * matrix[pivot][by];
            }
        }
    }
    return true;
}

double fs_coupled_step(const fs_solver *solver)
{
    enum { HALVINGS = 10 };
    const double reach = 1e12; /* of the search, either way from the unit of time */
    const fs_grid *grid = &solver->problem.grid;
    const double longest = pow(FS_PI / 2 / fmax(fs_grid_width(grid), fs_grid_height(grid)), 2);
    const double shortest = 8 / (grid->spacing * grid->spacing);
    double step = reach * solver->units.time;
    for (int k = 0; solver->problem.model.is_coupled && k < FS_WATCHED_PLACES; ++k) {
        linear_system system;
        linearise(solver, k, &system);
        for (int octave = 0; ldexp(shortest, -2 * octave) > longest / 2; ++octave) {
            const double k_squared = ldexp(shortest, -2 * octave);
            double low = solver->units.time / reach;
            if (is_stable(&system, step, k_squared) || !is_stable(&system, low, k_squared)) {
                continue;
            }
            for (int halving = 0; halving < HALVINGS; ++halving) {
                const double middle = sqrt(low * step);
                *(is_stable(&system, middle, k_squared) ? &low : &step) = middle;
            }
            step = low;
        }
    }
    return step < reach * solver->units.time ? step : INFINITY;
}

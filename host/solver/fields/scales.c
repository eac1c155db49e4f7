/* The present scales of each field, and the range that it must keep to. */
#include "model/clock.h"
#include "solver/internal.h"

/* The steepest, over the densities that the field has. A reaction of u alone is sampled here, and
 * the device measures any other that is a program, now and then. */
static double reaction_slope(const fs_solver *solver, int row, const double *record)
{
    const int samples = 16;
    const fs_field *field = &solver->problem.model.fields[row];
    const fs_equation *equation = &solver->fields[row].equation;
    const fs_field_state *state = &solver->state.fields[row];
    const fs_units unit = solver->units;
    const double density = solver->fields[row].unit;
    if (isnan(state->least)) {
        return 0;
    }
    /* A level density may lie just where the slope is 0. */
    const double range = fmax(state->most - state->least, 1e-2 * fmax(density, fabs(state->most)));
    if (!equation->has_rates) {
        const double fall = 2 * equation->crowding / density;
        return fmax(fabs(equation->growth - fall * state->least),
                    fabs(equation->growth - fall * (state->least + range))) /
               unit.time;
    }
    if (equation->is_coupled && record != NULL && solver->has_slopes) {
        return fmax(fmax(record[FS_RECORD_SLOPE], record[FS_RECORD_RISING_SLOPE]), 0);
    }
    if (!field->terms->is_autonomous) {
        return record != NULL && solver->has_slopes
                   ? fmax(record[FS_RECORD_SLOPE], 0) * density / unit.time
                   : state->sizes.slope;
    }
    /* Over a shorter chord, a jump would count as ever steeper while the density nears it. */
    const double chord = fmax(range / samples, field->capacity / 64);
    const fs_graph *graph = &solver->problem.model.terms->graph;
    double largest = 0;
    for (int k = 0; k < samples; ++k) {
        const fs_site low = {.u = state->least + k * range / samples};
        const double rise =
            fs_graph_at(graph, field->terms->reaction, (fs_site){.u = low.u + chord}) -
            fs_graph_at(graph, field->terms->reaction, low);
        largest = fmax(largest, fabs(rise) / chord);
    }
    return largest;
}

void fs_note_sizes(fs_solver *solver, int row, const double *record)
{
    const fs_equation *equation = &solver->fields[row].equation;
    const fs_units unit = solver->units;
    const double density = solver->fields[row].unit;
    const double h = solver->problem.grid.spacing;
    const bool has_front = record != NULL && record[FS_RECORD_FRONT_STEFAN] >= 0;
    const double face = record != NULL && equation->has_faces ? record[FS_RECORD_DIFFUSIVITY] : 1;
    const double stefan = has_front ? record[FS_RECORD_FRONT_STEFAN] : fabs(equation->stefan);
    const double front_time =
        has_front ? record[FS_RECORD_FRONT_DIFFUSION_TIME] : equation->diffusion_time;
    fs_sizes *sizes = &solver->state.fields[row].sizes;
    sizes->slope = reaction_slope(solver, row, record);
    if (record != NULL && equation->is_coupled && solver->has_slopes) {
        sizes->rising_slope = fmax(record[FS_RECORD_RISING_SLOPE], 0);
        sizes->mean_decay = -record[FS_RECORD_SLOPE_SUM] / fmax(record[FS_RECORD_VOLUME], 1);
    }
    sizes->flow = record != NULL ? fmax(record[FS_RECORD_FLOW], 0) / unit.time : sizes->flow;
    if (record != NULL || sizes->diffusivity == 0) {
        sizes->diffusivity = h * h / equation->diffusion_time / unit.time * face;
        sizes->front_kappa = stefan * h * unit.length / unit.time / density;
        sizes->front_diffusivity = h * h / front_time / unit.time;
    }
}

double fs_present_diffusivity(const fs_solver *solver, int row)
{
    const fs_field_state *state = &solver->state.fields[row];
    const fs_table *table = isnan(state->least) ? NULL : solver->problem.model.fields[row].table;
    return state->sizes.diffusivity * fs_table_motility(table, state->least, state->most);
}

fs_field fs_present_field(const fs_solver *solver, int row)
{
    fs_field field = solver->problem.model.fields[row];
    /* One that names fields may be 0 for a while, and then says nothing of the scales. */
    const double least = field.terms->coupled.has_field_factor ? 0.1 * field.diffusivity : 0;
    field.diffusivity = fmax(solver->state.fields[row].sizes.diffusivity, least);
    field.growth = solver->state.fields[row].sizes.slope;
    return field;
}

/* A coarse level may err by a 240th of this, and the finest errs by some 0.02 (h / length)^2. */
fs_smoothness fs_smoothness_of(const fs_solver *solver, int row, double largest_potential)
{
    const double of_square = 0.5;
    const double round_off =
        solver->device->backend.is_double ? 1e-12 : 5e-5; /* in the marks' tests */
    const double least_share = 1e-8; /* of the largest potential: growth can make that count */
    const fs_problem *problem = &solver->problem;
    const fs_field *field = &problem->model.fields[row];
    const double cells = fmin(fs_field_length(&problem->grid, field),
                              field->is_declared ? fs_problem_length(problem) : INFINITY) /
                         problem->grid.spacing;
    const double most = 1e-3;    /* where the finest level does not resolve that length */
    const double unsmoothed = 4; /* a term, or a field that stays put, may be this much rougher */
    const bool smooths = fs_has_stencil(field);
    const double tolerance =
        fmax(fmin((smooths ? 1 : unsmoothed) * of_square / (cells * cells), most), round_off);
    return (fs_smoothness){tolerance,
                           least_share * fabs(largest_potential) / solver->fields[row].unit,
                           (smooths ? unsmoothed : 1) * tolerance};
}

/* The scheme may undershoot by 1% of the range next to a front, which is no fault of the model. */
static fs_status check_range(const fs_solver *solver, int row, fs_error *error)
{
    const double least = solver->fields[row].least_potential;
    const double most = solver->fields[row].most_potential;
    const fs_table *table = solver->problem.model.fields[row].table;
    const fs_field_terms *terms = solver->problem.model.fields[row].terms;
    const fs_field_state *state = &solver->state.fields[row];
    const double slack = 0.01 * (most - least) + 1e-12 * solver->fields[row].unit;
    const double rounding = 1e-6 * solver->fields[row].unit; /* of single precision */
    const bool is_below = least < fs_table_potential(table, terms->low.density) - slack ||
                          state->front_least < terms->low.density - rounding;
    const bool is_above = most > fs_table_potential(table, terms->high.density) +
                                     (terms->high.reason[0] == '\0' ? 0 : slack) ||
                          state->front_most > terms->high.density + rounding;
    if (!is_below && !is_above) {
        return FS_OK;
    }
    const fs_limit *limit = is_above ? &terms->high : &terms->low;
    return limit->reason[0] == '\0'
               ? FS_FAIL(error, "the density blew up after t = %s: it has passed %g",
                         fs_clock_text(&solver->problem, solver->state.t, 6).text, limit->density)
               : FS_FAIL(error, "after t = %s the density%s passed %g, beyond which %s",
                         fs_clock_text(&solver->problem, solver->state.t, 6).text,
                         is_below && state->front_least < limit->density - rounding
                             ? " on the front, uf - gamma K,"
                             : "",
                         limit->density, limit->reason);
}

fs_status fs_check_ranges(const fs_solver *solver, fs_error *error)
{
    for (int row = 0; row < solver->problem.model.count; ++row) {
        FS_TRY(check_range(solver, row, error));
    }
    return FS_OK;
}

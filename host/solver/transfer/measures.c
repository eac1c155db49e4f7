/* The integrals and point values that the user's measures name, in one read. */
#include "solver/internal.h"

#include <string.h>

enum { RESULTS_A_CALL = 2 * FS_MOST_FIELDS }; /* for each field, phi and then its value */

/* In cells of the grid. NaN for a place beyond a wall. */
static double cells_along(const fs_solver *solver, fs_side low, double place)
{
    const fs_grid *grid = &solver->problem.grid;
    const double cells = low == FS_LEFT ? grid->cells_x : grid->cells_y;
    const double own =
        place / grid->spacing - (low == FS_LEFT ? (double)solver->state.shifted_cells : 0);
    const double within =
        fs_is_periodic(grid, low) ? own - cells * floor(own / cells) : fmin(fmax(own, 0), cells);
    return fs_is_periodic(grid, low) || fabs(within - own) < 1e-6 ? within : NAN;
}

/* The first field is always probed, for phi. */
static fs_status probe(fs_solver *solver, int index, fs_site site, fs_error *error)
{
    const fs_terms *terms = solver->problem.model.terms;
    const double x = cells_along(solver, FS_LEFT, site.x);
    const double y = cells_along(solver, FS_BOTTOM, site.y);
    FOR_EACH_DEVICE_FIELD (field) {
        const int row = field->equation.row;
        if (isfinite(x + y) &&
            (row == 0 ||
             fs_graph_names(&terms->graph, terms->measures.integrands[index], row, row + 1))) {
            FS_TRY(LAUNCH(probe_field, fs_items(1), PHI, .field = field->equation, .x = x, .y = y,
                          .index = index * RESULTS_A_CALL + 2 * row, .top = solver->top,
                          .meshes = field->meshes, .directory = solver->grid.directory,
                          .u = field->u, .table = field->table, .results = solver->measured));
        }
    }
    return FS_OK;
}

static double value_at(const fs_solver *solver, int index, fs_site site, const double *results)
{
    const fs_terms *terms = solver->problem.model.terms;
    double variables[FS_VARIABLES] = {[FS_VARIABLE_OCCUPIED] = results[0] < 0};
    fs_set_floors(solver, variables);
    for (int row = 0; row < solver->problem.model.count; ++row) {
        variables[row] = solver->fields[row].unit * results[2 * row + 1];
    }
    double values[terms->graph.count];
    const double x = cells_along(solver, FS_LEFT, site.x);
    const double y = cells_along(solver, FS_BOTTOM, site.y);
    const fs_shore *shore = solver->problem.shore;
    const double on_edge = 0.01; /* cells */
    const bool is_within =
        isfinite(x + y) && (shore == NULL || fs_shore_distance(shore, x, y) > -on_edge);
    return is_within ? fs_graph_evaluate_with(&terms->graph, terms->measures.integrands[index],
                                              site, variables, values)
                     : NAN;
}

static fs_status integrate(fs_solver *solver, fs_error *error)
{
    const fs_measures *measures = &solver->problem.model.terms->measures;
    bool has_planes = false;
    for (int k = 0; k < measures->reductions.count; ++k) {
        if (!measures->reductions.items[k].is_integral) {
            continue;
        }
        FS_TRY(has_planes ? FS_OK
                          : fs_store_planes(solver, fs_standing((fs_guess){0}), true, FS_ALL_BLOCKS,
                                            error));
        FS_TRY(has_planes ? FS_OK : fs_measure_cells(solver, true, error));
        has_planes = true;
        FS_TRY(fs_evaluate_term(solver, measures->programs[k], (fs_term_use){.plane = FS_NONE},
                                error));
        FS_TRY(LAUNCH(sum_findings, fs_items(1), .count = fs_graded_slots(solver, 0).count,
                      .index = k * RESULTS_A_CALL, .findings = solver->findings,
                      .results = solver->measured));
    }
    return FS_OK;
}

static fs_status take_measures(fs_solver *solver, const double *row, fs_error *error)
{
    const fs_measures *measures = &solver->problem.model.terms->measures;
    const fs_reductions *calls = &measures->reductions;
    double variables[calls->first_variable + FS_MOST_REDUCTIONS];
    for (int k = 0; k < (int)FS_LENGTH(variables); ++k) {
        variables[k] = k < measures->first_column ? row[k] : NAN;
    }
    fs_site sites[FS_MOST_REDUCTIONS] = {{0}};
    FS_TRY(integrate(solver, error));
    for (int k = 0; k < calls->count; ++k) {
        sites[k].t = solver->state.t;
        fs_place_of_reduction(measures, k, sites[k].t, variables, &sites[k].x, &sites[k].y);
        FS_TRY(calls->items[k].is_integral ? FS_OK : probe(solver, k, sites[k], error));
    }
    double results[FS_MOST_REDUCTIONS][RESULTS_A_CALL] = {{0}};
    FS_TRY(fs_device_read_reals(solver->device, solver->measured, 0,
                                (size_t)calls->count * RESULTS_A_CALL, (double *)results, error));
    for (int k = 0; k < calls->count; ++k) {
        variables[calls->first_variable + k] =
            calls->items[k].is_integral ? results[k][0] * fs_cell_volume(&solver->problem.grid)
                                        : value_at(solver, k, sites[k], results[k]);
    }
    fs_measures_evaluate(measures, solver->state.t, variables);
    memcpy(solver->measures, variables + measures->first_column,
           (size_t)measures->count * sizeof *variables);
    return FS_OK;
}

fs_status fs_solver_take_measures(fs_solver *solver, double *row, fs_error *error)
{
    const fs_measures *measures = &solver->problem.model.terms->measures;
    FS_TRY(solver->has_measures ? FS_OK : take_measures(solver, row, error));
    solver->has_measures = true;
    memcpy(row + measures->first_column, solver->measures, (size_t)measures->count * sizeof *row);
    return FS_OK;
}

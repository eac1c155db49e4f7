/* Finds the cause of a run's failure, and its place. */
#include "solver/internal.h"

#include "base/text.h"
#include "model/clock.h"

#include <stdlib.h>

static fs_status tell_fault(const fs_solver *solver, const fs_field *field, int kind,
                            const fs_finding *found, fs_error *error)
{
    static const int terms[] = {[FS_FOUND_FIELD_FACTOR] = FS_TERM_DIFFUSIVITY,
                                [FS_FOUND_ATTRACTION] = FS_TERM_ATTRACTION,
                                [FS_FOUND_DRIFT_X] = FS_TERM_DRIFT_X,
                                [FS_FOUND_DRIFT_Y] = FS_TERM_DRIFT_Y,
                                [FS_FOUND_REACTION] = FS_TERM_REACTION};
    char value[FS_NAME_SIZE + 32] = "";
    if (kind == FS_FOUND_REACTION) {
        fs_format(value, sizeof value, "%s = %g, ", field->name, found->u);
    }
    const char *fault =
        kind != FS_FOUND_FIELD_FACTOR ? "is not finite"
        : field->is_steady
            ? "must be above 0 for a steady field to have a unique answer, but is not"
            : "is negative, or not finite,";
    fs_error_set(
        error, "%s: %s at %sx = %g, y = %g, t = %s", fs_key_of_field(field, terms[kind]).text,
        fault, value, found->x, found->y,
        fs_clock_text(&solver->problem, solver->state.steps == 0 ? 0 : solver->terms_time, 6).text);
    fs_tell_of_gap(solver->problem.model.terms->maps, found->x, found->y, error);
    return FS_BAD_INPUT;
}

/* Names the first block's place at which one of a field's terms failed, if any did. */
static fs_status blame_field(fs_solver *solver, const fs_device_field *field, fs_error *error)
{
    const size_t end = (size_t)fs_end_of(fs_graded_slots(solver, 0)) * FS_FINDINGS;
    fs_finding *findings = calloc(end, sizeof *findings);
    const bool is_read =
        findings != NULL &&
        fs_device_read_reals(solver->device, field->findings, 0, end * FS_REALS_IN(fs_finding),
                             (double *)findings, NULL) == FS_OK;
    fs_status status = FS_OK;
    for (int kind = 0; is_read && kind <= FS_FOUND_REACTION; ++kind) {
        for (size_t k = (size_t)kind; status == FS_OK && k < end; k += FS_FINDINGS) {
            status = isfinite(findings[k].sum) ? FS_OK
                                               : tell_fault(solver, fs_model_field(solver, field),
                                                            kind, &findings[k], error);
        }
    }
    free(findings);
    return status;
}

static fs_status tell_front_fault(const fs_solver *solver, int point, fs_key_text key,
                                  fs_error *error)
{
    fs_link link;
    FS_TRY(fs_device_read(solver->device, solver->front.links.memory, (size_t)point * sizeof link,
                          sizeof link, &link, error));
    const double h = solver->problem.grid.spacing;
    return FS_REFUSE(
        error, "%s: is not finite on the front, near x = %g, y = %g, t = %s", key.text,
        h * (double)(link.i + solver->state.shifted_cells), h * link.j,
        fs_clock_text(&solver->problem, solver->state.steps == 0 ? 0 : solver->terms_time, 6).text);
}

static fs_status blame_front(const fs_solver *solver, fs_error *error)
{
    const fs_model *model = &solver->problem.model;
    const int count = model->is_coupled ? solver->state.front_points * model->count : 0;
    fs_trace *traces = calloc((size_t)count + 1, sizeof *traces);
    const bool is_read = traces != NULL && count > 0 &&
                         fs_device_read_reals(solver->device, solver->front.traces, 0,
                                              (size_t)count * FS_REALS_IN(fs_trace),
                                              (double *)traces, NULL) == FS_OK;
    fs_status status = FS_OK;
    for (int k = 0; is_read && status == FS_OK && k < count; ++k) {
        const fs_field *field = &model->fields[k % model->count];
        const int term = isfinite(traces[k].density) ? FS_TERM_SPEED : FS_TERM_ON_FRONT;
        if (field->terms->given[term] != 0 && !isfinite(traces[k].density + traces[k].own_speed)) {
            status =
                tell_front_fault(solver, k / model->count, fs_key_of_field(field, term), error);
        }
    }
    free(traces);
    return status;
}

bool fs_blame_terms(fs_solver *solver, fs_error *error)
{
    const fs_search nodes =
        fs_search_of(&solver->problem.grid, solver->state.shifted_cells, solver->terms_time);
    fs_status status = fs_check_terms(solver->problem.model.terms, nodes, 0, error);
    status = status == FS_OK ? blame_front(solver, error) : status;
    /* In the order of the solve, since one failure spoils the fields that follow. */
    for (int rank = 0; rank <= solver->problem.model.count; ++rank) {
        FOR_EACH_DEVICE_FIELD (field) {
            const bool is_due =
                field->equation.has_rates && fs_terms_of(solver, field)->coupled.solve_rank == rank;
            status = status == FS_OK && is_due ? blame_field(solver, field, error) : status;
        }
    }
    return status != FS_OK;
}

int fs_overgrown_row(const fs_solver *solver, double factor)
{
    int found = -1;
    for (int row = 0; row < solver->problem.model.count; ++row) {
        const fs_field_state *state = &solver->state.fields[row];
        const double growth = fs_size_of(state) / fmax(state->first_size, solver->fields[row].unit);
        found = growth > factor ? row : found;
        factor = fmax(factor, growth);
    }
    return found;
}

/* `values` has room for a block of rows. */
static fs_status find_peak(const fs_solver *solver, int row, double *values, fs_site *peak,
                           fs_error *error)
{
    const fs_grid *grid = &solver->problem.grid;
    const int nx = fs_grid_nx(grid);
    for (int first = 0, rows = 0; first < fs_grid_ny(grid); first += rows) {
        rows = fs_solver_block_rows(grid, first);
        FS_TRY(fs_solver_read_visible(solver, fs_values_of(row), first, rows, values, error));
        for (int j = first; j < first + rows; ++j) {
            const double *line = values + (size_t)(j - first) * (size_t)nx;
            for (int i = 0; i < nx; ++i) {
                if (fabs(line[i]) > fabs(peak->u)) {
                    *peak = (fs_site){(double)(i + solver->state.shifted_cells) * grid->spacing,
                                      j * grid->spacing, line[i], 0};
                }
            }
        }
    }
    return FS_OK;
}

fs_status fs_tell_blow_up(fs_solver *solver, int row, fs_error *error)
{
    double *values = calloc(fs_solver_block_nodes(&solver->problem.grid), sizeof *values);
    fs_site peak = {0};
    const fs_status status =
        values == NULL ? FS_OUT_OF_MEMORY(error) : find_peak(solver, row, values, &peak, error);
    free(values);
    FS_TRY(status);
    return FS_FAIL(error, "the field %s blew up at t = %s: it has reached %.3g at x = %g, y = %g",
                   solver->problem.model.fields[row].name,
                   fs_clock_text(&solver->problem, solver->state.t, 6).text, peak.u, peak.x,
                   peak.y);
}

/* What the host learns of a step. */
#include "solver/internal.h"

#include <string.h>

typedef double real;
#define INLINE static inline
#include "model/clock.h"
#include "shared/record.h"

static double extreme(double value)
{
    return fabs(value) < 1e29 ? value : NAN;
}

/* Deviations are taken from this, so that their squares keep their digits. */
static double usual_speed(const fs_solver *solver)
{
    const double middle = (solver->state.speed_min + solver->state.speed_max) / 2;
    return isnan(middle) ? 0 : middle * solver->units.time / solver->units.length;
}

/* Room for the parts that so many items are shared among, after those that have been placed. */
static fs_slots place_parts(int *placed, int items)
{
    const int items_a_lane = 8;
    const int parts = items / (items_a_lane * FS_LANES) + 1;
    const fs_slots places = {*placed, parts < FS_MOST_PARTS ? parts : FS_MOST_PARTS};
    *placed += places.count;
    return places;
}

/* One for each field. */
static fs_status read_records(fs_solver *solver, fs_phase phase, fs_step step,
                              double records[][FS_RECORD_SIZE], fs_error *error)
{
    const int blocks = fs_graded_slots(solver, 0).count;
    int parts = 0;
    int ends[FS_MOST_FIELDS] = {0}; /* of each field's parts */
    FOR_EACH_DEVICE_FIELD (field) {
        const fs_slots of_blocks = place_parts(&parts, blocks + 2 * fs_held_nodes(field->levels));
        FS_TRY(LAUNCH(record_blocks, fs_items(of_blocks.count), OWN_LEVELS, OVERLAPS, PHI,
                      STATE(field), .field = field->equation, .step = step, .places = of_blocks,
                      .has_histories = solver->has_histories, .count = blocks, .top = solver->top,
                      .tallies = field->tallies, .histories = field->histories,
                      .findings = field->findings, .table = field->table, .faces = field->faces,
                      .records = solver->records));
        if (field->equation.side != FS_EVERYWHERE) {
            const fs_slots of_front = place_parts(&parts, solver->state.front_points);
            FS_TRY(LAUNCH(record_front, fs_items(of_front.count), POINTS, FINEST, SHORE,
                          TRACES(field), .usual_speed = usual_speed(solver), .places = of_front,
                          .is_loaded = phase <= FS_LOADED, .counts = solver->band.counts,
                          .front_speed = solver->front.speed, .records = solver->records));
        }
        ends[field->equation.row] = parts;
    }
    double all[FS_MOST_LEVELS + parts * FS_RECORD_SIZE];
    FS_TRY(fs_device_read_reals(solver->device, solver->records, 0, FS_LENGTH(all), all, error));
    fs_grid_note_counts(solver, all);
    const double *part = all + FS_MOST_LEVELS;
    for (int row = 0; row < solver->problem.model.count; ++row) {
        clear_record(records[row]);
        for (; part < all + FS_MOST_LEVELS + ends[row] * FS_RECORD_SIZE; part += FS_RECORD_SIZE) {
            for (int k = 0; k < FS_RECORD_COUNTS; k += width_of_entry(k)) {
                merge_entry(k, records[row] + k, part[k], part[k + 1]);
            }
        }
        memcpy(records[row] + FS_RECORD_COUNTS, part - FS_COUNTS, FS_COUNTS * sizeof *part);
    }
    return FS_OK;
}

/* `cells` is the front's length. */
static fs_status measure_field(fs_solver *solver, fs_phase phase, int row, const double *record,
                               double cells, fs_error *error)
{
    const fs_table *table = solver->problem.model.fields[row].table;
    fs_device_field *field = &solver->fields[row];
    fs_field_state *state = &solver->state.fields[row];
    bool is_finite = !isnan(extreme(fmax(record[FS_RECORD_DIFFUSIVITY], 0)));
    for (int sum = 0; sum <= FS_RECORD_SPEED_SUM; ++sum) {
        /* The first state's logistic reaction is not used, and may overflow where that does not. */
        const bool is_unused =
            sum == FS_RECORD_SUPPLY && phase <= FS_LOADED && !field->equation.has_rates;
        is_finite = is_finite && (is_unused || isfinite(record[sum]));
    }
    if (!is_finite) {
        return FS_FAIL(error, "the solution%s%s is no longer finite after t = %s",
                       field->equation.is_coupled ? " for " : "",
                       field->equation.is_coupled ? fs_model_field(solver, field)->name : "",
                       fs_clock_text(&solver->problem, solver->state.t, 6).text);
    }
    const double unit = field->unit;
    const double cell = unit * fs_cell_volume(&solver->problem.grid);
    const double least = field->least_potential = 0 - unit * extreme(record[FS_RECORD_MINUS_U_MIN]);
    const double most = field->most_potential = unit * extreme(record[FS_RECORD_U_MAX]);
    field->supply = cell / solver->units.time * record[FS_RECORD_SUPPLY];
    field->flux = cell / solver->units.time * record[FS_RECORD_FLUX];
    field->pushed_flux = cell / solver->units.time / unit * record[FS_RECORD_PUSH];
    field->mean_push = record[FS_RECORD_STRENGTH_SUM] / cells / unit;
    memcpy(field->history, record + FS_RECORD_HISTORY, FS_TALLY_SUMS * sizeof *record);
    field->history[FS_HISTORY_RISE] = fmax(record[FS_RECORD_RISE], 0);
    field->history[FS_HISTORY_FADING] = record[FS_RECORD_FADING];
    /* A field that collapses within a step keeps the round-off of its change, which is a float. */
    const double last =
        fs_table_potential(table, state->is_signed ? fs_size_of(state) : fmax(state->most, 0));
    field->least_size = phase == FS_STEPPED ? 0.01 * last : field->least_size;
    state->mass = cell * record[FS_RECORD_MASS];
    state->least = fs_table_density(table, least);
    state->most = fs_table_density(table, most);
    state->front_least = 0 - unit * extreme(record[FS_RECORD_MINUS_FRONT_U_MIN]);
    state->front_most = unit * extreme(record[FS_RECORD_FRONT_U_MAX]);
    fs_note_sizes(solver, row, record);
    const double size = fmax(fmax(-least, most), fmax(field->least_size, 1e-20 * unit));
    const double left_by_shift = 0.1;
    field->residual = unit * fmax(record[FS_RECORD_RESIDUAL], left_by_shift * field->region_shift) /
                      size * (1 + field->slowness);
    solver->jump_strength += cells > 0 ? record[FS_RECORD_JUMP_SUM] / cells : 0;
    return FS_OK;
}

static fs_front_ripples ripples_from(const double *record, double speed)
{
    const double cells = record[FS_RECORD_PERIMETER];
    const double ill_cells = record[FS_RECORD_ILL_LENGTH];
    if (!(cells > 0)) {
        return (fs_front_ripples){0};
    }
    const double variance =
        record[FS_RECORD_DEVIATION_SQUARES] / cells - pow(record[FS_RECORD_DEVIATION] / cells, 2);
    return (fs_front_ripples){speed * sqrt(fmax(variance, 0)),
                              speed * sqrt(record[FS_RECORD_SPEED_SLOPES] / cells), ill_cells,
                              ill_cells > 0 ? speed * record[FS_RECORD_ILL_SUM] / ill_cells : 0};
}

fs_status fs_solver_measure(fs_solver *solver, fs_phase phase, fs_step step, fs_error *error)
{
    const fs_model *model = &solver->problem.model;
    double records[FS_MOST_FIELDS][FS_RECORD_SIZE] = {{0}};
    solver->has_measures = false;
    FS_TRY(read_records(solver, phase, step, records, error));
    const double *record = records[0];
    fs_solver_state *state = &solver->state;
    const double *counts = record + FS_RECORD_COUNTS;
    if (counts[FS_COUNT_TILES] != counts[FS_COUNT_NEEDED_TILES] ||
        counts[FS_COUNT_POINTS] != counts[FS_COUNT_NEEDED_POINTS]) {
        return FS_FAIL(error, "the front broke up within one step after t = %s",
                       fs_clock_text(&solver->problem, state->t, 6).text);
    }
    const double h = solver->problem.grid.spacing;
    const double speed = solver->units.length / solver->units.time;
    double nodes = 0;
    solver->jump_strength = 0;
    for (int row = 0; row < model->count; ++row) {
        FS_TRY(measure_field(solver, phase, row, records[row], record[FS_RECORD_PERIMETER], error));
        nodes += records[row][FS_RECORD_NODES];
    }
    state->area = h * h * records[fs_row_on(model, FS_INSIDE)][FS_RECORD_AREA];
    state->perimeter = h * record[FS_RECORD_PERIMETER];
    const double cell = fs_cell_volume(&solver->problem.grid);
    state->volume = cell * records[fs_row_on(model, FS_INSIDE)][FS_RECORD_VOLUME];
    state->surface = (solver->problem.grid.is_revolved ? cell / h : h) * record[FS_RECORD_SURFACE];
    state->x_min =
        h * (0 - extreme(record[FS_RECORD_MINUS_X_MIN]) - record[FS_RECORD_MINUS_X_MIN_OFFSET]);
    state->x_max = h * (extreme(record[FS_RECORD_X_MAX]) + record[FS_RECORD_X_MAX_OFFSET]);
    state->speed_min = 0 - speed * extreme(record[FS_RECORD_MINUS_SPEED_MIN]);
    state->speed_max = speed * extreme(record[FS_RECORD_SPEED_MAX]);
    state->largest_speed_change = speed * fmax(record[FS_RECORD_SPEED_CHANGE], 0);
    state->ripple_speed = speed * fmax(record[FS_RECORD_RIPPLE_SPEED], 0);
    solver->ripples = ripples_from(record, speed);
    state->front_points = (int)counts[FS_COUNT_POINTS];
    const double per_length = state->perimeter > 0 ? h / state->perimeter : 0;
    state->mean_speed = speed * per_length * record[FS_RECORD_SPEED_SUM];
    if (state->shifted_cells != 0) {
        /* What the grid has left behind counts as full, at the left wall's density. */
        const double offset = h * (double)state->shifted_cells;
        const fs_grid *grid = &solver->problem.grid;
        state->x_min += offset;
        state->x_max += offset;
        state->area += offset * fs_grid_height(grid);
        state->volume += offset * fs_grid_cross_section(grid);
        for (int row = 0; row < model->count; ++row) {
            const fs_field *field = &model->fields[row];
            const double density = grid->walls[FS_LEFT] == FS_WALL_HELD
                                       ? field->terms->held[FS_LEFT]
                                       : field->capacity;
            state->fields[row].mass += field->side == FS_INSIDE && !field->is_declared
                                           ? offset * fs_grid_cross_section(grid) * density
                                           : 0;
        }
    }
    solver->band_tiles = (int)counts[FS_COUNT_TILES];
    state->most_nodes = fmax(state->most_nodes, nodes);
    return FS_OK;
}

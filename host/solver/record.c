/* What the host learns of a step. */
#include "solver/internal.h"

#include <string.h>

typedef double real;
#define INLINE static inline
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

/* One for each species. */
static fs_status read_records(fs_solver *solver, fs_phase phase, fs_step step,
                              double records[][FS_RECORD_SIZE], fs_error *error)
{
    const int items_a_lane = 8;
    const int blocks = fs_graded_slots(solver, 0).count;
    const int items = blocks + solver->state.front_points + 2 * fs_held_nodes(&solver->grid);
    const int count = (int)fmin(fs_divide_up(items, items_a_lane * FS_LANES), FS_MOST_PARTS);
    const int species_count = solver->problem.model.count;
    const fs_buffers *b = &solver->buffers;
    for (int species = species_count; species-- > 0;) {
        const fs_population *own = &solver->species[species];
        FS_TRY(LAUNCH(make_record, fs_items(count), LEVELS, .block_count = blocks,
                      .top = solver->top, .roles = b->roles, .shares = b->shares,
                      .species = own->law, .parts = count, .step = step,
                      .usual_speed = usual_speed(solver), .has_histories = solver->has_histories,
                      .histories = own->histories, .change = own->change, .bend = own->bend,
                      .is_loaded = phase <= FS_LOADED, .counts = b->counts, .tallies = own->tallies,
                      .links = b->links, .points = b->points, .front_density = b->front_density,
                      .front_speed = b->front_speed, .fits = own->fits, .phi = b->phi, .u = own->u,
                      .table = own->table, .faces = own->faces, .rates = own->rates,
                      .findings = own->findings, .front_terms = own->front_terms,
                      .records = b->records));
    }
    double all[FS_MOST_LEVELS + FS_MOST_SPECIES * FS_MOST_PARTS * FS_RECORD_SIZE];
    FS_TRY(fs_device_read_reals(solver->device, b->records, 0,
                                FS_MOST_LEVELS + (size_t)(species_count * count) * FS_RECORD_SIZE,
                                all, error));
    fs_grid_note_counts(solver, all);
    for (int part = 0; part < species_count * count; ++part) {
        const double *own = all + FS_MOST_LEVELS + part * FS_RECORD_SIZE;
        if (part % count == 0) {
            memcpy(records[part / count], own, sizeof *records);
        } else {
            for (int k = 0; k < FS_RECORD_COUNTS; k += width_of_entry(k)) {
                merge_entry(k, records[part / count] + k, own[k], own[k + 1]);
            }
        }
    }
    return FS_OK;
}

/* A varied reaction's slope is measured only now and then. */
static fs_sizes sizes_from(const fs_solver *solver, int species, const double *record)
{
    const fs_law *law = &solver->species[species].law;
    const fs_solver_state *state = &solver->state;
    const fs_units unit = solver->units;
    const double h = solver->problem.grid.spacing;
    const double diffusivity = h * h / law->diffusion_time / unit.time;
    const double kappa = fabs(law->stefan) * h * unit.length / unit.time / unit.density;
    const bool has_shares =
        (law->varies & FS_VARIED_TERMS) != 0 && record[FS_RECORD_FRONT_KAPPA] >= 0;
    const double low = (species == FS_INSIDE ? state->u_min : state->v_min) / unit.density;
    const double high = (species == FS_INSIDE ? state->u_max : state->v_max) / unit.density;
    const fs_reaction_kind kind = solver->problem.landscape->species[species].kind;
    const double seasonal = fmax(fabs(law->growth - 2 * law->crowding * low),
                                 fabs(law->growth - 2 * law->crowding * high));
    const double varied = solver->has_slopes ? record[FS_RECORD_SLOPE] * unit.density
                                             : state->sizes[species].slope * unit.time;
    return (fs_sizes){diffusivity * (fs_law_has_faces(law) ? record[FS_RECORD_DIFFUSIVITY] : 1),
                      fmax(kind == FS_VARIED     ? varied
                           : kind == FS_SEASONAL ? seasonal
                                                 : 0,
                           0) /
                          unit.time,
                      kappa * (has_shares ? record[FS_RECORD_FRONT_KAPPA] : 1),
                      diffusivity * (has_shares ? -record[FS_RECORD_MINUS_FRONT_DIFFUSIVITY] : 1)};
}

static fs_status measure_species(fs_solver *solver, fs_phase phase, int species,
                                 const double *record, fs_error *error)
{
    fs_solver_state *state = &solver->state;
    const bool is_varied = fs_law_has_rates(&solver->species[species].law);
    bool is_finite = !isnan(extreme(fmax(record[FS_RECORD_DIFFUSIVITY], 0)));
    for (int sum = 0; sum <= FS_RECORD_SPEED_SUM; ++sum) {
        /* A steady reaction of the first state is not used, and may overflow where that does not.
         */
        const bool is_unused = sum == FS_RECORD_SUPPLY && phase <= FS_LOADED && !is_varied;
        is_finite = is_finite && (is_unused || isfinite(record[sum]));
    }
    if (!is_finite) {
        return FS_FAIL(error, "the solution is no longer finite after t = %g", state->t);
    }
    const fs_table *table = solver->problem.model.species[species].table;
    const double unit = solver->units.density;
    const double least = 0 - unit * extreme(record[FS_RECORD_MINUS_U_MIN]);
    const double most = unit * extreme(record[FS_RECORD_U_MAX]);
    solver->least_potentials[species] = least;
    solver->most_potentials[species] = most;
    const double cell = unit * pow(solver->problem.grid.spacing, 2);
    *(species == FS_INSIDE ? &state->mass : &state->outside_mass) = cell * record[FS_RECORD_MASS];
    solver->supplies[species] = cell / solver->units.time * record[FS_RECORD_SUPPLY];
    solver->fluxes[species] = cell / solver->units.time * record[FS_RECORD_FLUX];
    *(species == FS_INSIDE ? &state->u_min : &state->v_min) = fs_table_density(table, least);
    *(species == FS_INSIDE ? &state->u_max : &state->v_max) = fs_table_density(table, most);
    solver->pushed_fluxes[species] = cell / solver->units.time / unit * record[FS_RECORD_PUSH];
    solver->pushes[species] = record[FS_RECORD_STRENGTH_SUM] / record[FS_RECORD_PERIMETER] / unit;
    if (solver->problem.landscape != NULL) {
        state->sizes[species] = sizes_from(solver, species, record);
    }
    double *history = solver->histories[species];
    memcpy(history, record + FS_RECORD_HISTORY, FS_TALLY_SUMS * sizeof *history);
    history[FS_HISTORY_RISE] = fmax(record[FS_RECORD_RISE], 0);
    history[FS_HISTORY_FADING] = record[FS_RECORD_FADING];
    solver->residual =
        fmax(solver->residual,
             unit * record[FS_RECORD_RESIDUAL] / fmax(fmax(fabs(least), fabs(most)), 1e-20 * unit));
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
    double records[FS_MOST_SPECIES][FS_RECORD_SIZE] = {{0}};
    FS_TRY(read_records(solver, phase, step, records, error));
    const double *record = records[FS_INSIDE];
    fs_solver_state *state = &solver->state;
    const double *counts = record + FS_RECORD_COUNTS;
    if (counts[FS_COUNT_TILES] != counts[FS_COUNT_NEEDED_TILES] ||
        counts[FS_COUNT_POINTS] != counts[FS_COUNT_NEEDED_POINTS]) {
        return FS_FAIL(error, "the front broke up within one step after t = %g", state->t);
    }
    const double h = solver->problem.grid.spacing;
    const double density = solver->units.density;
    const double speed = solver->units.length / solver->units.time;
    state->front_u_min = 0 - density * extreme(record[FS_RECORD_MINUS_FRONT_U_MIN]);
    state->front_u_max = density * extreme(record[FS_RECORD_FRONT_U_MAX]);
    solver->residual = 0;
    for (int species = 0; species < solver->problem.model.count; ++species) {
        FS_TRY(measure_species(solver, phase, species, records[species], error));
    }
    state->area = h * h * record[FS_RECORD_AREA];
    state->perimeter = h * record[FS_RECORD_PERIMETER];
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
    solver->jump_strength =
        per_length * (record[FS_RECORD_JUMP_SUM] + records[FS_OUTSIDE][FS_RECORD_JUMP_SUM]);
    if (state->shifted_cells != 0) {
        /* What the grid has left behind counts as full, at the left wall's density. */
        const double offset = h * (double)state->shifted_cells;
        const fs_grid *grid = &solver->problem.grid;
        state->x_min += offset;
        state->x_max += offset;
        state->area += offset * fs_grid_height(grid);
        state->mass +=
            offset * fs_grid_height(grid) *
            (grid->walls[FS_LEFT].kind == FS_WALL_HELD ? grid->walls[FS_LEFT].density
                                                       : solver->problem.model.species->capacity);
    }
    solver->band_tiles = (int)counts[FS_COUNT_TILES];
    state->most_nodes =
        fmax(state->most_nodes, record[FS_RECORD_NODES] + records[FS_OUTSIDE][FS_RECORD_NODES]);
    return FS_OK;
}

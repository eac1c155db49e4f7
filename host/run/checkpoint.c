/* The checkpoint's layout. Released versions must stay readable: to change anything here, raise
 * FS_CHECKPOINT_VERSION, keep reading the old layout, and add a sample to tests/data. */
#include "run/checkpoint.h"
#include "base/system.h"
#include "case/planner.h"
#include "io/archive.h"
#include "model/clock.h"
#include "run/stored_arrays.h"
#include "solver/device.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* Versions 2 to 6 have the numbers of two rows of fields, whether or not the second is in use.
 * Later ones go on to give every row whole. */
enum { STORED_ROWS = 2 };

typedef struct {
    bool is_opencl, is_double;
    fs_bytes case_text, series;
} preamble;

void fs_run_state_free(fs_run_state *run)
{
    fs_simulation_free(run->simulation);
    fs_history_free(&run->history);
    free(run->timeline.times);
}

static void transfer_preamble(fs_archive *archive, preamble *head)
{
    head->is_opencl = fs_archive_integer(archive, head->is_opencl, 0, 1);
    head->is_double = fs_archive_integer(archive, head->is_double, 0, 1);
    fs_archive_bytes(archive, &head->case_text.bytes, &head->case_text.size);
    fs_archive_bytes(archive, &head->series.bytes, &head->series.size);
}

static fs_status transfer_map(fs_archive *archive, fs_maps *maps, int index, fs_error *error)
{
    fs_map *map = &maps->items[index];
    const int columns = (int)fs_archive_integer(archive, map->columns, 1, INT_MAX);
    const size_t rows =
        fs_archive_count(archive, (size_t)map->rows, (size_t)columns * sizeof(double));
    archive->damaged = archive->damaged || rows == 0 || rows > INT_MAX;
    if (archive->damaged) {
        return FS_OK;
    }
    FS_TRY(fs_archive_is_reading(archive) ? fs_maps_add(maps, columns, (int)rows, &map, error)
                                          : FS_OK);
    for (size_t k = 0; k < fs_map_size(map); ++k) {
        if (k != FS_MAP_KIND || archive->version >= 9) {
            fs_archive_number(archive, &map->numbers[k]);
        }
    }
    archive->damaged = archive->damaged || !fs_map_is_sound(map);
    if (fs_archive_is_reading(archive) && !archive->damaged) {
        fs_map_measure(map);
    }
    return FS_OK;
}

/* As the plan holds them, so that a resumed run needs none of their files. */
static fs_status transfer_maps(fs_archive *archive, size_t count, fs_maps **maps, fs_error *error)
{
    FS_TRY(count > 0 && fs_archive_is_reading(archive) ? fs_maps_create(maps, error) : FS_OK);
    for (int k = 0; *maps != NULL && k < (int)count && !archive->damaged; ++k) {
        FS_TRY(transfer_map(archive, *maps, k, error));
    }
    return archive->damaged ? FS_REFUSE(error, "it is damaged") : FS_OK;
}

static fs_status transfer_obstacles(fs_archive *archive, fs_plan *plan, fs_error *error)
{
    return transfer_maps(archive, fs_plan_text(plan, FS_KEY_OBSTACLE_FILE) != NULL,
                         &plan->obstacle_map, error);
}

static void transfer_terms(fs_archive *archive, fs_solver_state *state)
{
    fs_archive_number(archive, &state->home);
    fs_archive_number(archive, &state->jump_t);
    state->jump_step = (long)fs_archive_integer(archive, state->jump_step, 0, state->steps);
    for (int k = 0; k < STORED_ROWS; ++k) {
        fs_archive_number(archive, &state->fields[k].push);
        fs_archive_number(archive, &state->fields[k].sizes.diffusivity);
        fs_archive_number(archive, &state->fields[k].sizes.slope);
        fs_archive_number(archive, &state->fields[k].sizes.front_kappa);
        fs_archive_number(archive, &state->fields[k].sizes.front_diffusivity);
    }
}

static void transfer_pace(fs_archive *archive, fs_solver_state *state, fs_watch *watch)
{
    fs_pace_state *pace = &state->pace;
    double *const numbers[] = {&pace->density_step,    &pace->ripple_step,       &pace->rate,
                               &pace->cell_wavenumber, &state->ripple_speed,     &state->ill_gain,
                               &state->smoothing,      &watch->unresolved_growth};
    for (size_t k = 0; k < FS_LENGTH(numbers); ++k) {
        fs_archive_number(archive, numbers[k]);
    }
    state->is_ill_posed = fs_archive_integer(archive, state->is_ill_posed, 0, 1);
    for (int k = 0; k < STORED_ROWS; ++k) {
        fs_archive_number(archive, &watch->lost_growths[k]);
        state->fields[k].rises = fs_archive_integer(archive, state->fields[k].rises, 0, 1);
        state->fields[k].is_fading = fs_archive_integer(archive, state->fields[k].is_fading, 0, 1);
    }
    archive->damaged = archive->damaged || !(pace->density_step >= 0 && state->smoothing >= 0);
}

static void transfer_fields(fs_archive *archive, fs_run_state *run, fs_solver_state *state)
{
    const fs_model *model = &run->simulation->plan.problem.model;
    fs_archive_number(archive, &state->balance.share);
    fs_archive_number(archive, &state->pace.coupled_step);
    archive->damaged = archive->damaged || (model->is_coupled && !(state->pace.coupled_step > 0));
    for (int row = 0; row < model->count; ++row) {
        fs_field_state *field = &state->fields[row];
        fs_sizes *sizes = &field->sizes;
        double *const numbers[] = {&field->mass,
                                   &field->least,
                                   &field->most,
                                   &field->front_least,
                                   &field->front_most,
                                   &field->push,
                                   &field->first_size,
                                   &field->account.missed,
                                   &field->account.peak_mass,
                                   &field->account.rate,
                                   &sizes->diffusivity,
                                   &sizes->slope,
                                   &sizes->front_kappa,
                                   &sizes->front_diffusivity,
                                   &sizes->rising_slope,
                                   &sizes->mean_decay,
                                   &sizes->flow,
                                   &run->timeline.low[row],
                                   &run->timeline.high[row]};
        for (size_t k = 0; k < FS_LENGTH(numbers); ++k) {
            fs_archive_number(archive, numbers[k]);
        }
        field->planned_cycles = (int)fs_archive_integer(archive, field->planned_cycles, 1, 64);
        field->is_signed = fs_archive_integer(archive, field->is_signed, 0, 1);
        archive->damaged = archive->damaged || !(run->timeline.high[row] > run->timeline.low[row]);
    }
}

static void transfer_numbers(fs_archive *archive, fs_run_state *run, fs_solver_state *state)
{
    fs_watch *watch = &run->simulation->watch;
    double *const numbers[] = {&state->t,
                               &state->dt,
                               &state->wanted_step,
                               &state->area,
                               &state->perimeter,
                               &state->fields->mass,
                               &state->x_min,
                               &state->x_max,
                               &state->fields->least,
                               &state->fields->most,
                               &state->fields->front_least,
                               &state->speed_min,
                               &state->speed_max,
                               &state->largest_speed_change,
                               &state->pace.lagged_t,
                               &state->pace.lagged_unevenness,
                               &watch->peaks.densities[0],
                               &watch->peaks.masses[0],
                               &run->simulation->solve_seconds,
                               &run->history.interval,
                               &run->timeline.span,
                               &run->timeline.low[0],
                               &run->timeline.high[0]};
    for (size_t k = 0; k < FS_LENGTH(numbers); ++k) {
        fs_archive_number(archive, numbers[k]);
    }
    state->steps = (long)fs_archive_integer(archive, state->steps, 0, LONG_MAX / 2);
    state->cycles = (long)fs_archive_integer(archive, state->cycles, 0, LONG_MAX / 2);
    state->fields->planned_cycles =
        (int)fs_archive_integer(archive, state->fields->planned_cycles, 1, 64);
    watch->warned_negative = fs_archive_integer(archive, watch->warned_negative, 0, 1);
    watch->warned_wall = fs_archive_integer(archive, watch->warned_wall, 0, 1);
    watch->outcome = (fs_outcome)fs_archive_integer(archive, watch->outcome, FS_RUNNING, FS_FILLED);
    run->timeline.intervals =
        (long)fs_archive_integer(archive, run->timeline.intervals, 0, INT_MAX);
    archive->damaged = archive->damaged ||
                       !(state->t >= 0 && isfinite(state->t) && run->history.interval > 0 &&
                         run->timeline.span >= 0 && run->timeline.high[0] > run->timeline.low[0]);
    if (archive->version >= 2) {
        double *const later[] = {&state->earlier_dt,         &state->fields[1].mass,
                                 &state->fields[1].least,    &state->fields[1].most,
                                 &state->fields->front_most, &run->timeline.high[1],
                                 &watch->peaks.densities[1], &watch->peaks.masses[1]};
        for (size_t k = 0; k < FS_LENGTH(later); ++k) {
            fs_archive_number(archive, later[k]);
        }
        state->fields[1].front_least = state->fields->front_least;
        state->fields[1].front_most = state->fields->front_most;
        state->shifted_cells =
            (long)fs_archive_integer(archive, state->shifted_cells, -LONG_MAX / 2, LONG_MAX / 2);
        watch->warned_width = fs_archive_integer(archive, watch->warned_width, 0, 1);
        fs_archive_number(archive, &watch->travel);
        fs_archive_number(archive, &watch->unresolved_travel);
        watch->warned_layer = fs_archive_integer(archive, watch->warned_layer, 0, 1);
    }
    if (archive->version >= 3) {
        fs_archive_number(archive, &state->balance.front.missed);
        fs_archive_number(archive, &state->balance.front.peak_mass);
        fs_archive_number(archive, &state->balance.front.rate);
        fs_archive_number(archive, &state->balance.worst);
        fs_archive_number(archive, &state->balance.first_density);
        fs_archive_number(archive, &state->balance.jump_strength);
        fs_archive_number(archive, &state->mean_speed);
        watch->warned_balance = fs_archive_integer(archive, watch->warned_balance, 0, 1);
    } else {
        state->balance = (fs_balance){.front.rate = NAN};
    }
    if (archive->version >= 4) {
        fs_archive_number(archive, &state->most_nodes);
        fs_archive_number(archive, &state->grid_travel);
        state->grid_steps = (long)fs_archive_integer(archive, state->grid_steps, 0, LONG_MAX / 2);
    }

    const fs_problem *problem = &run->simulation->plan.problem;
    if (archive->version >= 5) {
        transfer_terms(archive, state);
        archive->damaged = archive->damaged ||
                           (state->jump_step > 0 && (problem->model.terms->depends & FS_OF_T) == 0);
    } else {
        state->home = problem->home;
    }

    if (archive->version >= 6) {
        transfer_pace(archive, state, watch);
    } else {
        /* Two running means of the speed stood where the pace's do. The filter was on from the
         * start. */
        state->pace = (fs_pace_state){0};
        fs_set_ill_posed(state, &problem->model, problem->model.seems_ill_posed);
    }

    if (archive->version >= 7) {
        transfer_fields(archive, run, state);
    } else {
        const fs_account *account = &state->balance.front;
        state->balance.share = account->peak_mass > 0 ? account->missed / account->peak_mass : 0;
        state->fields[1].planned_cycles = state->fields->planned_cycles;
    }

    if (archive->version >= 8) {
        fs_archive_number(archive, &state->volume);
        fs_archive_number(archive, &state->surface);
    } else {
        state->volume = state->area;
        state->surface = state->perimeter;
        /* A pressure kept no account. */
        fs_account *account = &state->balance.front;
        account->rate = account->peak_mass > 0 ? account->rate : NAN;
    }
    fs_warnings *warnings = &run->simulation->plan.warnings;
    warnings->count =
        (size_t)fs_archive_integer(archive, (int64_t)warnings->count, 0, FS_MOST_WARNINGS);
    for (size_t k = 0; k < warnings->count; ++k) {
        fs_archive_text(archive, warnings->texts[k], FS_WARNING_SIZE);
    }
}

static fs_status transfer_frame_times(fs_archive *archive, fs_timeline *timeline, fs_error *error)
{
    const size_t count = fs_archive_count(archive, timeline->count, sizeof(double));
    FS_TRY(
        fs_reserve(&timeline->times, &timeline->capacity, count, sizeof *timeline->times, error));
    for (timeline->count = 0; timeline->count < count; ++timeline->count) {
        fs_archive_number(archive, &timeline->times[timeline->count]);
    }
    return FS_OK;
}

/* Many at once, since a run's history may have millions. */
static void transfer_points(fs_archive *archive, fs_front_point *points, size_t count, int rows)
{
    struct {
        double x, y;
        int64_t curve, row;
    } piece[256] = {0};
    const bool reads = fs_archive_is_reading(archive);
    for (size_t first = 0; first < count; first += FS_LENGTH(piece)) {
        const size_t length = count - first < FS_LENGTH(piece) ? count - first : FS_LENGTH(piece);
        fs_front_point *points_of = points + first;
        for (size_t k = 0; !reads && k < length; ++k) {
            piece[k].x = points_of[k].x, piece[k].y = points_of[k].y;
            piece[k].curve = points_of[k].curve, piece[k].row = points_of[k].row;
        }
        fs_archive_plain(archive, piece, length * sizeof *piece);
        for (size_t k = 0; reads && k < length; ++k) {
            archive->damaged = archive->damaged || piece[k].curve < 0 || piece[k].curve > INT_MAX ||
                               piece[k].row < -1 || piece[k].row >= rows;
            points_of[k] =
                (fs_front_point){piece[k].x, piece[k].y, (int)piece[k].curve, (int)piece[k].row};
        }
    }
}

static fs_status transfer_history(fs_archive *archive, fs_history *history, int rows,
                                  fs_error *error)
{
    history->count =
        (size_t)fs_archive_integer(archive, (int64_t)history->count, 1, FS_HISTORY_INTERVALS + 1);
    for (fs_past_front *past = history->fronts; past < history->fronts + history->count; ++past) {
        const bool reads = fs_archive_is_reading(archive);
        FS_TRY(reads ? FS_OK : fs_snapshot_trace(past->snapshot, error));
        fs_front front = reads ? (fs_front){NULL, 0} : *fs_snapshot_front(past->snapshot);
        fs_archive_number(archive, &past->t);
        front.count = fs_archive_count(archive, front.count, 4 * sizeof(double));
        if (reads) {
            front.points = calloc(front.count + 1, sizeof *front.points);
            FS_TRY(front.points == NULL ? FS_OUT_OF_MEMORY(error)
                                        : fs_snapshot_of(front, &past->snapshot, error));
        }
        transfer_points(archive, front.points, front.count, rows);
    }
    return FS_OK;
}

static fs_status transfer_layout(fs_archive *archive, fs_solver *solver, fs_error *error)
{
    const unsigned char *layout = NULL;
    size_t size = fs_solver_layout_size(solver);
    if (fs_archive_is_reading(archive)) {
        if (archive->version >= 4) {
            fs_archive_bytes(archive, &layout, &size);
            archive->damaged = archive->damaged || !fs_solver_is_layout(solver, layout, size);
        }
        return archive->damaged ? FS_OK : fs_solver_lay_out(solver, layout, error);
    }
    unsigned char *bytes = malloc(size);
    const fs_status status =
        bytes == NULL ? FS_OUT_OF_MEMORY(error) : fs_solver_read_layout(solver, bytes, error);
    if (status == FS_OK) {
        layout = bytes;
        fs_archive_bytes(archive, &layout, &size);
    }
    free(bytes);
    return status;
}

static fs_status transfer_run(fs_archive *archive, fs_run_state *run, fs_error *error)
{
    fs_simulation *simulation = run->simulation;
    const fs_grid *grid = &simulation->plan.problem.grid;
    fs_solver_state state = *fs_solver_current(run->simulation->solver);
    transfer_numbers(archive, run, &state);
    FS_TRY(transfer_frame_times(archive, &run->timeline, error));
    FS_TRY(transfer_history(archive, &run->history, fs_grid_ny(grid), error));
    FS_TRY(transfer_layout(archive, simulation->solver, error));
    fs_status status = FS_OK;
    const int count = simulation->plan.problem.model.count * FS_ARRAY_KINDS;
    for (int k = 0; status == FS_OK && k < count && !archive->damaged; ++k) {
        const fs_array array = {(fs_array_kind)(k % FS_ARRAY_KINDS), k / FS_ARRAY_KINDS};
        if (fs_solver_has_array(simulation->solver, array)) {
            status = fs_transfer_array(archive, simulation, array, error);
        }
        if (status == FS_OK && k == 0 && fs_archive_is_reading(archive) && !archive->damaged) {
            status = fs_solver_restore(simulation->solver, &state, error);
        }
    }
    return status;
}

static fs_status write_archive(fs_run_state *run, fs_desk *desk, const char *folder, preamble *head,
                               fs_error *error)
{
    if (fs_desk_hurry(desk, error) != FS_OK) {
        fs_desk_clear(desk, error);
        return FS_FAILED;
    }
    fs_output output;
    FS_TRY(fs_output_open(&output, fs_path_in(folder, "checkpoint").text, error));
    output.durable = fs_is_worth_syncing(run->simulation);
    /* Large writes cost the system far less. Without this room the usual buffer serves. */
    const size_t buffer_size = (size_t)1 << 19;
    char *buffer = malloc(buffer_size);
    (void)setvbuf(output.stream, buffer, _IOFBF, buffer_size);
    fs_archive archive = fs_archive_begin(output.stream);
    transfer_preamble(&archive, head);
    fs_plan *plan = &run->simulation->plan;
    fs_status status = transfer_maps(&archive, plan->settings->map_count, &plan->given_maps, error);
    status = status == FS_OK ? transfer_obstacles(&archive, plan, error) : status;
    status = status == FS_OK ? transfer_run(&archive, run, error) : status;
    fs_archive_end(&archive);
    if (status == FS_OK && archive.damaged) {
        status = FS_FAIL(error, "the run's state is not fit for a checkpoint");
    }
    /* It must not claim a frame that was never written. */
    status = fs_desk_clear(desk, error) == FS_OK ? status : FS_FAILED;
    status = fs_output_close(&output, status, error);
    free(buffer);
    return status;
}

fs_status fs_checkpoint_write(fs_run_state *run, fs_desk *desk, const char *folder, fs_error *error)
{
    const fs_open_backend *backend = &run->simulation->device->backend;
    char *text = fs_case_text(run->simulation->plan.settings);
    if (text == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    preamble head = {strcmp(backend->kind, "opencl") == 0,
                     backend->is_double,
                     {(unsigned char *)text, strlen(text), false},
                     {0}};
    fs_status status = fs_map_file(fs_path_in(folder, "series.csv").text, &head.series, error);
    if (status == FS_OK) {
        status = write_archive(run, desk, folder, &head, error);
    }
    fs_bytes_free(&head.series);
    free(text);
    return status;
}

static fs_status open_checkpoint(const fs_bytes *content, fs_archive *archive, preamble *head,
                                 fs_error *error)
{
    FS_TRY(fs_archive_open(content->bytes, content->size, archive, error));
    transfer_preamble(archive, head);
    return archive->damaged || head->case_text.size > FS_LARGEST_CASE_FILE
               ? FS_REFUSE(error, "it is damaged")
               : FS_OK;
}

static fs_status prepare(const preamble *head, fs_archive *archive, const char *path,
                         const fs_case *changes, fs_device *device, fs_simulation **simulation,
                         fs_error *error)
{
    if (changes != NULL && changes->constant_count > 0) {
        return FS_REFUSE(error, "constants.%s: cannot change in a run", changes->constants->name);
    }
    for (fs_key key = 0; changes != NULL && key < FS_ALL_KEYS; ++key) {
        if (changes->settings[key].text != NULL && key != FS_KEY_END &&
            key != FS_KEY_CHECKPOINT_SECONDS) {
            return fs_case_refuse(
                changes, key, error,
                "cannot change in a run; only time.end and output.checkpoint_seconds can");
        }
    }
    fs_case *settings = NULL;
    FS_TRY(fs_case_create(&settings, error));
    fs_status status =
        fs_case_parse(settings, head->case_text.bytes, head->case_text.size, path, error);
    if (status == FS_OK && archive->version < 4) {
        status = fs_case_assign(settings, FS_KEY_GRADING, "off", "", "", error);
    }
    if (status == FS_OK && changes != NULL) {
        status = fs_case_merge(settings, changes, error);
    }
    fs_maps *maps = NULL;
    status = status == FS_OK ? transfer_maps(archive, settings->map_count, &maps, error) : status;
    if (status == FS_OK) {
        fs_plan plan;
        status = fs_plan_with_maps(settings, maps, &plan, error);
        if (status == FS_OK && plan.problem.model.is_coupled && archive->version < 7) {
            status = FS_REFUSE(error, "it is damaged");
        }
        status = status == FS_OK ? transfer_obstacles(archive, &plan, error) : status;
        if (status == FS_OK) {
            status = fs_simulation_prepare(&plan, device, simulation, error);
        }
        fs_plan_free(&plan);
    }
    fs_maps_release(maps);
    fs_case_free(settings);
    return status;
}

/* Frames keep their spacing, so the case gets the number that now reaches its end. */
static fs_status fit_to_end(fs_run_state *run, fs_error *error)
{
    fs_plan *plan = &run->simulation->plan;
    const double end = fs_plan_duration(plan);
    if (end < fs_solver_current(run->simulation->solver)->t) {
        return fs_case_refuse(plan->settings, FS_KEY_END, error,
                              "the run is already at t = %s, past %.15g",
                              fs_clock_text(&run->simulation->plan.problem,
                                            fs_solver_current(run->simulation->solver)->t, 6)
                                  .text,
                              plan->problem.end);
    }
    run->timeline.span = run->timeline.span > 0 ? run->timeline.span : end;
    return run->timeline.intervals == 0 || end == 0
               ? FS_OK
               : fs_plan_set_number(
                     plan, FS_KEY_FRAMES,
                     1 + ceil(end / run->timeline.span * (double)run->timeline.intervals - 1e-9),
                     error);
}

fs_status fs_checkpoint_read(const fs_bytes *content, const char *path, const fs_case *changes,
                             fs_device *device, fs_run_state *run, fs_bytes *series,
                             fs_error *error)
{
    fs_archive archive;
    preamble head = {0};
    FS_TRY(fs_archive_verify(content->bytes, content->size, error));
    FS_TRY(open_checkpoint(content, &archive, &head, error));
    FS_TRY(prepare(&head, &archive, path, changes, device, &run->simulation, error));
    FS_TRY(transfer_run(&archive, run, error));
    if (archive.damaged || archive.left > 0) {
        return FS_REFUSE(error, "it is damaged");
    }
    *series = head.series;
    if (head.is_double != device->backend.is_double) {
        fs_warn(&run->simulation->plan.warnings, "the precision changed to %s at t = %s",
                fs_device_property(device, "precision"),
                fs_clock_text(&run->simulation->plan.problem,
                              fs_solver_current(run->simulation->solver)->t, 4)
                    .text);
    }
    return fit_to_end(run, error);
}

fs_status fs_checkpoint_device(const char *folder, fs_backend *backend, fs_precision *precision,
                               fs_error *error)
{
    const fs_path path = fs_path_in(folder, "checkpoint");
    fs_bytes content;
    FS_TRY(fs_map_file(path.text, &content, error));
    fs_archive archive;
    preamble head = {0};
    const fs_status status = open_checkpoint(&content, &archive, &head, error);
    fs_bytes_free(&content);
    if (status != FS_OK) {
        fs_error_prefix(error, "cannot resume from %s: ", path.text);
    }
    *backend = head.is_opencl ? FS_BACKEND_OPENCL : FS_BACKEND_CPU;
    *precision = head.is_double ? FS_PRECISION_DOUBLE : FS_PRECISION_SINGLE;
    return status;
}

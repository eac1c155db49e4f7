/* The sizes of the solver's buffers, and their lives. */
#include "solver/internal.h"

#include "base/system.h"
#include "base/text.h"
#include "model/clock.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    fs_buffer **memory[sizeof(fs_solver) / sizeof(fs_buffer *)];
    size_t bytes[sizeof(fs_solver) / sizeof(fs_buffer *)];
    size_t count;
} buffer_list;

/* Every buffer, with its length. */
static void list_buffers(fs_solver *solver, buffer_list *list)
{
#define HAS(buffer, length)                                                                        \
    (list->memory[list->count] = &(buffer).memory,                                                 \
     list->bytes[list->count++] = (length)*FS_ITEM_BYTES(solver->device, buffer))
    const fs_capacity room = solver->capacity;
    const fs_level *last = &solver->levels[solver->level_count - 1];
    const bool is_graded = solver->top > 0;
    /* A state that moves to another grid changes places with the scratch. */
    const bool moves = is_graded || solver->problem.follows;
    const size_t cells = (size_t)solver->directory_size;
    const size_t blocks = (size_t)room.slots;
    const size_t nodes = blocks * FS_BLOCK_NODES;
    const size_t state_blocks = moves ? blocks : (size_t)room.finest_slots;
    const size_t state = state_blocks * FS_BLOCK_NODES;
    const size_t tiles = (size_t)room.finest_slots * FS_BLOCK_TILES;
    const size_t entries = (size_t)room.tiles * FS_TILE_NODES;
    const size_t points = (size_t)room.points;
    const fs_model *model = &solver->problem.model;
    const size_t face_arrays = (size_t)fs_face_array(solver->mesh.y, FS_FACE_ARRAYS);
    const bool has_obstacles = solver->problem.grid.has_obstacles;
    const fs_shore *shore = solver->problem.shore;
    list->count = 0;
    HAS(solver->code, model->terms->code.count);
    HAS(solver->numbers, fs_first_number_of(&model->terms->graph, FS_MOST_MAPS));
    HAS(solver->records,
        FS_MOST_LEVELS + (size_t)model->count * 2 * FS_MOST_PARTS * FS_RECORD_SIZE);
    HAS(solver->planes, (size_t)model->terms->code.plane_count * state);
    HAS(solver->measured, (size_t)model->terms->measures.reductions.count * 2 * FS_MOST_FIELDS);
    HAS(solver->findings, model->terms->code.plane_count > 0 ? blocks : 0);

    fs_grid_buffers *grid = &solver->grid;
    HAS(grid->meshes, FS_MOST_LEVELS), HAS(grid->open_meshes, FS_MOST_LEVELS);
    HAS(grid->row_counts, (size_t)solver->directory_rows);
    const size_t entries_with_shore = cells + (size_t)solver->mesh.x.to_shore;
    HAS(grid->directory, entries_with_shore), HAS(grid->old_directory, entries_with_shore);
    HAS(grid->marks, cells);
    HAS(grid->choices, cells), HAS(grid->present_choices, cells);
    HAS(grid->blocks, blocks), HAS(grid->overlaps, is_graded || has_obstacles ? blocks : 0);
    HAS(solver->shore.nodes, shore != NULL ? shore->block_count * FS_BLOCK_NODES : 0);
    HAS(solver->shore.block_regions, has_obstacles ? cells : 0);
    const size_t regions = shore != NULL ? (size_t)shore->region_count : 0;
    HAS(solver->shore.region_sums, has_obstacles ? blocks * FS_REGIONS_A_BLOCK : 0);
    HAS(solver->shore.region_shifts, regions);
    HAS(solver->shore.images, shore != NULL ? shore->image_count : 0);
    const bool has_coast = solver->coast.depth > 0;
    HAS(solver->shore.coast, has_coast ? cells : 0);
    HAS(solver->shore.openness, has_coast ? solver->coast.block_count * FS_BLOCK_NODES : 0);
    fs_band_buffers *band = &solver->band;
    HAS(band->phi, state), HAS(band->counts, FS_COUNTS), HAS(band->crossings, tiles);
    HAS(band->slots, tiles), HAS(band->old_slots, tiles), HAS(band->live, tiles);
    HAS(band->block_counts, (size_t)room.finest_slots);
    HAS(band->sums, (size_t)room.finest_slots / FS_BLOCKS_A_SUM + 1);
    HAS(band->tiles, (size_t)room.tiles), HAS(band->near, 2 * (size_t)room.tiles);
    HAS(band->motion, entries), HAS(band->foot_points, entries), HAS(band->feet, entries);
    fs_front_buffers *front = &solver->front;
    HAS(front->links, points), HAS(front->points, points), HAS(front->arcs, points);
    HAS(front->traces, (size_t)model->count * points);
    HAS(front->speed, points), HAS(front->base, points);
    HAS(front->segments[0], 2 * points), HAS(front->segments[1], 2 * points);
    HAS(front->onward[0], 2 * points), HAS(front->onward[1], 2 * points);
    fs_scratch *scratch = &solver->scratch;
    HAS(scratch->floats[0], nodes), HAS(scratch->floats[1], nodes),
        HAS(scratch->band_reals, entries);
    HAS(scratch->point_reals, FS_FIT_SUMS * points);
    HAS(scratch->reals, moves ? state : 0), HAS(scratch->motion, moves ? entries : 0);
    FOR_EACH_DEVICE_FIELD (field) {
        const fs_field_terms *terms = fs_terms_of(solver, field);
        HAS(field->u, state), HAS(field->change, state), HAS(field->second_change, state);
        HAS(field->tallies, state_blocks * FS_TALLIES),
            HAS(field->histories, state_blocks * FS_HISTORIES);
        HAS(field->walls, FS_SIDES * (size_t)fs_wall_length(solver, terms));
        const bool has_decays = room.has_decays && terms->coupled.names_itself;
        const bool keeps_rates = has_decays || !fs_may_be_pointwise(solver, field);
        HAS(field->meshes, FS_MOST_LEVELS), HAS(field->decays, has_decays ? state : 0);
        HAS(field->rates, terms->has_rates && keeps_rates ? state : 0);
        HAS(field->layers, (size_t)terms->layers.count * state);
        HAS(field->faces, terms->has_faces ? blocks * face_arrays * FS_FACES_AN_AXIS : 0);
        HAS(field->findings, terms->has_rates || terms->has_faces ? blocks * FS_FINDINGS : 0);
        HAS(field->wanted, fs_terms_need_levels(terms) ? cells : 0);
        HAS(field->table, terms->has_motility ? (size_t)2 * FS_PIECES_A_SIGN : 0);
        HAS(field->band_slopes, terms->has_motility ? entries : 0);
    }
    fs_solve_buffers *solve = &solver->solve;
    const size_t with_diagonal = room.has_decays || fs_model_has_motility(model) ? nodes : 0;
    HAS(solve->r, nodes), HAS(solve->e, nodes), HAS(solve->clearance, nodes);
    HAS(solve->ghosts, is_graded ? blocks * FS_RING : 0);
    HAS(solve->net_rates, with_diagonal);
    HAS(solve->diagonals, with_diagonal), HAS(solve->inertia, with_diagonal);
    HAS(solve->last_level,
        (size_t)last->grid.x.blocks * (size_t)last->grid.y.blocks * FS_BLOCK_NODES);
}

double fs_solver_memory(const fs_solver *solver)
{
    fs_solver copy = *solver;
    buffer_list list;
    list_buffers(&copy, &list);
    double bytes = 0;
    for (size_t k = 0; k < list.count; ++k) {
        bytes += (double)list.bytes[k];
    }
    return bytes;
}

static int grown(int capacity, double needed, double ahead)
{
    return needed <= capacity ? capacity : (int)fmin(ahead * needed, INT_MAX);
}

/* Room for the chosen blocks, and for one step: the band may gain half its tiles, and the front
 * twice its points. What must grow takes more than it needs, so that it grows seldom. */
static fs_capacity wanted_capacity(const fs_solver *solver, double ahead)
{
    double slots = FS_FIRST_SLOT;
    for (int depth = 0; depth < solver->level_count; ++depth) {
        slots += solver->levels[depth].chosen;
    }
    const fs_capacity now = solver->capacity;
    const double all_tiles = (double)solver->mesh.x.blocks * solver->mesh.y.blocks * FS_BLOCK_TILES;
    const double blocks_ahead = solver->top > 0 ? ahead : 1;
    return (fs_capacity){
        grown(now.finest_slots, (double)FS_FIRST_SLOT + solver->levels->chosen, blocks_ahead),
        grown(now.slots, slots, blocks_ahead),
        grown(now.tiles, fmin(1.5 * solver->band_tiles + 64, all_tiles), ahead),
        grown(now.points, fmin(3.0 * solver->state.front_points + 512, (1 << FS_POINT_BITS) / 2.0),
              ahead),
        solver->needs_decays};
}

/* What keeps a solver of that capacity from fitting on its device, or NULL. */
static const char *shortage_of(const fs_solver *solver, double *needed, double *available)
{
    const fs_device *device = solver->device;
    *needed = fs_solver_memory(solver);
    *available = device->backend.memory;
    if (*needed > *available) {
        return "of memory";
    }
    const double size = (double)fs_device_real_size(device);
    const double nodes =
        fmax((double)solver->capacity.slots * FS_BLOCK_NODES, solver->directory_size);
    *needed =
        size * (solver->top > 0 ? nodes : (double)solver->capacity.finest_slots * FS_BLOCK_NODES);
    *available = fmin(device->backend.largest_buffer, size * (INT_MAX - 1.0));
    if (nodes >= INT_MAX) {
        *needed = size * nodes;
    }
    const double planes = solver->problem.model.terms->code.plane_count * *needed;
    if (*needed <= *available && planes > device->backend.largest_buffer) {
        *needed = planes;
        *available = device->backend.largest_buffer;
    }
    return *needed > *available ? "in one buffer" : NULL;
}

/* The front is taken to span the domain once. */
static const char *first_shortage(const fs_problem *problem, const fs_grid *grid,
                                  const fs_device *device, double *needed, double *available)
{
    const int blocks_across = 2; /* of a level, along the front */
    fs_solver plan = {.problem = *problem, .device = (fs_device *)device};
    plan.problem.grid = *grid;
    fs_lay_out_levels(&plan);
    for (int depth = 0; depth < plan.level_count; ++depth) {
        const fs_mesh mesh = plan.levels[depth].grid;
        const double longer = fmax(mesh.x.blocks, mesh.y.blocks);
        plan.levels[depth].chosen =
            (int)fmin(fmin(mesh.x.blocks, mesh.y.blocks) *
                          (depth < plan.top ? fmin(blocks_across, longer) : longer),
                      INT_MAX);
    }
    const double span = fmin(grid->cells_x, grid->cells_y);
    plan.band_tiles = (int)(4 * span / FS_TILE);
    plan.state.front_points = (int)fmin(2 * span, INT_MAX);
    plan.capacity = wanted_capacity(&plan, 1);
    return shortage_of(&plan, needed, available);
}

fs_status fs_solver_check_size(const fs_problem *problem, const fs_device *device, fs_error *error)
{
    const fs_grid *grid = &problem->grid;
    double needed = 0;
    double available = 0;
    const char *shortage = first_shortage(problem, grid, device, &needed, &available);
    if (shortage == NULL) {
        return FS_OK;
    }
    int fits = 0;
    for (int too_many = grid->cells_y; too_many - fits > 1;) {
        fs_grid coarser = *grid;
        coarser.cells_y = fits + (too_many - fits) / 2;
        coarser.cells_x = (int)ceil((double)grid->cells_x * coarser.cells_y / grid->cells_y);
        double ignored[2];
        *(first_shortage(problem, &coarser, device, ignored, ignored + 1) == NULL ? &fits
                                                                                  : &too_many) =
            coarser.cells_y;
    }
    /* Rounded up, so that the spacing as printed fits too. */
    const double finest = fs_grid_height(grid) / fmax(fits, 1);
    const double digit = pow(10, floor(log10(finest)) - 2);
    return FS_REFUSE(error,
                     "domain.spacing: %d x %d nodes need %s %s, but %s has %s; the finest spacing "
                     "that fits is %.3g%s",
                     fs_grid_nx(grid), fs_grid_ny(grid), fs_bytes_text(needed).text, shortage,
                     device->backend.name, fs_bytes_text(available).text,
                     ceil(finest / digit) * digit,
                     device->backend.is_double ? ", or finer in single precision" : "");
}

/* Keeps what the buffer holds, and if it fails, the buffer. */
static fs_status grow_buffer(fs_device *device, fs_buffer **buffer, size_t bytes, size_t new_bytes,
                             fs_error *error)
{
    if (new_bytes == bytes) {
        return FS_OK;
    }
    fs_buffer *larger = NULL;
    fs_status status = fs_device_allocate(device, new_bytes, &larger, error);
    if (status == FS_OK && bytes > 0) {
        status = device->backend.ops->copy(device->backend.state, *buffer, larger, bytes, error);
    }
    /* A driver may find no memory only when the copy runs. */
    status = fs_device_await(device, status, error);
    if (status == FS_OK) {
        fs_swap(buffer, &larger);
    }
    fs_device_release(device, &larger);
    return status;
}

static fs_status grow_to(fs_solver *solver, fs_capacity capacity, fs_error *error)
{
    buffer_list before;
    buffer_list after;
    list_buffers(solver, &before);
    solver->capacity = capacity;
    double needed = 0;
    double available = 0;
    const char *shortage = shortage_of(solver, &needed, &available);
    if (shortage != NULL) {
        return FS_FAIL(error, "it needs %s %s, but %s has %s", fs_bytes_text(needed).text, shortage,
                       solver->device->backend.name, fs_bytes_text(available).text);
    }
    list_buffers(solver, &after);
    for (size_t k = 0; k < after.count; ++k) {
        FS_TRY(
            grow_buffer(solver->device, after.memory[k], before.bytes[k], after.bytes[k], error));
    }
    return FS_OK;
}

fs_status fs_solver_reserve(fs_solver *solver, fs_error *error)
{
    const double ahead = 1.25;
    const fs_capacity now = solver->capacity;
    const fs_capacity least = wanted_capacity(solver, 1);
    if (memcmp(&least, &now, sizeof now) == 0) {
        return FS_OK;
    }
    fs_solver roomy = *solver;
    roomy.capacity = wanted_capacity(solver, ahead);
    double ignored[2];
    const bool has_room = shortage_of(&roomy, ignored, ignored + 1) == NULL;
    if (grow_to(solver, has_room ? roomy.capacity : least, error) == FS_OK) {
        return FS_OK;
    }
    solver->capacity = now;
    fs_error_prefix(error, "the grid has outgrown the device at t = %s: ",
                    fs_clock_text(&solver->problem, solver->state.t, 6).text);
    return FS_FAILED;
}

static fs_status allocate_all(fs_solver *solver, fs_error *error)
{
    const fs_terms *terms = solver->problem.model.terms;
    fs_device *device = solver->device;
    buffer_list list;
    list_buffers(solver, &list);
    for (size_t k = 0; k < list.count; ++k) {
        FS_TRY(fs_device_allocate(device, list.bytes[k], list.memory[k], error));
    }
    for (int row = 0; row < solver->problem.model.count; ++row) {
        const fs_table *table = solver->problem.model.fields[row].table;
        if (table != NULL) {
            FS_TRY(fs_device_write_reals(device, solver->fields[row].table, 0,
                                         FS_LENGTH(table->pieces) * FS_REALS_IN(fs_piece),
                                         (const double *)table->pieces, error));
        }
    }
    for (int k = 0; terms->maps != NULL && k < terms->maps->count; ++k) {
        const fs_map *map = &terms->maps->items[k];
        FS_TRY(fs_device_write_reals(device, solver->numbers, fs_first_number_of(&terms->graph, k),
                                     fs_map_size(map), map->numbers, error));
    }
    FS_TRY(fs_device_write(device, solver->code.memory, 0,
                           terms->code.count * sizeof(fs_instruction), terms->code.lines, error));
    FOR_EACH_DEVICE_FIELD (field) {
        FS_TRY(fs_device_write(device, field->meshes.memory, 0, sizeof field->levels, field->levels,
                               error));
    }
    FS_TRY(fs_send_shore(solver, error));
    fs_mesh meshes[FS_MOST_LEVELS] = {0};
    for (int depth = 0; depth < solver->level_count; ++depth) {
        meshes[depth] = solver->levels[depth].grid;
    }
    FS_TRY(fs_device_write(device, solver->grid.meshes.memory, 0, sizeof meshes, meshes, error));
    for (fs_mesh *mesh = meshes; mesh < meshes + solver->level_count; ++mesh) {
        mesh->x.held_low = mesh->x.held_high = !mesh->x.periodic;
        mesh->y.held_low = mesh->y.held_high = !mesh->y.periodic;
    }
    return fs_device_write(device, solver->grid.open_meshes.memory, 0, sizeof meshes, meshes,
                           error);
}

static fs_units units_of(const fs_problem *problem)
{
    const double length = fs_problem_length(problem);
    return (fs_units){fs_power_of_two(length),
                      fs_power_of_two(length * length / problem->model.fields->diffusivity)};
}

fs_kernel_set fs_kernels_for(const fs_problem *problem)
{
    bool is_plain =
        problem->model.terms->measures.reductions.count == 0 && !problem->grid.has_obstacles;
    FS_FOR_EACH_FIELD (field, &problem->model) {
        const fs_field_terms *terms = field->terms;
        is_plain = is_plain && !terms->has_rates && !terms->has_faces && !terms->has_varied_kappa;
    }
    return is_plain ? FS_PLAIN_KERNELS : FS_GENERAL_KERNELS;
}

fs_status fs_solver_create(const fs_problem *problem, fs_device *device, fs_solver **created,
                           fs_error *error)
{
    *created = NULL;
    FS_TRY(fs_solver_check_size(problem, device, error));
    fs_solver *solver = calloc(1, sizeof *solver);
    if (solver == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    solver->problem = *problem;
    solver->device = device;
    solver->kernels = fs_kernels_for(problem);
    solver->units = units_of(problem);
    FOR_EACH_DEVICE_FIELD (field) {
        field->unit = fs_field_unit(&problem->model, fs_model_field(solver, field));
    }
    fs_lay_out_levels(solver);
    fs_status status = fs_survey_shore(solver, error);
    status = status == FS_OK ? allocate_all(solver, error) : status;
    if (status != FS_OK) {
        fs_solver_free(solver);
        return status;
    }
    *created = solver;
    return FS_OK;
}

void fs_solver_free(fs_solver *solver)
{
    if (solver == NULL) {
        return;
    }
    buffer_list list;
    list_buffers(solver, &list);
    for (size_t k = 0; k < list.count; ++k) {
        fs_device_release(solver->device, list.memory[k]);
    }
    fs_coast_free(&solver->coast);
    free(solver);
}

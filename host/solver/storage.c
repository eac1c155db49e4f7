/* The sizes of the solver's buffers, and their lives. */
#include "solver/internal.h"

#include "base/system.h"
#include "base/text.h"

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
    /* A state that moves to another grid changes places with the solve's fields. */
    const bool moves = is_graded || solver->problem.follows;
    const size_t cells = (size_t)solver->map_cells;
    const size_t blocks = (size_t)room.slots;
    const size_t nodes = blocks * FS_BLOCK_NODES;
    const size_t state_blocks = moves ? blocks : (size_t)room.finest_slots;
    const size_t state = state_blocks * FS_BLOCK_NODES;
    const size_t tiles = (size_t)room.finest_slots * FS_BLOCK_TILES;
    const size_t band = (size_t)room.tiles * FS_TILE_NODES;
    const size_t points = (size_t)room.points;
    fs_buffers *b = &solver->buffers;
    list->count = 0;
    HAS(b->meshes, FS_MOST_LEVELS), HAS(b->row_counts, (size_t)solver->map_rows);
    HAS(b->maps, cells), HAS(b->old_maps, cells), HAS(b->marks, cells);
    HAS(b->choices, cells), HAS(b->grid_choices, cells);
    HAS(b->blocks, blocks), HAS(b->contents, blocks);
    HAS(b->roles, is_graded ? blocks * FS_BLOCK : 0), HAS(b->shares, is_graded ? nodes : 0);
    HAS(b->ghosts, is_graded ? blocks * FS_RING : 0);
    HAS(b->phi, state), HAS(b->spare_field, moves ? state : 0);
    HAS(b->r, nodes), HAS(b->wx, nodes), HAS(b->wy, nodes), HAS(b->e, nodes);
    HAS(b->inertia, fs_model_has_motility(&solver->problem.model) ? nodes : 0);
    HAS(b->last_level, (size_t)last->grid.x.blocks * (size_t)last->grid.y.blocks * FS_BLOCK_NODES);
    HAS(b->counts, FS_COUNTS);
    HAS(b->records, FS_MOST_LEVELS + (size_t)FS_MOST_SPECIES * FS_MOST_PARTS * FS_RECORD_SIZE);
    HAS(b->slots, tiles), HAS(b->old_slots, tiles), HAS(b->live, tiles);
    HAS(b->masks, 2 * tiles), HAS(b->first_points, tiles);
    HAS(b->block_counts, (size_t)room.finest_slots);
    HAS(b->sums, (size_t)room.finest_slots / FS_BLOCKS_A_SUM + 1);
    HAS(b->tiles, (size_t)room.tiles), HAS(b->motion, band), HAS(b->spare_motion, moves ? band : 0);
    HAS(b->fitted, 2 * (size_t)room.tiles);
    HAS(b->stage, band), HAS(b->foot_points, band), HAS(b->feet, band);
    HAS(b->links, points), HAS(b->points, points), HAS(b->arcs, points), HAS(b->base, points);
    HAS(b->fit_sums, FS_FIT_SUMS * points), HAS(b->front_density, points),
        HAS(b->front_speed, points);
    HAS(b->stretches, 2 * points), HAS(b->joined, 2 * points);
    HAS(b->onward, 2 * points), HAS(b->farther, 2 * points);
    const fs_landscape *landscape = solver->problem.landscape;
    HAS(b->code, landscape == NULL ? 0 : landscape->code.count);
    HAS(b->numbers, landscape == NULL ? 0 : fs_first_number_of(&landscape->graph, FS_MOST_MAPS));
    HAS(b->walls, FS_SIDES * (size_t)solver->species->law.wall_length);
    for (int species = 0; species < solver->problem.model.count; ++species) {
        fs_population *own = &solver->species[species];
        const fs_table *table = solver->problem.model.species[species].table;
        const fs_varied_species *terms =
            landscape == NULL ? &(fs_varied_species){0} : &landscape->species[species];
        const size_t rates =
            (terms->varies & FS_VARIED_REACTION) != 0 ? state_blocks * FS_RATES_A_BLOCK : 0;
        const bool has_terms = (terms->varies & FS_VARIED_TERMS) != 0;
        HAS(own->rates, rates), HAS(own->layers, (size_t)terms->layers.count * rates);
        HAS(own->faces, (terms->varies & FS_VARIED_DIFFUSIVITY) != 0
                            ? blocks * FS_FACE_ARRAYS * FS_FACES_AN_AXIS
                            : 0);
        HAS(own->findings, has_terms ? blocks : 0), HAS(own->wanted, has_terms ? cells : 0);
        HAS(own->front_terms, has_terms ? points : 0);
        HAS(own->u, state), HAS(own->change, state), HAS(own->bend, state);
        HAS(own->tallies, state_blocks * FS_TALLIES), HAS(own->fits, points);
        HAS(own->histories, state_blocks * FS_HISTORIES);
        HAS(own->table, table == NULL ? 0 : FS_LENGTH(table->pieces));
        HAS(own->band_slopes, fs_has_motility(table) ? band : 0);
    }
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
    const double all_tiles = (double)solver->grid.x.blocks * solver->grid.y.blocks * FS_BLOCK_TILES;
    const double blocks_ahead = solver->top > 0 ? ahead : 1;
    return (fs_capacity){
        grown(now.finest_slots, (double)FS_FIRST_SLOT + solver->levels->chosen, blocks_ahead),
        grown(now.slots, slots, blocks_ahead),
        grown(now.tiles, fmin(1.5 * solver->band_tiles + 64, all_tiles), ahead),
        grown(now.points, fmin(3.0 * solver->state.front_points + 512, (1 << FS_POINT_BITS) / 2.0),
              ahead)};
}

/* What keeps a solver of that capacity from fitting on its device, or NULL. */
static const char *obstacle_to(const fs_solver *solver, double *needed, double *available)
{
    const fs_device *device = solver->device;
    *needed = fs_solver_memory(solver);
    *available = device->backend.memory;
    if (*needed > *available) {
        return "of memory";
    }
    const double size = (double)fs_device_real_size(device);
    const double nodes = fmax((double)solver->capacity.slots * FS_BLOCK_NODES, solver->map_cells);
    *needed =
        size * (solver->top > 0 ? nodes : (double)solver->capacity.finest_slots * FS_BLOCK_NODES);
    *available = fmin(device->backend.largest_buffer, size * (INT_MAX - 1.0));
    if (nodes >= INT_MAX) {
        *needed = size * nodes;
    }
    return *needed > *available ? "in one buffer" : NULL;
}

/* The front is taken to span the domain once. */
static const char *size_obstacle(const fs_problem *problem, const fs_grid *grid,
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
    return obstacle_to(&plan, needed, available);
}

fs_status fs_solver_check_size(const fs_problem *problem, const fs_device *device, fs_error *error)
{
    const fs_grid *grid = &problem->grid;
    double needed = 0;
    double available = 0;
    const char *obstacle = size_obstacle(problem, grid, device, &needed, &available);
    if (obstacle == NULL) {
        return FS_OK;
    }
    int fits = 0;
    for (int too_many = grid->cells_y; too_many - fits > 1;) {
        fs_grid coarser = *grid;
        coarser.cells_y = fits + (too_many - fits) / 2;
        coarser.cells_x = (int)ceil((double)grid->cells_x * coarser.cells_y / grid->cells_y);
        double ignored[2];
        *(size_obstacle(problem, &coarser, device, ignored, ignored + 1) == NULL ? &fits
                                                                                 : &too_many) =
            coarser.cells_y;
    }
    /* Rounded up, so that the spacing as printed fits too. */
    const double finest = fs_grid_height(grid) / fmax(fits, 1);
    const double digit = pow(10, floor(log10(finest)) - 2);
    return FS_REFUSE(error,
                     "domain.spacing: %d x %d nodes need %s %s, but %s has %s; the finest spacing "
                     "that fits is %.3g%s",
                     fs_grid_nx(grid), fs_grid_ny(grid), fs_bytes_text(needed).text, obstacle,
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
    const size_t piece = (size_t)1 << 22;
    void *kept = malloc(bytes < piece ? bytes + 1 : piece);
    fs_buffer *larger = NULL;
    fs_status status = kept == NULL ? FS_OUT_OF_MEMORY(error)
                                    : fs_device_allocate(device, new_bytes, &larger, error);
    for (size_t first = 0; status == FS_OK && first < bytes; first += piece) {
        const size_t length = bytes - first < piece ? bytes - first : piece;
        status = fs_device_read(device, *buffer, first, length, kept, error);
        status =
            status == FS_OK ? fs_device_write(device, larger, first, length, kept, error) : status;
    }
    if (status == FS_OK) {
        fs_swap(buffer, &larger);
    }
    fs_device_release(device, &larger);
    free(kept);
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
    const char *obstacle = obstacle_to(solver, &needed, &available);
    if (obstacle != NULL) {
        return FS_FAIL(error, "it needs %s %s, but %s has %s", fs_bytes_text(needed).text, obstacle,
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
    const bool has_room = obstacle_to(&roomy, ignored, ignored + 1) == NULL;
    if (grow_to(solver, has_room ? roomy.capacity : least, error) == FS_OK) {
        return FS_OK;
    }
    solver->capacity = now;
    fs_error_prefix(error, "the grid has outgrown the device at t = %g: ", solver->state.t);
    return FS_FAILED;
}

/* A table's reaction is a rate in the user's time. */
static fs_status write_table(fs_solver *solver, const fs_table *table, fs_piece_buffer buffer,
                             fs_error *error)
{
    fs_piece *pieces = malloc(sizeof table->pieces);
    if (pieces == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    for (size_t k = 0; k < FS_LENGTH(table->pieces); ++k) {
        pieces[k] = table->pieces[k];
        for (int power = 0; power < 4; ++power) {
            pieces[k].reaction[power] *= solver->units.time;
        }
    }
    const fs_status status = fs_device_write_reals(solver->device, buffer, 0,
                                                   FS_LENGTH(table->pieces) * FS_REALS_IN(fs_piece),
                                                   (const double *)pieces, error);
    free(pieces);
    return status;
}

static fs_status allocate_all(fs_solver *solver, fs_error *error)
{
    for (int species = 0; species < solver->problem.model.count; ++species) {
        solver->species[species].law = fs_law_of(solver, species);
    }
    buffer_list list;
    list_buffers(solver, &list);
    for (size_t k = 0; k < list.count; ++k) {
        FS_TRY(fs_device_allocate(solver->device, list.bytes[k], list.memory[k], error));
    }
    for (int species = 0; species < solver->problem.model.count; ++species) {
        fs_population *own = &solver->species[species];
        const fs_table *table = solver->problem.model.species[species].table;
        FS_TRY(table == NULL ? FS_OK : write_table(solver, table, own->table, error));
    }
    FS_TRY(solver->problem.landscape == NULL ? FS_OK : fs_varied_write(solver, error));
    fs_mesh meshes[FS_MOST_LEVELS] = {0};
    for (int depth = 0; depth < solver->level_count; ++depth) {
        meshes[depth] = solver->levels[depth].grid;
    }
    return fs_device_write(solver->device, solver->buffers.meshes.memory, 0, sizeof meshes, meshes,
                           error);
}

static fs_units units_of(const fs_problem *problem)
{
    const double length = fs_problem_length(problem);
    return (fs_units){fs_power_of_two(length),
                      fs_power_of_two(length * length / problem->model.species->diffusivity),
                      fs_power_of_two(problem->model.species->capacity)};
}

fs_kernel_set fs_kernels_for(const fs_problem *problem)
{
    bool is_plain = problem->landscape == NULL;
    for (int k = 0; k < problem->model.count; ++k) {
        is_plain = is_plain && problem->model.species[k].table == NULL;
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
    solver->has_new_blocks = true;
    fs_lay_out_levels(solver);
    const fs_status status = allocate_all(solver, error);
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
    free(solver);
}

/* The sizes of the solver's buffers, and their lives. */
#include "solver/internal.h"

#include "base/system.h"
#include "base/text.h"

#include <limits.h>
#include <stdlib.h>

static fs_axis make_axis(const fs_grid *grid, fs_side low, int cells, int finer_cells)
{
    const bool periodic = fs_is_periodic(grid, low);
    const int nodes = cells + (periodic ? 0 : 1);
    return (fs_axis){.nodes = nodes,
                     .tiles = fs_divide_up(nodes, FS_TILE),
                     .periodic = periodic,
                     .held_low = grid->walls[low].kind == FS_WALL_HELD,
                     .held_high = grid->walls[low + 1].kind == FS_WALL_HELD,
                     .drifts = finer_cells % 2};
}

static void lay_out_levels(fs_solver *solver)
{
    const fs_grid *grid = &solver->problem.grid;
    int cells_x = grid->cells_x;
    int cells_y = grid->cells_y;
    int finer_x = 0;
    int finer_y = 0;
    solver->level_count = 0;
    do {
        solver->levels[solver->level_count++] =
            (fs_level){.cells_x = cells_x,
                       .cells_y = cells_y,
                       .grid = {make_axis(grid, FS_LEFT, cells_x, finer_x),
                                make_axis(grid, FS_BOTTOM, cells_y, finer_y)}};
        finer_x = cells_x;
        finer_y = cells_y;
        cells_x = fs_divide_up(cells_x, 2);
        cells_y = fs_divide_up(cells_y, 2);
    } while (cells_x >= 2 && cells_y >= 2 && solver->level_count < FS_MOST_LEVELS);
    solver->grid = solver->levels->grid;
}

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
    const size_t nodes = fs_grid_nodes(&solver->problem.grid);
    const size_t blocks = fs_level_blocks(solver->levels);
    const size_t tiles = (size_t)solver->grid.x.tiles * (size_t)solver->grid.y.tiles;
    const size_t band = (size_t)solver->tile_capacity * FS_TILE_NODES;
    const size_t points = (size_t)solver->point_capacity;
    const size_t chunks = fs_level_chunks(solver->levels);
    fs_buffers *b = &solver->buffers;
    list->count = 0;
    HAS(b->phi, nodes), HAS(b->front_kinds, blocks), HAS(b->counts, FS_COUNTS);
    HAS(b->records, (size_t)FS_MOST_SPECIES * FS_MOST_PARTS * FS_RECORD_SIZE);
    HAS(b->tiles, tiles), HAS(b->slots, tiles), HAS(b->old_slots, tiles), HAS(b->live, tiles);
    HAS(b->masks, 2 * tiles), HAS(b->first_points, tiles);
    HAS(b->chunks, chunks), HAS(b->sums, chunks / FS_CHUNKS_A_SUM + 1);
    HAS(b->motion, band), HAS(b->stage, band), HAS(b->foot_points, band), HAS(b->feet, band);
    HAS(b->links, points), HAS(b->points, points), HAS(b->arcs, points), HAS(b->base, points);
    HAS(b->front_density, points), HAS(b->front_speed, points);
    HAS(b->stretches, 2 * points), HAS(b->joined, 2 * points);
    HAS(b->onward, 2 * points), HAS(b->farther, 2 * points);
    for (int species = 0; species < solver->problem.model.count; ++species) {
        fs_population *own = &solver->species[species];
        const fs_table *table = solver->problem.model.species[species].table;
        HAS(own->u, nodes), HAS(own->change, nodes), HAS(own->bend, nodes);
        HAS(own->tallies, blocks * FS_TALLIES), HAS(own->kinds, blocks), HAS(own->fits, points);
        HAS(own->table, table == NULL ? 0 : FS_LENGTH(table->pieces));
        HAS(own->band_slopes, fs_has_motility(table) ? band : 0);
    }
    for (int depth = 0; depth < solver->level_count; ++depth) {
        fs_level *level = &solver->levels[depth];
        const size_t own = (size_t)level->grid.x.nodes * (size_t)level->grid.y.nodes;
        HAS(level->wx, own), HAS(level->wy, own), HAS(level->r, own), HAS(level->spare, own);
        HAS(level->e, depth == 0 ? 0 : own);
        HAS(level->kinds, depth == 0 ? 0 : fs_level_blocks(level));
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

/* Room for one step: the band may gain half its tiles, and the front twice its points. */
static int tiles_with_room(const fs_solver *solver, double tiles)
{
    return (int)fmin(1.5 * tiles + 64, (double)solver->grid.x.tiles * solver->grid.y.tiles);
}

static int points_with_room(double points)
{
    return (int)fmin(3 * points + 512, INT_MAX / (double)sizeof(fs_point));
}

/* What keeps a grid from fitting, or NULL. The front is taken to span the domain once. */
static const char *size_obstacle(const fs_model *model, const fs_grid *grid,
                                 const fs_device *device, double *needed, double *available)
{
    const double nodes =
        (grid->cells_x + (double)FS_BLOCK_WIDTH) * (grid->cells_y + (double)FS_TILE);
    fs_solver plan = {.problem = {.model = *model, .grid = *grid}, .device = (fs_device *)device};
    lay_out_levels(&plan);
    const double span = fmin(grid->cells_x, grid->cells_y);
    plan.tile_capacity = tiles_with_room(&plan, 4 * span / FS_TILE);
    plan.point_capacity = points_with_room(2 * span);
    *needed = fs_solver_memory(&plan);
    *available = device->backend.memory;
    if (*needed > *available) {
        return "of memory";
    }
    const double field = (double)(fs_grid_nodes(grid) * fs_device_real_size(device));
    if (field > device->backend.largest_buffer || nodes > INT_MAX) {
        *needed = field;
        *available = fmin(device->backend.largest_buffer,
                          (double)INT_MAX * (double)fs_device_real_size(device));
        return "in one buffer";
    }
    return NULL;
}

fs_status fs_solver_check_size(const fs_problem *problem, const fs_device *device, fs_error *error)
{
    const fs_grid *grid = &problem->grid;
    double needed = 0;
    double available = 0;
    const char *obstacle = size_obstacle(&problem->model, grid, device, &needed, &available);
    if (obstacle == NULL) {
        return FS_OK;
    }
    int fits = 0;
    for (int too_many = grid->cells_y; too_many - fits > 1;) {
        fs_grid coarser = *grid;
        coarser.cells_y = fits + (too_many - fits) / 2;
        coarser.cells_x = (int)ceil((double)grid->cells_x * coarser.cells_y / grid->cells_y);
        double ignored[2];
        *(size_obstacle(&problem->model, &coarser, device, ignored, ignored + 1) == NULL
              ? &fits
              : &too_many) = coarser.cells_y;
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

/* Keeps what the buffer holds. */
static fs_status grow_buffer(fs_device *device, fs_buffer **buffer, size_t bytes, size_t new_bytes,
                             fs_error *error)
{
    if (new_bytes == bytes) {
        return FS_OK;
    }
    void *kept = calloc(new_bytes + 1, 1);
    fs_status status = kept == NULL ? FS_OUT_OF_MEMORY(error)
                                    : fs_device_read(device, *buffer, 0, bytes, kept, error);
    status = status == FS_OK ? fs_device_allocate(device, new_bytes, buffer, error) : status;
    status = status == FS_OK ? fs_device_write(device, *buffer, 0, new_bytes, kept, error) : status;
    free(kept);
    return status;
}

fs_status fs_solver_reserve(fs_solver *solver, int tiles, int points, fs_error *error)
{
    const double ahead = 1.25; /* so that a growing front reallocates seldom */
    const bool needs_tiles = tiles_with_room(solver, tiles) > solver->tile_capacity;
    const bool needs_points = points_with_room(points) > solver->point_capacity;
    if (!needs_tiles && !needs_points) {
        return FS_OK;
    }
    buffer_list before;
    buffer_list after;
    list_buffers(solver, &before);
    solver->tile_capacity =
        needs_tiles ? tiles_with_room(solver, ahead * tiles) : solver->tile_capacity;
    solver->point_capacity =
        needs_points ? points_with_room(ahead * points) : solver->point_capacity;
    list_buffers(solver, &after);
    for (size_t k = 0; k < after.count; ++k) {
        FS_TRY(
            grow_buffer(solver->device, after.memory[k], before.bytes[k], after.bytes[k], error));
    }
    return FS_OK;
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
    buffer_list list;
    list_buffers(solver, &list);
    for (size_t k = 0; k < list.count; ++k) {
        FS_TRY(fs_device_allocate(solver->device, list.bytes[k], list.memory[k], error));
    }
    for (int species = 0; species < solver->problem.model.count; ++species) {
        fs_population *own = &solver->species[species];
        const fs_table *table = solver->problem.model.species[species].table;
        own->law = fs_law_of(solver, species);
        FS_TRY(table == NULL ? FS_OK : write_table(solver, table, own->table, error));
    }
    return fs_device_finish(solver->device, error);
}

static fs_units units_of(const fs_problem *problem)
{
    const double length = fs_problem_length(problem);
    return (fs_units){fs_power_of_two(length),
                      fs_power_of_two(length * length / problem->model.species->diffusivity),
                      fs_power_of_two(problem->model.species->capacity)};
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
    solver->units = units_of(problem);
    lay_out_levels(solver);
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

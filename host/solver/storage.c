/* The sizes of the solver's buffers, and their lives. */
#include "solver/internal.h"

#include "base/system.h"
#include "base/text.h"

#include <limits.h>
#include <stdint.h>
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
            (fs_level){.is_finest = finer_x == 0,
                       .cells_x = cells_x,
                       .cells_y = cells_y,
                       .x = make_axis(grid, FS_LEFT, cells_x, finer_x),
                       .y = make_axis(grid, FS_BOTTOM, cells_y, finer_y)};
        finer_x = cells_x;
        finer_y = cells_y;
        cells_x = fs_divide_up(cells_x, 2);
        cells_y = fs_divide_up(cells_y, 2);
    } while (cells_x >= 2 && cells_y >= 2 && solver->level_count < FS_MOST_LEVELS);
}

static size_t level_buffer_bytes(const fs_level *level, fs_level_buffer name)
{
    if ((name == FS_E || name == FS_KINDS) && level->is_finest) {
        return 0;
    }
    return name == FS_KINDS ? fs_level_blocks(level)
                            : (size_t)level->x.nodes * (size_t)level->y.nodes * sizeof(float);
}

static size_t buffer_bytes(const fs_solver *solver, size_t real, fs_buffer_name name)
{
    const fs_level *finest = solver->levels;
    const size_t nodes = (size_t)finest->x.nodes * (size_t)finest->y.nodes;
    const size_t tiles = (size_t)finest->x.tiles * (size_t)finest->y.tiles;
    const size_t band = (size_t)solver->tile_capacity * FS_TILE_NODES;
    const size_t points = (size_t)solver->point_capacity;
    const size_t chunks = fs_level_chunks(finest);
    const size_t bytes[FS_BUFFERS] = {
        [FS_PHI] = nodes * real,
        [FS_FRONT_KINDS] = fs_level_blocks(finest),
        [FS_TILES] = tiles * sizeof(int),
        [FS_SLOTS] = tiles * sizeof(int),
        [FS_OLD_SLOTS] = tiles * sizeof(int),
        [FS_MASKS] = tiles * 2 * sizeof(uint64_t),
        [FS_LIVE] = tiles,
        [FS_FIRST_POINTS] = tiles * sizeof(int),
        [FS_COUNTERS] = FS_COUNTS * sizeof(int),
        [FS_CHUNKS] = chunks * 3 * sizeof(int),
        [FS_CHUNK_SUMS] = (chunks / FS_CHUNKS_A_SUM + 1) * 3 * sizeof(int),
        [FS_RECORDS] = real * FS_MOST_SPECIES * FS_MOST_PARTS * FS_RECORD_SIZE,
        [FS_MOTION] = band * FS_MOTION_REALS * real,
        [FS_STAGE] = band * real,
        [FS_FOOT_POINTS] = band * sizeof(int),
        [FS_FEET] = band * FS_FOOT_REALS * real,
        [FS_LINKS] = points * sizeof(fs_link),
        [FS_POINTS] = points * FS_POINT_REALS * real,
        [FS_FRONT_DENSITY] = points * real,
        [FS_FRONT_SPEED] = points * real,
        [FS_ARCS] = points * FS_ARC_REALS * real,
        [FS_BASE] = points * real,
        [FS_STRETCHES] = 2 * points * FS_STRETCH_REALS * real,
        [FS_JOINED] = 2 * points * FS_STRETCH_REALS * real,
        [FS_ONWARD] = 2 * points * sizeof(int),
        [FS_FARTHER] = 2 * points * sizeof(int),
    };
    return bytes[name];
}

static size_t species_buffer_bytes(const fs_solver *solver, int species, fs_species_buffer name)
{
    const size_t real = fs_device_real_size(solver->device);
    const size_t nodes = fs_grid_nodes(&solver->problem.grid);
    const size_t blocks = fs_level_blocks(solver->levels);
    const fs_table *table = solver->problem.model.species[species].table;
    const size_t bytes[FS_SPECIES_BUFFERS] = {
        [FS_U] = nodes * real,
        [FS_CHANGE] = nodes * sizeof(float),
        [FS_BEND] = nodes * sizeof(float),
        [FS_TALLY] = blocks * FS_TALLIES * real,
        [FS_OWN_KINDS] = blocks,
        [FS_TABLE] = table == NULL ? 0 : FS_LENGTH(table->pieces) * FS_PIECE_REALS * real,
        [FS_BAND_SLOPES] =
            fs_has_motility(table) ? (size_t)solver->tile_capacity * FS_TILE_NODES * real : 0,
        [FS_FITS] = (size_t)solver->point_capacity * FS_FIT_REALS * real};
    return bytes[name];
}

double fs_solver_memory(const fs_solver *solver)
{
    double bytes = 0;
    for (fs_buffer_name name = 0; name < FS_BUFFERS; ++name) {
        bytes += (double)buffer_bytes(solver, fs_device_real_size(solver->device), name);
    }
    for (int species = 0; species < solver->problem.model.count; ++species) {
        for (fs_species_buffer name = 0; name < FS_SPECIES_BUFFERS; ++name) {
            bytes += (double)species_buffer_bytes(solver, species, name);
        }
    }
    for (int level = 0; level < solver->level_count; ++level) {
        for (fs_level_buffer name = 0; name < FS_LEVEL_BUFFERS; ++name) {
            bytes += (double)level_buffer_bytes(&solver->levels[level], name);
        }
    }
    return bytes;
}

/* Room for one step: the band may gain half its tiles, and the front twice its points. */
static int tiles_with_room(const fs_solver *solver, double tiles)
{
    return (int)fmin(1.5 * tiles + 64,
                     (double)solver->levels[0].x.tiles * solver->levels[0].y.tiles);
}

static int points_with_room(double points)
{
    return (int)fmin(3 * points + 512, INT_MAX / FS_POINT_REALS);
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
    const double field = (double)buffer_bytes(&plan, fs_device_real_size(device), FS_PHI);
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
    const fs_solver before = *solver;
    const size_t real = fs_device_real_size(solver->device);
    solver->tile_capacity =
        needs_tiles ? tiles_with_room(solver, ahead * tiles) : before.tile_capacity;
    solver->point_capacity =
        needs_points ? points_with_room(ahead * points) : before.point_capacity;
    for (fs_buffer_name name = 0; name < FS_BUFFERS; ++name) {
        FS_TRY(grow_buffer(solver->device, &solver->buffers[name],
                           buffer_bytes(&before, real, name), buffer_bytes(solver, real, name),
                           error));
    }
    for (int species = 0; species < solver->problem.model.count; ++species) {
        for (fs_species_buffer name = 0; name < FS_SPECIES_BUFFERS; ++name) {
            FS_TRY(grow_buffer(solver->device, &solver->species_buffers[species][name],
                               species_buffer_bytes(&before, species, name),
                               species_buffer_bytes(solver, species, name), error));
        }
    }
    return FS_OK;
}

/* A table's reaction is a rate in the user's time. */
static fs_status write_table(fs_solver *solver, const fs_table *table, fs_buffer *buffer,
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
    const fs_status status =
        fs_device_write_reals(solver->device, buffer, 0, FS_LENGTH(table->pieces) * FS_PIECE_REALS,
                              (const double *)pieces, error);
    free(pieces);
    return status;
}

static fs_status allocate_all(fs_solver *solver, fs_error *error)
{
    for (fs_buffer_name name = 0; name < FS_BUFFERS; ++name) {
        FS_TRY(fs_device_allocate(solver->device,
                                  buffer_bytes(solver, fs_device_real_size(solver->device), name),
                                  &solver->buffers[name], error));
    }
    for (int species = 0; species < solver->problem.model.count; ++species) {
        fs_buffer **own = solver->species_buffers[species];
        for (fs_species_buffer name = 0; name < FS_SPECIES_BUFFERS; ++name) {
            FS_TRY(fs_device_allocate(solver->device, species_buffer_bytes(solver, species, name),
                                      &own[name], error));
        }
        if (solver->problem.model.species[species].table != NULL) {
            FS_TRY(write_table(solver, solver->problem.model.species[species].table, own[FS_TABLE],
                               error));
        }
    }
    for (fs_level *level = solver->levels; level < solver->levels + solver->level_count; ++level) {
        for (fs_level_buffer name = level->is_finest ? FS_WX : FS_KINDS; name < FS_LEVEL_BUFFERS;
             ++name) {
            FS_TRY(fs_device_allocate(solver->device, level_buffer_bytes(level, name),
                                      &level->buffers[name], error));
        }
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

static fs_parameters constant_parameters(const fs_solver *solver)
{
    const fs_model *model = &solver->problem.model;
    const fs_grid *grid = &solver->problem.grid;
    const fs_units unit = solver->units;
    return (fs_parameters){.front_density = model->uf / unit.density,
                           .tension = model->gamma / grid->spacing / unit.density,
                           .species_count = model->count,
                           .held_left = grid->walls[FS_LEFT].density / unit.density,
                           .held_right = grid->walls[FS_RIGHT].density / unit.density,
                           .held_bottom = grid->walls[FS_BOTTOM].density / unit.density,
                           .held_top = grid->walls[FS_TOP].density / unit.density,
                           .diffusion_time = grid->spacing * grid->spacing /
                                             model->species->diffusivity / unit.time,
                           .x = solver->levels[0].x,
                           .y = solver->levels[0].y};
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
    solver->parameters = constant_parameters(solver);
    const fs_status status = allocate_all(solver, error);
    if (status != FS_OK) {
        fs_solver_free(solver);
        return status;
    }
    fs_take_in_hand(solver, FS_INSIDE);
    *created = solver;
    return FS_OK;
}

void fs_solver_free(fs_solver *solver)
{
    if (solver == NULL) {
        return;
    }
    for (fs_buffer_name name = 0; name < FS_BUFFERS; ++name) {
        fs_device_release(solver->device, &solver->buffers[name]);
    }
    solver->levels[0].buffers[FS_KINDS] = NULL;
    for (int species = 0; species < FS_MOST_SPECIES; ++species) {
        for (fs_species_buffer name = 0; name < FS_SPECIES_BUFFERS; ++name) {
            fs_device_release(solver->device, &solver->species_buffers[species][name]);
        }
    }
    for (int level = 0; level < solver->level_count; ++level) {
        for (fs_level_buffer name = 0; name < FS_LEVEL_BUFFERS; ++name) {
            fs_device_release(solver->device, &solver->levels[level].buffers[name]);
        }
    }
    free(solver);
}

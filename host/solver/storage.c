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
    if (name == FS_E && level->is_finest) {
        return 0;
    }
    return name == FS_KINDS ? (size_t)fs_level_blocks(level)
                            : (size_t)level->x.nodes * (size_t)level->y.nodes * sizeof(float);
}

static size_t buffer_bytes(const fs_solver *solver, size_t real, fs_buffer_name name)
{
    const fs_level *finest = solver->levels;
    const size_t nodes = (size_t)finest->x.nodes * (size_t)finest->y.nodes;
    const size_t tiles = (size_t)finest->x.tiles * (size_t)finest->y.tiles;
    const size_t band = (size_t)solver->tile_capacity * FS_TILE_NODES;
    const size_t points = (size_t)solver->point_capacity;
    const size_t chunks = (size_t)fs_level_chunks(finest);
    const size_t bytes[FS_BUFFERS] = {
        [FS_PHI] = nodes * real,
        [FS_U] = nodes * real,
        [FS_CHANGE] = nodes * sizeof(float),
        [FS_BEND] = nodes * sizeof(float),
        [FS_TALLY] = (size_t)fs_level_blocks(finest) * FS_TALLIES * real,
        [FS_FRONT_KINDS] = (size_t)fs_level_blocks(finest),
        [FS_TILES] = tiles * sizeof(int),
        [FS_SLOTS] = tiles * sizeof(int),
        [FS_OLD_SLOTS] = tiles * sizeof(int),
        [FS_MASKS] = tiles * 2 * sizeof(uint64_t),
        [FS_LIVE] = tiles,
        [FS_FIRST_POINTS] = tiles * sizeof(int),
        [FS_COUNTERS] = FS_COUNTS * sizeof(int),
        [FS_CHUNKS] = chunks * 3 * sizeof(int),
        [FS_CHUNK_SUMS] = (chunks / FS_CHUNKS_A_SUM + 1) * 3 * sizeof(int),
        [FS_RECORDS] = real * FS_MOST_PARTS * FS_RECORD_SIZE,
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

double fs_solver_memory(const fs_solver *solver)
{
    double bytes = 0;
    for (fs_buffer_name name = 0; name < FS_BUFFERS; ++name) {
        bytes += (double)buffer_bytes(solver, fs_device_real_size(solver->device), name);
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
static const char *size_obstacle(const fs_grid *grid, const fs_device *device, double *needed,
                                 double *available)
{
    const double nodes =
        (grid->cells_x + (double)FS_BLOCK_WIDTH) * (grid->cells_y + (double)FS_TILE);
    fs_solver plan = {.problem.grid = *grid, .device = (fs_device *)device};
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

fs_status fs_solver_check_size(const fs_grid *grid, const fs_device *device, fs_error *error)
{
    double needed = 0;
    double available = 0;
    const char *obstacle = size_obstacle(grid, device, &needed, &available);
    if (obstacle == NULL) {
        return FS_OK;
    }
    int fits = 0;
    for (int too_many = grid->cells_y; too_many - fits > 1;) {
        fs_grid coarser = *grid;
        coarser.cells_y = fits + (too_many - fits) / 2;
        coarser.cells_x = (int)ceil((double)grid->cells_x * coarser.cells_y / grid->cells_y);
        double ignored[2];
        *(size_obstacle(&coarser, device, ignored, ignored + 1) == NULL ? &fits : &too_many) =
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

static fs_status allocate_range(fs_solver *solver, fs_buffer_name first, fs_buffer_name end,
                                fs_error *error)
{
    for (fs_buffer_name name = first; name < end; ++name) {
        const size_t bytes = buffer_bytes(solver, fs_device_real_size(solver->device), name);
        FS_TRY(fs_device_allocate(solver->device, bytes, &solver->buffers[name], error));
    }
    return FS_OK;
}

/* Grows a range of buffers, and keeps what they hold. */
static fs_status grow_range(fs_solver *solver, fs_buffer_name first, fs_buffer_name end,
                            int *capacity, int new_capacity, fs_error *error)
{
    const int old_capacity = *capacity;
    for (fs_buffer_name name = first; name < end; ++name) {
        *capacity = old_capacity;
        const size_t bytes = buffer_bytes(solver, fs_device_real_size(solver->device), name);
        *capacity = new_capacity;
        const size_t new_bytes = buffer_bytes(solver, fs_device_real_size(solver->device), name);
        void *kept = calloc(new_bytes + 1, 1);
        if (kept == NULL) {
            return FS_OUT_OF_MEMORY(error);
        }
        fs_status status =
            fs_device_read(solver->device, solver->buffers[name], 0, bytes, kept, error);
        if (status == FS_OK) {
            status = allocate_range(solver, name, name + 1, error);
        }
        if (status == FS_OK) {
            status =
                fs_device_write(solver->device, solver->buffers[name], 0, new_bytes, kept, error);
        }
        free(kept);
        FS_TRY(status);
    }
    return FS_OK;
}

fs_status fs_solver_reserve(fs_solver *solver, int tiles, int points, fs_error *error)
{
    const double ahead = 1.25; /* so that a growing front reallocates seldom */
    if (tiles_with_room(solver, tiles) > solver->tile_capacity) {
        FS_TRY(grow_range(solver, FS_MOTION, FS_LINKS, &solver->tile_capacity,
                          tiles_with_room(solver, ahead * tiles), error));
    }
    if (points_with_room(points) > solver->point_capacity) {
        FS_TRY(grow_range(solver, FS_LINKS, FS_BUFFERS, &solver->point_capacity,
                          points_with_room(ahead * points), error));
    }
    return FS_OK;
}

static fs_status allocate_all(fs_solver *solver, fs_error *error)
{
    FS_TRY(allocate_range(solver, 0, FS_BUFFERS, error));
    for (fs_level *level = solver->levels; level < solver->levels + solver->level_count; ++level) {
        for (fs_level_buffer name = 0; name < FS_LEVEL_BUFFERS; ++name) {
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
                      fs_power_of_two(length * length / problem->model.diffusivity),
                      fs_power_of_two(problem->model.capacity)};
}

static fs_parameters constant_parameters(const fs_solver *solver)
{
    const fs_model *model = &solver->problem.model;
    const fs_grid *grid = &solver->problem.grid;
    const fs_units unit = solver->units;
    const double speed_unit = unit.length / unit.time;
    return (fs_parameters){.front_density = model->uf / unit.density,
                           .tension = model->gamma / grid->spacing / unit.density,
                           .stefan = model->kappa / grid->spacing * unit.density / speed_unit,
                           .growth = model->growth * unit.time,
                           .crowding = unit.density / model->capacity,
                           .held_left = grid->walls[FS_LEFT].density / unit.density,
                           .held_right = grid->walls[FS_RIGHT].density / unit.density,
                           .held_bottom = grid->walls[FS_BOTTOM].density / unit.density,
                           .held_top = grid->walls[FS_TOP].density / unit.density,
                           .diffusion_time =
                               grid->spacing * grid->spacing / model->diffusivity / unit.time,
                           .peclet_per_speed = grid->spacing / model->diffusivity * speed_unit,
                           .x = solver->levels[0].x,
                           .y = solver->levels[0].y};
}

fs_status fs_solver_create(const fs_problem *problem, fs_device *device, fs_solver **created,
                           fs_error *error)
{
    *created = NULL;
    FS_TRY(fs_solver_check_size(&problem->grid, device, error));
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
    for (int level = 0; level < solver->level_count; ++level) {
        for (fs_level_buffer name = 0; name < FS_LEVEL_BUFFERS; ++name) {
            fs_device_release(solver->device, &solver->levels[level].buffers[name]);
        }
    }
    free(solver);
}

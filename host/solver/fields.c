/* Moves fields between the host and the device. */
#include "solver/internal.h"

#include <stdlib.h>
#include <string.h>

int fs_solver_block_rows(const fs_grid *grid, int first_row)
{
    const int rows = fs_divide_up(1 << 17, fs_grid_nx(grid));
    return rows < fs_grid_ny(grid) - first_row ? rows : fs_grid_ny(grid) - first_row;
}

size_t fs_solver_block_nodes(const fs_grid *grid)
{
    return (size_t)fs_solver_block_rows(grid, 0) * (size_t)fs_grid_nx(grid);
}

fs_pool *fs_solver_pool(const fs_solver *solver)
{
    return solver->device->pool;
}

typedef struct {
    fs_buffer *memory;
    double unit;
    size_t in_band, offset; /* the reals of a band node, or 0 for a field of the whole grid */
} field_place;

static field_place place_of(const fs_solver *solver, fs_field field)
{
    const fs_buffers *b = &solver->buffers;
    const fs_population *own = &solver->species[field >= FS_FIELD_V];
    const double speed = solver->units.length / solver->units.time;
    switch (field) {
    case FS_FIELD_PHI:
        return (field_place){b->phi.memory, 1, 0, 0};
    case FS_FIELD_U:
    case FS_FIELD_V:
        return (field_place){own->u.memory, solver->units.density, 0, 0};
    case FS_FIELD_CHANGE:
    case FS_FIELD_V_CHANGE:
        return (field_place){own->change.memory, 1, 0, 0};
    case FS_FIELD_BEND:
    case FS_FIELD_V_BEND:
        return (field_place){own->bend.memory, 1, 0, 0};
    case FS_FIELD_SPEED:
        return (field_place){b->motion.memory, speed, FS_REALS_IN(fs_motion), 0};
    case FS_FIELD_ACCELERATION:
        return (field_place){b->motion.memory, speed / solver->units.time, FS_REALS_IN(fs_motion),
                             1};
    default:
        return (field_place){own->band_slopes.memory, 1, 1, 0};
    }
}

bool fs_solver_has_field(const fs_solver *solver, fs_field field)
{
    const int species = field >= FS_FIELD_V;
    return species < solver->problem.model.count &&
           ((field != FS_FIELD_SLOPE && field != FS_FIELD_V_SLOPE) ||
            fs_has_motility(solver->problem.model.species[species].table));
}

bool fs_field_is_single(fs_field field)
{
    return field == FS_FIELD_CHANGE || field == FS_FIELD_BEND || field == FS_FIELD_V_CHANGE ||
           field == FS_FIELD_V_BEND;
}

static size_t item_size(const fs_solver *solver, fs_field field)
{
    return fs_field_is_single(field) ? sizeof(float) : fs_device_real_size(solver->device);
}

/* The part of the band that covers some rows. Slots rise with the tiles, so it is one range. */
typedef struct {
    field_place place;
    int *slots;
    int first_tile_row, first_slot;
    double *motion;
    size_t reals;
} band_part;

static size_t first_real(const band_part *part)
{
    return (size_t)part->first_slot * FS_TILE_NODES * part->place.in_band;
}

static fs_status read_band_part(const fs_solver *solver, int first_row, int rows, band_part *part,
                                fs_error *error)
{
    const size_t across = (size_t)solver->grid.x.tiles;
    part->first_tile_row = first_row / FS_TILE;
    const size_t tiles =
        (size_t)(fs_divide_up(first_row + rows, FS_TILE) - part->first_tile_row) * across;
    part->slots = calloc(tiles, sizeof(int));
    if (part->slots == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    FS_TRY(fs_device_read(solver->device, solver->buffers.slots.memory,
                          (size_t)part->first_tile_row * across * sizeof(int), tiles * sizeof(int),
                          part->slots, error));
    for (size_t tile = tiles; tile-- > 0;) {
        if (part->slots[tile] != FS_NONE) {
            part->first_slot = part->slots[tile];
            part->reals += (size_t)FS_TILE_NODES * part->place.in_band;
        }
    }
    part->motion = calloc(part->reals + 1, sizeof(double));
    if (part->motion == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    return fs_device_read_reals(solver->device, part->place, first_real(part), part->reals,
                                part->motion, error);
}

/* Where a node's value lies in the part; NULL outside the band. */
static double *motion_at(const fs_solver *solver, const band_part *part, int i, int j)
{
    const int slot =
        part->slots[(j / FS_TILE - part->first_tile_row) * solver->grid.x.tiles + i / FS_TILE];
    if (slot == FS_NONE) {
        return NULL;
    }
    const int entry =
        (slot - part->first_slot) * FS_TILE_NODES + j % FS_TILE * FS_TILE + i % FS_TILE;
    return part->motion + (size_t)entry * part->place.in_band + part->place.offset;
}

/* Exactly one of `from` and `to` is given. */
static fs_status move_band_field(const fs_solver *solver, fs_field field, int first_row, int rows,
                                 const double *from, double *to, fs_error *error)
{
    band_part part = {.place = place_of(solver, field)};
    fs_status status = read_band_part(solver, first_row, rows, &part, error);
    const int nx = solver->grid.x.nodes;
    if (to != NULL) {
        memset(to, 0, (size_t)rows * (size_t)nx * sizeof *to);
    }
    for (int j = first_row; status == FS_OK && j < first_row + rows; ++j) {
        for (int i = 0; i < nx; ++i) {
            double *value = motion_at(solver, &part, i, j);
            const size_t k = (size_t)(j - first_row) * (size_t)nx + (size_t)i;
            if (value == NULL) {
                i += FS_TILE - 1;
            } else if (to != NULL) {
                to[k] = *value;
            } else if (from != NULL) {
                *value = from[k];
            }
        }
    }
    if (status == FS_OK && to == NULL) {
        status = fs_device_write_reals(solver->device, part.place, first_real(&part), part.reals,
                                       part.motion, error);
    }
    free(part.slots);
    free(part.motion);
    return status;
}

static void convert(const fs_solver *solver, fs_field field, bool to_device, int rows,
                    double *values)
{
    const double unit = place_of(solver, field).unit;
    const double factor = to_device ? 1 / unit : unit;
    const size_t count = (size_t)rows * (size_t)solver->grid.x.nodes;
    for (size_t k = 0; factor != 1 && k < count; ++k) {
        values[k] *= factor;
    }
}

fs_status fs_solver_write(fs_solver *solver, fs_field field, int first_row, int rows,
                          double *values, fs_error *error)
{
    const size_t nx = (size_t)solver->grid.x.nodes;
    convert(solver, field, true, rows, values);
    return place_of(solver, field).in_band > 0
               ? move_band_field(solver, field, first_row, rows, values, NULL, error)
               : fs_device_write_values(solver->device, place_of(solver, field).memory,
                                        item_size(solver, field), (size_t)first_row * nx,
                                        (size_t)rows * nx, values, error);
}

fs_status fs_solver_read(const fs_solver *solver, fs_field field, int first_row, int rows,
                         double *values, fs_error *error)
{
    const size_t nx = (size_t)solver->grid.x.nodes;
    FS_TRY(place_of(solver, field).in_band > 0
               ? move_band_field(solver, field, first_row, rows, NULL, values, error)
               : fs_device_read_values(solver->device, place_of(solver, field).memory,
                                       item_size(solver, field), (size_t)first_row * nx,
                                       (size_t)rows * nx, values, error));
    convert(solver, field, false, rows, values);
    return FS_OK;
}

fs_status fs_solver_sample(const fs_solver *solver, int species, int width, int height,
                           float *pixels, fs_error *error)
{
    const size_t count = (size_t)width * (size_t)height;
    const fs_population *own = &solver->species[species];
    const fs_grid *grid = &solver->problem.grid;
    const fs_extent extent = {(size_t)width, (size_t)height, 0};
    fs_float_buffer image = {NULL};
    fs_status status =
        fs_device_allocate(solver->device, count * sizeof(float), &image.memory, error);
    if (status == FS_OK) {
        status =
            LAUNCH(sample_density, extent, .grid = solver->grid, .species = own->law,
                   .width = width, .height = height, .pixel_x = (double)grid->cells_x / width,
                   .pixel_y = (double)grid->cells_y / height, .unit = solver->units.density,
                   .phi = solver->buffers.phi, .u = own->u, .table = own->table, .image = image);
    }
    if (status == FS_OK) {
        status =
            fs_device_read(solver->device, image.memory, 0, count * sizeof(float), pixels, error);
    }
    fs_device_release(solver->device, &image.memory);
    return status;
}

fs_status fs_solver_read_visible(const fs_solver *solver, fs_field field, int first_row, int rows,
                                 double *values, fs_error *error)
{
    const fs_problem *problem = &solver->problem;
    const size_t count = (size_t)rows * (size_t)fs_grid_nx(&problem->grid);
    double *phi = calloc(count, sizeof *phi);
    if (phi == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    fs_status status = fs_solver_read(solver, FS_FIELD_PHI, first_row, rows, phi, error);
    if (status == FS_OK && field != FS_FIELD_PHI) {
        status = fs_solver_read(solver, field, first_row, rows, values, error);
    }
    for (size_t k = 0; status == FS_OK && k < count; ++k) {
        values[k] =
            field == FS_FIELD_PHI ? phi[k] * problem->grid.spacing
            : (phi[k] < 0) != (field == FS_FIELD_V)
                ? fs_table_density(problem->model.species[field == FS_FIELD_V].table, values[k])
                : problem->model.uf;
    }
    free(phi);
    return status;
}

fs_status fs_solver_census(const fs_solver *solver, int depth, fs_census *census, fs_error *error)
{
    const fs_mesh grid = solver->levels[depth].grid;
    const int across = fs_divide_up(grid.x.nodes, FS_BLOCK_WIDTH);
    const int count =
        depth < solver->levels_in_use ? (int)fs_level_blocks(&solver->levels[depth]) : 0;
    *census = (fs_census){0, 0, solver->band_tiles * FS_TILE_NODES,
                          solver->grid.x.tiles * solver->grid.y.tiles, solver->state.front_points};
    fs_block_kind *kinds = calloc((size_t)count + 1, 1);
    fs_buffer *buffer = (depth == 0 ? solver->species->kinds : solver->levels[depth].kinds).memory;
    const fs_status status =
        kinds == NULL ? FS_OUT_OF_MEMORY(error)
                      : fs_device_read(solver->device, buffer, 0, (size_t)count, kinds, error);
    for (int k = 0; status == FS_OK && k < count; ++k) {
        const double nodes = fmin(FS_BLOCK_WIDTH, grid.x.nodes - k % across * FS_BLOCK_WIDTH) *
                             fmin(FS_TILE, grid.y.nodes - floor((double)k / across) * FS_TILE);
        census->occupied += kinds[k] != FS_BLOCK_VACANT ? nodes : 0;
        census->mixed += kinds[k] == FS_BLOCK_MIXED ? nodes : 0;
    }
    free(kinds);
    return status;
}

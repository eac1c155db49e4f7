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

static fs_buffer *whole_grid_buffer(const fs_solver *solver, fs_field field)
{
    fs_buffer *const buffers[FS_FIELDS] = {B(PHI), B(U), B(CHANGE), B(BEND)};
    return buffers[field];
}

static size_t item_size(const fs_solver *solver, fs_field field)
{
    return field < FS_FIELD_CHANGE ? fs_device_real_size(solver->device) : sizeof(float);
}

/* The part of the band that covers some rows. Slots rise with the tiles, so it is one range. */
typedef struct {
    int *slots;
    int first_tile_row, first_slot;
    double *motion;
    size_t reals;
} band_part;

static size_t first_real(const band_part *part)
{
    return (size_t)part->first_slot * FS_TILE_NODES * FS_MOTION_REALS;
}

static fs_status read_band_part(const fs_solver *solver, int first_row, int rows, band_part *part,
                                fs_error *error)
{
    const size_t across = (size_t)solver->parameters.x.tiles;
    part->first_tile_row = first_row / FS_TILE;
    const size_t tiles =
        (size_t)(fs_divide_up(first_row + rows, FS_TILE) - part->first_tile_row) * across;
    part->slots = calloc(tiles, sizeof(int));
    if (part->slots == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    FS_TRY(fs_device_read(solver->device, B(SLOTS),
                          (size_t)part->first_tile_row * across * sizeof(int), tiles * sizeof(int),
                          part->slots, error));
    for (size_t tile = tiles; tile-- > 0;) {
        if (part->slots[tile] != FS_NONE) {
            part->first_slot = part->slots[tile];
            part->reals += (size_t)FS_TILE_NODES * FS_MOTION_REALS;
        }
    }
    part->motion = calloc(part->reals + 1, sizeof(double));
    if (part->motion == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    return fs_device_read_reals(solver->device, B(MOTION), first_real(part), part->reals,
                                part->motion, error);
}

/* Where a node's speed or acceleration lies in the part; NULL outside the band. */
static double *motion_at(const fs_solver *solver, const band_part *part, fs_field field, int i,
                         int j)
{
    const int slot = part->slots[(j / FS_TILE - part->first_tile_row) * solver->parameters.x.tiles +
                                 i / FS_TILE];
    if (slot == FS_NONE) {
        return NULL;
    }
    const int entry =
        (slot - part->first_slot) * FS_TILE_NODES + j % FS_TILE * FS_TILE + i % FS_TILE;
    return part->motion + (size_t)entry * FS_MOTION_REALS + (field - FS_FIELD_SPEED);
}

/* Exactly one of `from` and `to` is given. */
static fs_status move_band_field(const fs_solver *solver, fs_field field, int first_row, int rows,
                                 const double *from, double *to, fs_error *error)
{
    band_part part = {0};
    fs_status status = read_band_part(solver, first_row, rows, &part, error);
    const int nx = solver->parameters.x.nodes;
    if (to != NULL) {
        memset(to, 0, (size_t)rows * (size_t)nx * sizeof *to);
    }
    for (int j = first_row; status == FS_OK && j < first_row + rows; ++j) {
        for (int i = 0; i < nx; ++i) {
            double *value = motion_at(solver, &part, field, i, j);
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
        status = fs_device_write_reals(solver->device, B(MOTION), first_real(&part), part.reals,
                                       part.motion, error);
    }
    free(part.slots);
    free(part.motion);
    return status;
}

static void convert(const fs_solver *solver, fs_field field, bool to_device, int rows,
                    double *values)
{
    const fs_units unit = solver->units;
    const double speed = unit.length / unit.time;
    const double units[FS_FIELDS] = {1, unit.density, 1, 1, speed, speed / unit.time};
    const double factor = to_device ? 1 / units[field] : units[field];
    const size_t count = (size_t)rows * (size_t)solver->parameters.x.nodes;
    for (size_t k = 0; factor != 1 && k < count; ++k) {
        values[k] *= factor;
    }
}

fs_status fs_solver_write(fs_solver *solver, fs_field field, int first_row, int rows,
                          double *values, fs_error *error)
{
    const size_t nx = (size_t)solver->parameters.x.nodes;
    convert(solver, field, true, rows, values);
    return field >= FS_FIELD_SPEED
               ? move_band_field(solver, field, first_row, rows, values, NULL, error)
               : fs_device_write_values(solver->device, whole_grid_buffer(solver, field),
                                        item_size(solver, field), (size_t)first_row * nx,
                                        (size_t)rows * nx, values, error);
}

fs_status fs_solver_read(const fs_solver *solver, fs_field field, int first_row, int rows,
                         double *values, fs_error *error)
{
    const size_t nx = (size_t)solver->parameters.x.nodes;
    FS_TRY(field >= FS_FIELD_SPEED
               ? move_band_field(solver, field, first_row, rows, NULL, values, error)
               : fs_device_read_values(solver->device, whole_grid_buffer(solver, field),
                                       item_size(solver, field), (size_t)first_row * nx,
                                       (size_t)rows * nx, values, error));
    convert(solver, field, false, rows, values);
    return FS_OK;
}

fs_status fs_solver_sample(const fs_solver *solver, int width, int height, float *pixels,
                           fs_error *error)
{
    const size_t count = (size_t)width * (size_t)height;
    fs_parameters p = solver->parameters;
    p.other_x = p.x;
    p.other_y = p.y;
    p.x.nodes = width;
    p.y.nodes = height;
    p.pixel_unit = solver->units.density;
    p.pixel_x = (double)solver->problem.grid.cells_x / width;
    p.pixel_y = (double)solver->problem.grid.cells_y / height;
    fs_buffer *image = NULL;
    fs_status status = fs_device_allocate(solver->device, count * sizeof(float), &image, error);
    if (status == FS_OK) {
        status = fs_device_launch(solver->device, FS_KERNEL_sample_density, &p, (size_t)width,
                                  (size_t)height, FS_BUFFER_LIST(B(PHI), B(U), image), error);
    }
    if (status == FS_OK) {
        status = fs_device_read(solver->device, image, 0, count * sizeof(float), pixels, error);
    }
    fs_device_release(solver->device, &image);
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
    if (status == FS_OK && field == FS_FIELD_U) {
        status = fs_solver_read(solver, field, first_row, rows, values, error);
    }
    for (size_t k = 0; status == FS_OK && k < count; ++k) {
        values[k] = field == FS_FIELD_PHI ? phi[k] * problem->grid.spacing
                    : phi[k] < 0          ? values[k]
                                          : problem->model.uf;
    }
    free(phi);
    return status;
}

/* Moves arrays between the host and the device, as they are stored. */
#include "solver/internal.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    fs_buffer *memory;
    double unit;
    size_t in_band, offset; /* the reals of a band node, or 0 for an array of the whole grid */
} array_place;

static array_place place_of(const fs_solver *solver, fs_array array)
{
    const fs_device_field *field = &solver->fields[array.row];
    const double speed = solver->units.length / solver->units.time;
    const array_place places[FS_ARRAY_KINDS] = {
        [FS_ARRAY_PHI] = {solver->band.phi.memory, 1, 0, 0},
        [FS_ARRAY_VALUE] = {field->u.memory, field->unit, 0, 0},
        [FS_ARRAY_CHANGE] = {field->change.memory, 1, 0, 0},
        [FS_ARRAY_SECOND_CHANGE] = {field->second_change.memory, 1, 0, 0},
        [FS_ARRAY_SPEED] = {solver->band.motion.memory, speed, FS_REALS_IN(fs_motion), 0},
        [FS_ARRAY_ACCELERATION] = {solver->band.motion.memory, speed / solver->units.time,
                                   FS_REALS_IN(fs_motion), 1},
        [FS_ARRAY_SLOPE] = {field->band_slopes.memory, 1, 1, 0}};
    return places[array.kind];
}

bool fs_array_is_single(fs_array array)
{
    return array.kind == FS_ARRAY_CHANGE || array.kind == FS_ARRAY_SECOND_CHANGE;
}

bool fs_is_on_all_levels(fs_array array)
{
    return array.kind == FS_ARRAY_VALUE || fs_array_is_single(array);
}

bool fs_solver_has_array(const fs_solver *solver, fs_array array)
{
    return array.kind == FS_ARRAY_SLOPE ? solver->problem.model.fields[array.row].table != NULL
                                        : array.row == 0 || fs_is_on_all_levels(array);
}

static size_t item_size(const fs_solver *solver, fs_array array)
{
    return fs_array_is_single(array) ? sizeof(float) : fs_device_real_size(solver->device);
}

int fs_solver_stored_blocks(const fs_solver *solver, fs_array array)
{
    return (fs_is_on_all_levels(array) ? fs_graded_slots(solver, 0) : solver->levels->slots).count;
}

/* The part of the band that lies in some blocks. Slots rise with the tiles, so it is one range. */
typedef struct {
    array_place place;
    int *slots;
    size_t tiles, first_real, reals;
    double *values;
} band_part;

static fs_status read_band_part(const fs_solver *solver, int first, band_part *part,
                                fs_error *error)
{
    const size_t tile_reals = FS_TILE_NODES * part->place.in_band;
    part->slots = calloc(part->tiles + 1, sizeof(int));
    if (part->slots == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    FS_TRY(fs_device_read(solver->device, solver->band.slots.memory,
                          (size_t)(FS_FIRST_SLOT + first) * FS_BLOCK_TILES * sizeof(int),
                          part->tiles * sizeof(int), part->slots, error));
    for (size_t tile = part->tiles; tile-- > 0;) {
        if (part->slots[tile] != FS_NONE) {
            part->first_real = (size_t)part->slots[tile] * tile_reals;
            part->reals += tile_reals;
        }
    }
    part->values = calloc(part->reals + 1, sizeof(double));
    if (part->values == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    return fs_device_read_reals(solver->device, part->place, part->first_real, part->reals,
                                part->values, error);
}

static void exchange_tile(const band_part *part, size_t tile, bool to_device, double *blocks)
{
    const size_t across = FS_BLOCK / FS_TILE;
    double *corner = blocks + tile / across * FS_TILE * FS_BLOCK + tile % across * FS_TILE;
    for (size_t place = 0; place < FS_TILE_NODES; ++place) {
        const size_t entry = (size_t)part->slots[tile] * FS_TILE_NODES + place;
        double *in_band =
            part->values + entry * part->place.in_band + part->place.offset - part->first_real;
        double *in_block = corner + place / FS_TILE * FS_BLOCK + place % FS_TILE;
        *(to_device ? in_band : in_block) = *(to_device ? in_block : in_band);
    }
}

/* Outside the band such an array is 0. */
static fs_status move_band_array(const fs_solver *solver, fs_array array, int first, int count,
                                 bool to_device, double *values, fs_error *error)
{
    band_part part = {.place = place_of(solver, array), .tiles = (size_t)count * FS_BLOCK_TILES};
    fs_status status = read_band_part(solver, first, &part, error);
    if (!to_device) {
        memset(values, 0, (size_t)count * FS_BLOCK_NODES * sizeof *values);
    }
    for (size_t tile = 0; status == FS_OK && tile < part.tiles; ++tile) {
        if (part.slots[tile] != FS_NONE) {
            exchange_tile(&part, tile, to_device, values);
        }
    }
    if (status == FS_OK && to_device) {
        status = fs_device_write_reals(solver->device, part.place, part.first_real, part.reals,
                                       part.values, error);
    }
    free(part.slots);
    free(part.values);
    return status;
}

static void scale(double *values, int blocks, double factor)
{
    for (size_t k = 0; factor != 1 && k < (size_t)blocks * FS_BLOCK_NODES; ++k) {
        values[k] *= factor;
    }
}

fs_status fs_solver_write_blocks(fs_solver *solver, fs_array array, int first, int count,
                                 double *values, fs_error *error)
{
    const array_place place = place_of(solver, array);
    scale(values, count, 1 / place.unit);
    return place.in_band > 0
               ? move_band_array(solver, array, first, count, true, values, error)
               : fs_device_write_values(solver->device, place.memory, item_size(solver, array),
                                        (size_t)(FS_FIRST_SLOT + first) * FS_BLOCK_NODES,
                                        (size_t)count * FS_BLOCK_NODES, values, error);
}

fs_status fs_solver_read_blocks(const fs_solver *solver, fs_array array, int first, int count,
                                double *values, fs_error *error)
{
    const array_place place = place_of(solver, array);
    FS_TRY(place.in_band > 0
               ? move_band_array(solver, array, first, count, false, values, error)
               : fs_device_read_values(solver->device, place.memory, item_size(solver, array),
                                       (size_t)(FS_FIRST_SLOT + first) * FS_BLOCK_NODES,
                                       (size_t)count * FS_BLOCK_NODES, values, error));
    scale(values, count, place.unit);
    return FS_OK;
}

fs_status fs_solver_sample_later(const fs_solver *solver, fs_sampling how, fs_shade_buffer image,
                                 fs_shade *pixels, fs_error *error)
{
    const fs_device_field *field = &solver->fields[how.row];
    const fs_grid *grid = &solver->problem.grid;
    const fs_extent extent = {(size_t)how.width, (size_t)how.height, 0};
    const double unit = field->unit;
    FS_TRY(LAUNCH(sample_density, extent, LEVELS, PHI, .field = field->equation, .width = how.width,
                  .height = how.height, .pixel_x = (double)grid->cells_x / how.width,
                  .pixel_y = (double)grid->cells_y / how.height, .low = (float)(how.low / unit),
                  .shades_a_unit = (float)((how.shades - 1) / ((how.high - how.low) / unit)),
                  .vacant = how.shades, .u = field->u, .table = field->table, .image = image));
    return fs_device_read_later(solver->device, image.memory, 0,
                                extent.columns * extent.rows * sizeof *pixels, pixels, error);
}

fs_status fs_solver_sample(const fs_solver *solver, fs_sampling how, fs_shade *pixels,
                           fs_error *error)
{
    fs_shade_buffer image = {NULL};
    fs_status status =
        fs_device_allocate(solver->device, (size_t)how.width * (size_t)how.height * sizeof *pixels,
                           &image.memory, error);
    if (status == FS_OK) {
        status = fs_device_await(solver->device,
                                 fs_solver_sample_later(solver, how, image, pixels, error), error);
    }
    fs_device_release(solver->device, &image.memory);
    return status;
}

/* The stages of a step that move the front, and find it again. */
#include "solver/internal.h"

static fs_status mark_crossings(fs_solver *solver, fs_phase phase, fs_error *error)
{
    const fs_band_buffers *band = &solver->band;
    const fs_slots finest = solver->levels->slots;
    const int tiles = phase <= FS_LOADED ? finest.count * FS_BLOCK_TILES : solver->band_tiles;
    return LAUNCH(mark_crossings, fs_items(tiles), FINEST, .block_count = fs_end_of(finest),
                  .is_loaded = phase <= FS_LOADED, .is_raw = phase == FS_RAW,
                  .blocks = solver->grid.blocks, TILES, PHI, SHORE, .crossings = band->crossings,
                  .live = band->live);
}

fs_status fs_front_advect(fs_solver *solver, fs_step step, fs_error *error)
{
    const fs_band_buffers *band = &solver->band;
    const fs_extent tiles = fs_items(solver->capacity.tiles);
    FS_TRY(LAUNCH(advect_predict, tiles, FINEST, .step = step, TILES, .motion = band->motion, PHI,
                  .stage = solver->scratch.band_reals));
    FS_TRY(LAUNCH(advect_correct, tiles, FINEST, .step = step,
                  .has_outside = fs_row_on(&solver->problem.model, FS_OUTSIDE) >= 0, TILES,
                  .slots = band->slots, .motion = band->motion, .stage = solver->scratch.band_reals,
                  SHORE, PHI));
    FS_TRY(fs_mirror_level_set(solver, false, false, error));
    return mark_crossings(solver, FS_STEPPED, error);
}

static fs_status number_band(fs_solver *solver, fs_error *error)
{
    fs_band_buffers *band = &solver->band;
    const int count = fs_end_of(solver->levels->slots);
    fs_swap(&band->slots.memory, &band->old_slots.memory);
    FS_TRY(LAUNCH(choose_tiles, fs_items(count), FINEST, .block_count = count,
                  .blocks = solver->grid.blocks, .live = band->live, .crossings = band->crossings,
                  PHI, .block_counts = band->block_counts));
    FS_TRY(LAUNCH(sum_chunks, fs_items(fs_divide_up(count, FS_BLOCKS_A_SUM)), .block_count = count,
                  .block_counts = band->block_counts, .sums = band->sums));
    return LAUNCH(number_band, fs_items(count), .block_count = count,
                  .tile_capacity = solver->capacity.tiles,
                  .point_capacity = solver->capacity.points, .blocks = solver->grid.blocks,
                  .block_counts = band->block_counts, .sums = band->sums, TILES,
                  .slots = band->slots, .crossings = band->crossings, .links = solver->front.links);
}

static fs_status flatten_far_field(fs_solver *solver, fs_error *error)
{
    const fs_band_buffers *band = &solver->band;
    const int count = solver->levels->slots.count;
    FOR_EACH_DEVICE_FIELD (field) {
        FS_TRY(LAUNCH(flatten_far_field, fs_items(count), PHI, .mesh = field->levels[0],
                      .field = field->equation, .count = count, .blocks = solver->grid.blocks,
                      .slots = band->slots, .u = field->u, .walls = field->walls));
    }
    return FS_OK;
}

/* With no room, numbering only counts the band, and empties it. */
fs_status fs_front_list_loaded(fs_solver *solver, fs_phase phase, fs_error *error)
{
    const fs_band_buffers *band = &solver->band;
    for (int pass = 0; pass < 2; ++pass) {
        FS_TRY(mark_crossings(solver, phase, error));
        FS_TRY(number_band(solver, error));
        int counts[FS_COUNTS];
        FS_TRY(
            fs_device_read(solver->device, band->counts.memory, 0, sizeof counts, counts, error));
        solver->band_tiles = counts[FS_COUNT_NEEDED_TILES];
        solver->state.front_points = counts[FS_COUNT_NEEDED_POINTS];
        FS_TRY(fs_solver_reserve(solver, error));
    }
    return flatten_far_field(solver, error);
}

static fs_status move_band_array(fs_solver *solver, int shift, int reals, fs_buffer **array,
                                 fs_buffer **scratch, fs_error *error)
{
    const fs_band_buffers *band = &solver->band;
    fs_swap(array, scratch);
    return LAUNCH(move_band, fs_items(solver->band_tiles * FS_TILE_NODES), .mesh = solver->mesh,
                  .old_directory = solver->grid.old_directory, .shift = shift, .reals = reals,
                  TILES, .old_slots = band->old_slots, .from.memory = *scratch,
                  .to.memory = *array);
}

fs_status fs_front_move(fs_solver *solver, int shift, fs_error *error)
{
    fs_band_buffers *band = &solver->band;
    FS_TRY(mark_crossings(solver, FS_LOADED, error));
    FS_TRY(number_band(solver, error));
    FS_TRY(move_band_array(solver, shift, FS_REALS_IN(fs_motion), &band->motion.memory,
                           &solver->scratch.motion.memory, error));
    FOR_EACH_DEVICE_FIELD (field) {
        if (field->equation.has_motility) {
            FS_TRY(move_band_array(solver, shift, 1, &field->band_slopes.memory,
                                   &solver->scratch.band_reals.memory, error));
        }
    }
    return shift == 0 ? FS_OK : flatten_far_field(solver, error);
}

/* From the listed edges to linked points with their curvature. */
fs_status fs_front_trace(fs_solver *solver, fs_phase phase, fs_error *error)
{
    const fs_band_buffers *band = &solver->band;
    const fs_extent points = fs_items(solver->state.front_points);
    FS_TRY(LAUNCH(find_crossings, points, FINEST, .is_loaded = phase <= FS_LOADED,
                  .counts = band->counts, .old_slots = band->old_slots, PHI, .motion = band->motion,
                  POINTS));
    FS_TRY(LAUNCH(link_crossings, points, FINEST, .counts = band->counts,
                  .crossings = band->crossings, PHI, SHORE, POINTS));
    return LAUNCH(measure_curvature, points, FINEST, .is_raw = phase == FS_RAW,
                  .counts = band->counts, PHI, POINTS);
}

/* In cells. The curvature must not see the ripples that the filter freezes, so its window grows
 * with the filter. Under five cells, a corner can pin the front. */
static double tension_reach(double filter_length)
{
    const double least = 5;
    const double most = 1000; /* which bounds a point's work */
    return fmin(fmax(4 + filter_length / 2, least), most);
}

fs_status fs_front_locate(fs_solver *solver, fs_phase phase, double dt, fs_error *error)
{
    const fs_band_buffers *band = &solver->band;
    const fs_extent points = fs_items(solver->state.front_points);
    const bool has_tension = solver->problem.model.gamma != 0;
    FS_TRY(number_band(solver, error));
    FS_TRY(fs_front_trace(solver, phase, error));
    solver->filter_length = fs_tension_filter(solver, dt);
    FS_TRY(LAUNCH(prepare_arcs, points, FINEST, SHORE, .has_tension = has_tension,
                  .filter_length = solver->filter_length, .counts = band->counts, POINTS,
                  .arcs = solver->front.arcs, .base = solver->front.base));
    if (has_tension) {
        FS_TRY(LAUNCH(average_curvature, points, .reach = tension_reach(solver->filter_length),
                      .counts = band->counts, POINTS, .arcs = solver->front.arcs));
    }
    FS_TRY(LAUNCH(find_closest_points, fs_items(solver->capacity.tiles), FINEST,
                  .is_raw = phase == FS_RAW, TILES, .crossings = band->crossings, POINTS,
                  .arcs = solver->front.arcs, PHI, SHORE, FEET, .near = band->near));
    return fs_mirror_level_set(solver, false, true, error);
}

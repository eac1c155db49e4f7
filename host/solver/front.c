/* The stages of a step that move the front, and find it again. */
#include "solver/internal.h"

static fs_status mark_crossings(fs_solver *solver, fs_phase phase, fs_error *error)
{
    const fs_buffers *b = &solver->buffers;
    const fs_slots finest = solver->levels->slots;
    const int tiles = phase <= FS_LOADED ? finest.count * FS_BLOCK_TILES : solver->band_tiles;
    return LAUNCH(mark_crossings, fs_items(tiles), FINEST, .block_count = fs_end_of(finest),
                  .is_loaded = phase <= FS_LOADED, .is_raw = phase == FS_RAW, .blocks = b->blocks,
                  .counts = b->counts, .tiles = b->tiles, .phi = b->phi, .masks = b->masks,
                  .live = b->live);
}

fs_status fs_front_advect(fs_solver *solver, fs_step step, fs_error *error)
{
    const fs_buffers *b = &solver->buffers;
    const fs_extent tiles = fs_items(solver->capacity.tiles);
    FS_TRY(LAUNCH(advect_predict, tiles, FINEST, .step = step, .counts = b->counts,
                  .tiles = b->tiles, .motion = b->motion, .phi = b->phi, .stage = b->stage));
    FS_TRY(LAUNCH(advect_correct, tiles, FINEST, .step = step,
                  .has_outside = solver->species->law.has_partner, .counts = b->counts,
                  .tiles = b->tiles, .slots = b->slots, .motion = b->motion, .stage = b->stage,
                  .phi = b->phi));
    return mark_crossings(solver, FS_STEPPED, error);
}

static fs_status number_band(fs_solver *solver, fs_error *error)
{
    fs_buffers *b = &solver->buffers;
    const int count = fs_end_of(solver->levels->slots);
    fs_swap(&b->slots.memory, &b->old_slots.memory);
    FS_TRY(LAUNCH(choose_tiles, fs_items(count), FINEST, .block_count = count, .blocks = b->blocks,
                  .live = b->live, .masks = b->masks, .phi = b->phi, .contents = b->contents,
                  .block_counts = b->block_counts));
    FS_TRY(LAUNCH(sum_chunks, fs_items(fs_divide_up(count, FS_BLOCKS_A_SUM)), .block_count = count,
                  .block_counts = b->block_counts, .sums = b->sums));
    return LAUNCH(
        number_band, fs_items(count), .block_count = count, .tile_capacity = solver->capacity.tiles,
        .point_capacity = solver->capacity.points, .blocks = b->blocks,
        .block_counts = b->block_counts, .sums = b->sums, .counts = b->counts, .tiles = b->tiles,
        .slots = b->slots, .masks = b->masks, .first_points = b->first_points, .links = b->links);
}

static fs_status flatten_far_field(fs_solver *solver, fs_error *error)
{
    const fs_buffers *b = &solver->buffers;
    const int count = solver->levels->slots.count;
    for (int species = solver->problem.model.count; species-- > 0;) {
        const fs_population *own = &solver->species[species];
        FS_TRY(LAUNCH(flatten_far_field, fs_items(count), FINEST, .species = own->law,
                      .count = count, .blocks = b->blocks, .slots = b->slots, .phi = b->phi,
                      .u = own->u, .table = own->table, .walls = b->walls));
    }
    return FS_OK;
}

/* With no room, numbering only counts the band, and empties it. */
fs_status fs_front_list_loaded(fs_solver *solver, fs_phase phase, fs_error *error)
{
    const fs_buffers *b = &solver->buffers;
    for (int pass = 0; pass < 2; ++pass) {
        FS_TRY(mark_crossings(solver, phase, error));
        FS_TRY(number_band(solver, error));
        int counts[FS_COUNTS];
        FS_TRY(fs_device_read(solver->device, b->counts.memory, 0, sizeof counts, counts, error));
        solver->band_tiles = counts[FS_COUNT_NEEDED_TILES];
        solver->state.front_points = counts[FS_COUNT_NEEDED_POINTS];
        FS_TRY(fs_solver_reserve(solver, error));
    }
    return flatten_far_field(solver, error);
}

/* The field changes places with the spare one. */
static fs_status move_band_field(fs_solver *solver, int shift, int reals, fs_buffer **field,
                                 fs_buffer **spare, fs_error *error)
{
    const fs_buffers *b = &solver->buffers;
    fs_swap(field, spare);
    return LAUNCH(move_band, fs_items(solver->band_tiles * FS_TILE_NODES), .mesh = solver->grid,
                  .old_maps = b->old_maps, .shift = shift, .reals = reals, .counts = b->counts,
                  .tiles = b->tiles, .old_slots = b->old_slots, .from.memory = *spare,
                  .to.memory = *field);
}

fs_status fs_front_move(fs_solver *solver, int shift, fs_error *error)
{
    fs_buffers *b = &solver->buffers;
    FS_TRY(mark_crossings(solver, FS_LOADED, error));
    FS_TRY(number_band(solver, error));
    FS_TRY(move_band_field(solver, shift, FS_REALS_IN(fs_motion), &b->motion.memory,
                           &b->spare_motion.memory, error));
    for (int species = 0; species < solver->problem.model.count; ++species) {
        fs_population *own = &solver->species[species];
        FS_TRY(fs_law_has_motility(&own->law)
                   ? move_band_field(solver, shift, 1, &own->band_slopes.memory, &b->stage.memory,
                                     error)
                   : FS_OK);
    }
    return shift == 0 ? FS_OK : flatten_far_field(solver, error);
}

/* From the listed edges to linked points with their curvature. */
fs_status fs_front_trace(fs_solver *solver, fs_phase phase, fs_error *error)
{
    const fs_buffers *b = &solver->buffers;
    const fs_extent points = fs_items(solver->state.front_points);
    FS_TRY(LAUNCH(find_crossings, points, FINEST, .is_loaded = phase <= FS_LOADED,
                  .counts = b->counts, .old_slots = b->old_slots, .phi = b->phi,
                  .motion = b->motion, .links = b->links, .points = b->points));
    FS_TRY(LAUNCH(link_crossings, points, FINEST, .counts = b->counts, .masks = b->masks,
                  .first_points = b->first_points, .phi = b->phi, .links = b->links,
                  .points = b->points));
    return LAUNCH(measure_curvature, points, FINEST, .species = solver->species->law,
                  .is_raw = phase == FS_RAW, .counts = b->counts, .phi = b->phi, .links = b->links,
                  .points = b->points, .front_density = b->front_density);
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
    const fs_buffers *b = &solver->buffers;
    const fs_extent points = fs_items(solver->state.front_points);
    const bool has_tension = solver->problem.model.gamma != 0;
    FS_TRY(number_band(solver, error));
    FS_TRY(fs_front_trace(solver, phase, error));
    solver->filter_length = fs_tension_filter(solver, dt);
    FS_TRY(LAUNCH(prepare_arcs, points, .has_tension = has_tension,
                  .filter_length = solver->filter_length, .counts = b->counts, .links = b->links,
                  .points = b->points, .arcs = b->arcs, .base = b->base));
    if (has_tension) {
        FS_TRY(LAUNCH(apply_tension, points, .species = solver->species->law,
                      .reach = tension_reach(solver->filter_length), .counts = b->counts,
                      .links = b->links, .points = b->points, .arcs = b->arcs,
                      .front_density = b->front_density));
    }
    FS_TRY(phase == FS_RAW ? FS_OK : fs_varied_on_front(solver, error));
    return LAUNCH(
        find_closest_points, fs_items(solver->capacity.tiles), FINEST, .is_raw = phase == FS_RAW,
        .counts = b->counts, .tiles = b->tiles, .masks = b->masks, .first_points = b->first_points,
        .links = b->links, .points = b->points, .arcs = b->arcs, .front_density = b->front_density,
        .phi = b->phi, .foot_points = b->foot_points, .feet = b->feet, .fitted = b->fitted);
}

fs_status fs_front_measure_jumps(fs_solver *solver, fs_error *error)
{
    const fs_buffers *b = &solver->buffers;
    for (int species = 0; species < solver->problem.model.count; ++species) {
        const fs_population *own = &solver->species[species];
        FS_TRY(LAUNCH(measure_jumps, fs_items(solver->state.front_points), FINEST,
                      .species = own->law, .counts = b->counts, .links = b->links,
                      .front_density = b->front_density, .phi = b->phi, .u = own->u,
                      .table = own->table, .front_terms = own->front_terms, .fits = own->fits));
    }
    return FS_OK;
}

fs_status fs_front_soften_jumps(fs_solver *solver, fs_error *error)
{
    const fs_buffers *b = &solver->buffers;
    const int last = solver->problem.model.count - 1;
    FS_TRY(fs_front_measure_jumps(solver, error));
    for (int species = last; species >= 0; --species) {
        const fs_population *own = &solver->species[species];
        FS_TRY(LAUNCH(soften_jumps, fs_items(solver->band_tiles * FS_TILE_NODES),
                      .species = own->law, .counts = b->counts, .tiles = b->tiles,
                      .links = b->links, .foot_points = b->foot_points, .feet = b->feet,
                      .inner = solver->species->fits, .outer = solver->species[last].fits,
                      .table = own->table, .phi = b->phi, .u = own->u, .change = own->change));
    }
    return FS_OK;
}

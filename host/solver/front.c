/* The stages of a step that move the front, and find it again. */
#include "solver/internal.h"

static fs_status mark_crossings(fs_solver *solver, fs_phase phase, fs_error *error)
{
    const fs_buffers *b = &solver->buffers;
    const int tiles =
        phase <= FS_LOADED ? solver->grid.x.tiles * solver->grid.y.tiles : solver->band_tiles;
    return LAUNCH(mark_crossings, fs_items(tiles), .grid = solver->grid,
                  .is_loaded = phase <= FS_LOADED, .is_raw = phase == FS_RAW, .counts = b->counts,
                  .tiles = b->tiles, .phi = b->phi, .masks = b->masks, .live = b->live);
}

fs_status fs_front_advect(fs_solver *solver, fs_step step, fs_error *error)
{
    const fs_buffers *b = &solver->buffers;
    const fs_extent tiles = fs_items(solver->band_tiles);
    FS_TRY(LAUNCH(advect_predict, tiles, .grid = solver->grid, .step = step, .counts = b->counts,
                  .tiles = b->tiles, .motion = b->motion, .phi = b->phi, .stage = b->stage));
    FS_TRY(LAUNCH(advect_correct, tiles, .grid = solver->grid, .step = step,
                  .has_outside = solver->species->law.has_partner, .counts = b->counts,
                  .tiles = b->tiles, .slots = b->slots, .motion = b->motion, .stage = b->stage,
                  .phi = b->phi));
    return mark_crossings(solver, FS_STEPPED, error);
}

static fs_status number_band(fs_solver *solver, fs_error *error)
{
    fs_buffers *b = &solver->buffers;
    const int chunks = (int)fs_level_chunks(solver->levels);
    const fs_int_buffer slots = b->old_slots;
    b->old_slots = b->slots;
    b->slots = slots;
    FS_TRY(LAUNCH(choose_tiles, fs_items(chunks), .grid = solver->grid, .live = b->live,
                  .masks = b->masks, .chunks = b->chunks));
    FS_TRY(LAUNCH(sum_chunks, fs_items(fs_divide_up(chunks, FS_CHUNKS_A_SUM)), .grid = solver->grid,
                  .chunks = b->chunks, .sums = b->sums));
    return LAUNCH(number_band, fs_items(chunks), .grid = solver->grid,
                  .tile_capacity = solver->tile_capacity, .point_capacity = solver->point_capacity,
                  .chunks = b->chunks, .sums = b->sums, .counts = b->counts, .tiles = b->tiles,
                  .slots = b->slots, .masks = b->masks, .first_points = b->first_points,
                  .links = b->links);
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
        FS_TRY(fs_solver_reserve(solver, solver->band_tiles, solver->state.front_points, error));
    }
    for (int species = solver->problem.model.count; species-- > 0;) {
        const fs_population *own = &solver->species[species];
        FS_TRY(LAUNCH(flatten_far_field, fs_nodes_of(solver->grid, 0), .grid = solver->grid,
                      .species = own->law, .slots = b->slots, .phi = b->phi, .u = own->u,
                      .table = own->table));
    }
    return FS_OK;
}

/* From the listed edges to linked points with their curvature. */
fs_status fs_front_trace(fs_solver *solver, fs_phase phase, fs_error *error)
{
    const fs_buffers *b = &solver->buffers;
    const fs_extent points = fs_items(solver->state.front_points);
    FS_TRY(LAUNCH(find_crossings, points, .grid = solver->grid, .is_loaded = phase <= FS_LOADED,
                  .counts = b->counts, .old_slots = b->old_slots, .phi = b->phi,
                  .motion = b->motion, .links = b->links, .points = b->points));
    FS_TRY(LAUNCH(link_crossings, points, .grid = solver->grid, .counts = b->counts,
                  .masks = b->masks, .first_points = b->first_points, .phi = b->phi,
                  .links = b->links, .points = b->points));
    return LAUNCH(measure_curvature, points, .grid = solver->grid, .species = solver->species->law,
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
    return LAUNCH(find_closest_points, fs_items(solver->band_tiles), .grid = solver->grid,
                  .is_raw = phase == FS_RAW, .counts = b->counts, .tiles = b->tiles,
                  .masks = b->masks, .first_points = b->first_points, .links = b->links,
                  .points = b->points, .arcs = b->arcs, .front_density = b->front_density,
                  .phi = b->phi, .foot_points = b->foot_points, .feet = b->feet);
}

fs_status fs_front_measure_jumps(fs_solver *solver, fs_error *error)
{
    const fs_buffers *b = &solver->buffers;
    for (int species = 0; species < solver->problem.model.count; ++species) {
        const fs_population *own = &solver->species[species];
        FS_TRY(LAUNCH(measure_jumps, fs_items(solver->state.front_points), .grid = solver->grid,
                      .species = own->law, .counts = b->counts, .links = b->links,
                      .front_density = b->front_density, .phi = b->phi, .u = own->u,
                      .table = own->table, .fits = own->fits));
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
                      .grid = solver->grid, .species = own->law, .counts = b->counts,
                      .tiles = b->tiles, .links = b->links, .foot_points = b->foot_points,
                      .feet = b->feet, .inner = solver->species->fits,
                      .outer = solver->species[last].fits, .table = own->table, .phi = b->phi,
                      .u = own->u, .change = own->change));
    }
    return FS_OK;
}

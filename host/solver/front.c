/* The stages of a step that work on the front and its band. */
#include "solver/internal.h"

static int band_nodes(const fs_solver *solver)
{
    return solver->band_tiles * FS_TILE_NODES;
}

static int all_tiles(const fs_solver *solver)
{
    return solver->parameters.x.tiles * solver->parameters.y.tiles;
}

fs_status fs_front_advect(fs_solver *solver, fs_error *error)
{
    FS_TRY(FS_LAUNCH(advect_predict, solver->band_tiles, B(COUNTERS), B(TILES), B(MOTION), B(PHI),
                     B(STAGE)));
    FS_TRY(FS_LAUNCH(advect_correct, solver->band_tiles, B(COUNTERS), B(TILES), B(SLOTS), B(MOTION),
                     B(STAGE), B(PHI)));
    return FS_LAUNCH(mark_crossings, solver->band_tiles, B(COUNTERS), B(TILES), B(PHI), B(MASKS),
                     B(LIVE));
}

static fs_status count_band(fs_solver *solver, fs_error *error)
{
    const int chunks = (int)fs_level_chunks(solver->levels);
    FS_TRY(FS_LAUNCH(choose_tiles, chunks, B(LIVE), B(MASKS), B(CHUNKS)));
    return FS_LAUNCH(sum_chunks, fs_divide_up(chunks, FS_CHUNKS_A_SUM), B(CHUNKS), B(CHUNK_SUMS));
}

static fs_status number_band(fs_solver *solver, fs_error *error)
{
    solver->parameters.tile_capacity = solver->tile_capacity;
    solver->parameters.point_capacity = solver->point_capacity;
    fs_swap_buffers(&B(SLOTS), &B(OLD_SLOTS));
    return FS_LAUNCH(number_band, fs_level_chunks(solver->levels), B(CHUNKS), B(CHUNK_SUMS),
                     B(COUNTERS), B(TILES), B(SLOTS), B(MASKS), B(FIRST_POINTS), B(LINKS));
}

/* With no room, numbering only counts the band, and empties it. */
fs_status fs_front_list_loaded(fs_solver *solver, fs_error *error)
{
    for (int pass = 0; pass < 2; ++pass) {
        FS_TRY(FS_LAUNCH(mark_crossings, all_tiles(solver), B(COUNTERS), B(TILES), B(PHI), B(MASKS),
                         B(LIVE)));
        FS_TRY(count_band(solver, error));
        FS_TRY(number_band(solver, error));
        int counts[FS_COUNTS];
        FS_TRY(fs_device_read(solver->device, B(COUNTERS), 0, sizeof counts, counts, error));
        solver->band_tiles = counts[FS_COUNT_NEEDED_TILES];
        solver->state.front_points = counts[FS_COUNT_NEEDED_POINTS];
        FS_TRY(fs_solver_reserve(solver, solver->band_tiles, solver->state.front_points, error));
    }
    for (int species = solver->problem.model.count; species-- > 0;) {
        fs_take_in_hand(solver, species);
        FS_TRY(FS_LAUNCH_GRID(flatten_far_field, &solver->parameters, B(SLOTS), B(PHI), OWN(U),
                              OWN(TABLE)));
    }
    return FS_OK;
}

/* From the listed edges to linked points with their curvature. */
fs_status fs_front_trace(fs_solver *solver, fs_error *error)
{
    const int points = solver->state.front_points;
    FS_TRY(FS_LAUNCH(find_crossings, points, B(COUNTERS), B(OLD_SLOTS), B(PHI), B(MOTION), B(LINKS),
                     B(POINTS)));
    FS_TRY(FS_LAUNCH(link_crossings, points, B(COUNTERS), B(MASKS), B(FIRST_POINTS), B(PHI),
                     B(LINKS), B(POINTS)));
    return FS_LAUNCH(measure_curvature, points, B(COUNTERS), B(PHI), B(LINKS), B(POINTS),
                     B(FRONT_DENSITY));
}

/* Surface tension damps a ripple at the rate k q^2 (q^2 + omega / D)^(1/2), k = |kappa gamma|. The
 * filter must hide the ripples that a step cannot follow; a factor of 0.7 for 1.2 blows up. Both
 * kappa and D count by the motility on the front. */
static double tension_filter_length(const fs_solver *solver, double dt)
{
    const fs_model *model = &solver->problem.model;
    const bool is_known = solver->state.steps > 0;
    double k = 0;
    double length = 0;
    for (const fs_species *own = model->species;
         own < model->species + model->count && model->gamma != 0; ++own) {
        const double motility =
            fs_table_motility(own->table, is_known ? solver->state.front_u_min : model->uf,
                              is_known ? solver->state.front_u_max : model->uf);
        const double own_k = fabs(own->kappa * model->gamma) * motility;
        k += own_k;
        length =
            hypot(length, sqrt(own_k) * pow(dt / own->diffusivity / fmax(motility, 1e-12), 0.25));
    }
    return 1.2 * fmax(cbrt(dt * k), length);
}

/* In cells; 0 where it is too short to matter. */
static double filter_cells(const fs_problem *problem, double length)
{
    const double cells = length / problem->grid.spacing;
    return cells > 1e-3 ? fmin(cells, 1e6) : 0;
}

/* In cells. The curvature must not see the ripples that the filter freezes, so its window grows
 * with the filter. Under five cells, a corner can pin the front. */
static double tension_reach(double filter_length)
{
    const double least = 5;
    const double most = 1000; /* which bounds a point's work */
    return fmin(fmax(4 + filter_length / 2, least), most);
}

fs_status fs_front_locate(fs_solver *solver, double dt, fs_error *error)
{
    FS_TRY(count_band(solver, error));
    FS_TRY(number_band(solver, error));
    FS_TRY(fs_front_trace(solver, error));
    solver->parameters.filter_length =
        filter_cells(&solver->problem, tension_filter_length(solver, dt));
    FS_TRY(FS_LAUNCH(prepare_arcs, solver->state.front_points, B(COUNTERS), B(LINKS), B(POINTS),
                     B(ARCS), B(BASE)));
    if (solver->problem.model.gamma != 0) {
        solver->parameters.tension_reach = tension_reach(solver->parameters.filter_length);
        FS_TRY(FS_LAUNCH(apply_tension, solver->state.front_points, B(COUNTERS), B(LINKS),
                         B(POINTS), B(ARCS), B(FRONT_DENSITY)));
    }
    return FS_LAUNCH(find_closest_points, solver->band_tiles, B(COUNTERS), B(TILES), B(MASKS),
                     B(FIRST_POINTS), B(LINKS), B(POINTS), B(ARCS), B(FRONT_DENSITY), B(PHI),
                     B(FOOT_POINTS), B(FEET));
}

fs_status fs_front_measure_jumps(fs_solver *solver, fs_error *error)
{
    for (int species = 0; species < solver->problem.model.count; ++species) {
        fs_take_in_hand(solver, species);
        FS_TRY(FS_LAUNCH(measure_jumps, solver->state.front_points, B(COUNTERS), B(LINKS),
                         B(FRONT_DENSITY), B(PHI), OWN(U), OWN(TABLE), OWN(FITS)));
    }
    return FS_OK;
}

fs_status fs_front_soften_jumps(fs_solver *solver, fs_error *error)
{
    const int last = solver->problem.model.count - 1;
    FS_TRY(fs_front_measure_jumps(solver, error));
    for (int species = last; species >= 0; --species) {
        fs_take_in_hand(solver, species);
        FS_TRY(FS_LAUNCH(soften_jumps, band_nodes(solver), B(COUNTERS), B(TILES), B(LINKS),
                         B(FOOT_POINTS), B(FEET), solver->species_buffers[FS_INSIDE][FS_FITS],
                         solver->species_buffers[last][FS_FITS], OWN(TABLE), B(PHI), OWN(U),
                         OWN(CHANGE)));
    }
    return FS_OK;
}

/* Chords average over 0.7 cells, so the hops reach past 22 lengths, where the rest is 1e-8. */
static fs_status filter_once(fs_solver *solver, double cells, int mode, fs_error *error)
{
    const double most_hops = 8; /* in a launch */
    const double reach = 32 * cells + 4;
    const int rounds = (int)ceil(log(reach) / log(most_hops));
    const size_t points = (size_t)solver->state.front_points;
    fs_parameters p = solver->parameters;
    p.filter_length = cells;
    p.mode = mode;
    p.count = (int)ceil(pow(reach, 1.0 / rounds));
    FS_TRY(fs_device_launch(solver->device, FS_KERNEL_start_stretches, &p, 2 * points, 1,
                            FS_BUFFER_LIST(B(COUNTERS), B(LINKS), B(POINTS), B(FRONT_SPEED),
                                           B(BASE), B(STRETCHES), B(ONWARD)),
                            error));
    for (int round = 1; round < rounds; ++round) {
        FS_TRY(fs_device_launch(
            solver->device, FS_KERNEL_join_stretches, &p, 2 * points, 1,
            FS_BUFFER_LIST(B(COUNTERS), B(STRETCHES), B(ONWARD), B(JOINED), B(FARTHER)), error));
        fs_swap_buffers(&B(STRETCHES), &B(JOINED));
        fs_swap_buffers(&B(ONWARD), &B(FARTHER));
    }
    return fs_device_launch(
        solver->device, FS_KERNEL_finish_filter, &p, points, 1,
        FS_BUFFER_LIST(B(COUNTERS), B(STRETCHES), B(ONWARD), B(BASE), B(FRONT_SPEED)), error);
}

fs_status fs_front_extend_speed(fs_solver *solver, fs_error *error)
{
    for (int species = 0; species < solver->problem.model.count; ++species) {
        fs_take_in_hand(solver, species);
        FS_TRY(FS_LAUNCH(fit_front_speed, solver->state.front_points, B(COUNTERS), B(SLOTS),
                         B(LINKS), B(FOOT_POINTS), B(FEET), OWN(U), B(POINTS), OWN(TABLE),
                         OWN(FITS), B(FRONT_SPEED)));
    }
    const double smoothing = filter_cells(&solver->problem, solver->problem.model.smoothing);
    if (smoothing > 0) {
        FS_TRY(filter_once(solver, smoothing, FS_MODE_FILTER_SPEED, error));
    }
    if (smoothing > 0 || solver->parameters.filter_length > 0) {
        FS_TRY(filter_once(solver, fmax(smoothing, solver->parameters.filter_length), FS_MODE_STEP,
                           error));
    }
    for (int species = 0; species < solver->problem.model.count; ++species) {
        fs_take_in_hand(solver, species);
        FS_TRY(FS_LAUNCH(extend_from_front, band_nodes(solver), B(COUNTERS), B(TILES), B(LINKS),
                         B(POINTS), B(ARCS), B(FRONT_SPEED), B(FOOT_POINTS), B(FEET), B(MOTION),
                         OWN(U), OWN(CHANGE), OWN(BEND), OWN(FITS), OWN(TABLE), OWN(BAND_SLOPES)));
    }
    return FS_OK;
}

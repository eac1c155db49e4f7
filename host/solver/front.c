/* The stages of a step that work on the front and its band. */
#include "solver/internal.h"

#include <limits.h>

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
    FS_TRY(FS_LAUNCH(advect_predict, band_nodes(solver), B(COUNTERS), B(TILES), B(MOTION), B(PHI),
                     B(STAGE)));
    FS_TRY(FS_LAUNCH(advect_correct, band_nodes(solver), B(COUNTERS), B(TILES), B(SLOTS), B(MOTION),
                     B(STAGE), B(PHI)));
    return FS_LAUNCH(mark_crossings, solver->band_tiles, B(COUNTERS), B(TILES), B(PHI), B(MASKS),
                     B(LIVE));
}

static fs_status list_tiles(fs_solver *solver, int capacity, fs_error *error)
{
    solver->parameters.capacity = capacity;
    FS_TRY(FS_LAUNCH(choose_tiles, all_tiles(solver), B(LIVE), B(SLOTS)));
    return FS_LAUNCH(number_tiles, 1, B(COUNTERS), B(TILES), B(SLOTS), B(LANE_COUNTS));
}

static fs_status number_points(fs_solver *solver, int capacity, fs_error *error)
{
    solver->parameters.capacity = capacity;
    return FS_LAUNCH(number_points, 1, B(COUNTERS), B(TILES), B(MASKS), B(FIRST_POINTS),
                     B(LANE_COUNTS));
}

/* Finds the band of a level set that was just written, and makes room for it. */
fs_status fs_front_list_loaded(fs_solver *solver, fs_error *error)
{
    FS_TRY(FS_LAUNCH(mark_crossings, all_tiles(solver), B(COUNTERS), B(TILES), B(PHI), B(MASKS),
                     B(LIVE)));
    FS_TRY(list_tiles(solver, INT_MAX, error));
    FS_TRY(number_points(solver, INT_MAX, error));
    int counts[FS_COUNTS];
    FS_TRY(fs_device_read(solver->device, B(COUNTERS), 0, sizeof counts, counts, error));
    solver->band_tiles = counts[FS_COUNT_TILES];
    solver->state.front_points = counts[FS_COUNT_POINTS];
    FS_TRY(fs_solver_reserve(solver, solver->band_tiles, solver->state.front_points, error));
    return FS_LAUNCH_GRID(flatten_far_field, &solver->parameters, B(SLOTS), B(PHI), B(U));
}

/* From the marked edges to linked points with their curvature. */
fs_status fs_front_trace(fs_solver *solver, fs_error *error)
{
    const int points = solver->state.front_points;
    FS_TRY(number_points(solver, solver->point_capacity, error));
    FS_TRY(FS_LAUNCH(find_crossings, band_nodes(solver), B(COUNTERS), B(TILES), B(SLOTS), B(MASKS),
                     B(FIRST_POINTS), B(PHI), B(MOTION), B(LINKS), B(POINTS)));
    FS_TRY(FS_LAUNCH(link_crossings, points, B(COUNTERS), B(MASKS), B(FIRST_POINTS), B(PHI),
                     B(LINKS), B(POINTS)));
    return FS_LAUNCH(measure_curvature, points, B(COUNTERS), B(PHI), B(LINKS), B(POINTS),
                     B(FRONT_DENSITY));
}

fs_status fs_front_locate(fs_solver *solver, fs_error *error)
{
    FS_TRY(fs_front_trace(solver, error));
    FS_TRY(list_tiles(solver, solver->tile_capacity, error));
    FS_TRY(FS_LAUNCH(find_closest_points, band_nodes(solver), B(COUNTERS), B(TILES), B(MASKS),
                     B(FIRST_POINTS), B(LINKS), B(POINTS), B(FRONT_DENSITY), B(PHI), B(FOOT_POINTS),
                     B(FEET)));
    return FS_LAUNCH(reinitialise, band_nodes(solver), B(COUNTERS), B(TILES), B(FOOT_POINTS),
                     B(FEET), B(PHI));
}

/* Surface tension damps a ripple at the rate k q^2 (q^2 + omega / D)^(1/2), k = |kappa| gamma. The
 * filter must hide the ripples that a step cannot follow; a factor of 0.7 for 1.2 blows up. */
static double tension_filter_length(const fs_model *model, double dt)
{
    const double k = fabs(model->kappa * model->gamma);
    return 1.2 * fmax(cbrt(dt * k), sqrt(k) * pow(dt / model->diffusivity, 0.25));
}

fs_status fs_front_extend_speed(fs_solver *solver, double dt, fs_error *error)
{
    const fs_model *model = &solver->problem.model;
    const int points = solver->state.front_points;
    FS_TRY(FS_LAUNCH(fit_front_speed, points, B(COUNTERS), B(SLOTS), B(LINKS), B(FOOT_POINTS),
                     B(FEET), B(U), B(POINTS), B(FRONT_SPEED)));
    const double length =
        model->smoothing > 0 ? model->smoothing : tension_filter_length(model, dt);
    const double cells = length / solver->problem.grid.spacing;
    if (cells > 1e-3) {
        fs_parameters filter = solver->parameters;

        filter.filter_length = fmin(cells, 1e6);
        filter.mode = model->smoothing > 0 ? FS_MODE_FILTER_SPEED : FS_MODE_STEP;
        FS_TRY(fs_device_launch(solver->device, FS_KERNEL_filter_front_speed, &filter, 1, 1,
                                FS_BUFFER_LIST(B(COUNTERS), B(LINKS), B(POINTS), B(FRONT_SPEED),
                                               B(FILTER_SCRATCH), B(FILTER_ONWARD)),
                                error));
    }
    return FS_LAUNCH(extend_from_front, band_nodes(solver), B(COUNTERS), B(TILES), B(LINKS),
                     B(POINTS), B(FRONT_SPEED), B(FOOT_POINTS), B(FEET), B(MOTION), B(U));
}

/* What the host learns of a step. */
#include "solver/internal.h"

#include <string.h>

typedef double real;
#define INLINE static inline
#include "record.h"

static double extreme(double value)
{
    return fabs(value) < 1e29 ? value : NAN;
}

static fs_status read_record(fs_solver *solver, double *record, fs_error *error)
{
    const int items_a_lane = 8;
    const int items = fs_level_blocks(solver->levels) + solver->state.front_points;
    const int count = (int)fmin(fs_divide_up(items, items_a_lane * FS_LANES), FS_MOST_PARTS);
    solver->parameters.count = count;
    FS_TRY(FS_LAUNCH(make_record, count, B(COUNTERS), solver->levels[0].buffers[FS_KINDS], B(TALLY),
                     B(LINKS), B(POINTS), B(FRONT_DENSITY), B(FRONT_SPEED), B(RECORDS)));
    double parts[FS_MOST_PARTS][FS_RECORD_SIZE];
    FS_TRY(fs_device_read_reals(solver->device, B(RECORDS), 0, (size_t)count * FS_RECORD_SIZE,
                                parts[0], error));
    memcpy(record, parts[0], sizeof parts[0]);
    for (int part = 1; part < count; ++part) {
        merge_record(record, parts[part]);
    }
    return FS_OK;
}

fs_status fs_solver_measure(fs_solver *solver, fs_error *error)
{
    double record[FS_RECORD_SIZE];
    FS_TRY(read_record(solver, record, error));
    fs_solver_state *state = &solver->state;
    const double *counts = record + FS_RECORD_COUNTS;
    if (counts[FS_COUNT_TILES] != counts[FS_COUNT_NEEDED_TILES] ||
        counts[FS_COUNT_POINTS] != counts[FS_COUNT_NEEDED_POINTS]) {
        return FS_FAIL(error, "the front broke up within one step after t = %g", state->t);
    }
    for (int sum = 0; sum < FS_RECORD_SUMS; ++sum) {
        if (!isfinite(record[sum])) {
            return FS_FAIL(error, "the solution is no longer finite after t = %g", state->t);
        }
    }
    const double h = solver->problem.grid.spacing;
    const double density = solver->units.density;
    const double speed = solver->units.length / solver->units.time;
    state->mass = density * h * h * record[FS_RECORD_MASS];
    state->area = h * h * record[FS_RECORD_AREA];
    state->perimeter = h * record[FS_RECORD_PERIMETER];
    state->x_min =
        h * (0 - extreme(record[FS_RECORD_MINUS_X_MIN]) - record[FS_RECORD_MINUS_X_MIN_OFFSET]);
    state->x_max = h * (extreme(record[FS_RECORD_X_MAX]) + record[FS_RECORD_X_MAX_OFFSET]);
    state->u_min = 0 - density * extreme(record[FS_RECORD_MINUS_U_MIN]);
    state->u_max = density * extreme(record[FS_RECORD_U_MAX]);
    state->front_u_min = 0 - density * extreme(record[FS_RECORD_MINUS_FRONT_U_MIN]);
    state->speed_min = 0 - speed * extreme(record[FS_RECORD_MINUS_SPEED_MIN]);
    state->speed_max = speed * extreme(record[FS_RECORD_SPEED_MAX]);
    state->largest_speed_change = speed * fmax(record[FS_RECORD_SPEED_CHANGE], 0);
    state->front_points = (int)counts[FS_COUNT_POINTS];
    state->mean_speed = speed * record[FS_RECORD_SPEED_SUM] / fmax(state->front_points, 1);
    solver->band_tiles = (int)counts[FS_COUNT_TILES];
    solver->residual = density * record[FS_RECORD_RESIDUAL];
    return fs_solver_reserve(solver, solver->band_tiles, state->front_points, error);
}

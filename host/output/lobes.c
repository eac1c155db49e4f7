#include "output/lobes.h"

#include "base/system.h"

#include <complex.h>

static double complex place_of(const fs_plan *plan, const fs_front_point *point)
{
    const fs_grid *grid = &plan->problem.grid;
    const double x = point->x - fs_plan_number(plan, FS_KEY_CENTRE_X);
    const double y = point->y - fs_plan_number(plan, FS_KEY_CENTRE_Y);
    return (fs_is_periodic(grid, FS_LEFT) ? remainder(x, fs_grid_width(grid)) : x) +
           (fs_is_periodic(grid, FS_BOTTOM) ? remainder(y, fs_grid_height(grid)) : y) *
               (double complex)I;
}

/* The angle that a point stands for in the trapezium rule. */
static double angle_of(const fs_plan *plan, const fs_front *front, size_t k)
{
    const fs_front_point *point = &front->points[k];
    const fs_front_point *before = k > 0 && point[-1].curve == point->curve ? point - 1 : point;
    const fs_front_point *after =
        k + 1 < front->count && point[1].curve == point->curve ? point + 1 : point;
    return carg(place_of(plan, after) * conj(place_of(plan, before))) / 2;
}

static int modes_of(const fs_plan *plan, const fs_front *front)
{
    const double seeded =
        fmax(fs_plan_number(plan, FS_KEY_LOBES), fs_plan_number(plan, FS_KEY_MODES));
    return (int)fmin(fmin(fmax(2 * seeded, 48), (double)front->count / 4), FS_MOST_LOBES);
}

fs_lobes fs_lobes_of(const fs_plan *plan, const fs_front *front)
{
    double turn = 0;
    double sum = 0;
    for (size_t k = 0; k < front->count; ++k) {
        const double angle = angle_of(plan, front, k);
        turn += angle;
        sum += angle * cabs(place_of(plan, &front->points[k]));
    }
    /* Half of a section about the axis stands for the whole. */
    const bool is_half =
        plan->problem.grid.is_revolved && fs_plan_number(plan, FS_KEY_CENTRE_Y) == 0;
    const double whole_turn = is_half ? FS_PI : 2 * FS_PI;
    fs_lobes lobes = {.radius = fabs(turn) > 1e-6 ? sum / turn : NAN,
                      .count = fabs(fabs(turn) - whole_turn) < 1e-3 ? modes_of(plan, front) : 0,
                      .dominant = NAN,
                      .amplitude = NAN};
    double complex series[FS_MOST_LOBES + 1] = {0};
    for (size_t k = 0; k < front->count && lobes.count > 0; ++k) {
        const double complex place = place_of(plan, &front->points[k]);
        const double complex heading = place / cabs(place);
        double complex term = (cabs(place) - lobes.radius) * angle_of(plan, front, k);
        for (int mode = 1; mode <= lobes.count; ++mode) {
            term *= heading;
            series[mode] += term;
        }
    }
    for (int mode = 1; mode <= lobes.count; ++mode) {
        lobes.amplitudes[mode] =
            (is_half ? 2 * fabs(creal(series[mode])) : cabs(series[mode])) / FS_PI;
        if (mode >= 2 && !(lobes.amplitudes[mode] <= lobes.amplitude)) {
            lobes.amplitude = lobes.amplitudes[mode];
            lobes.dominant = mode;
        }
    }
    return lobes;
}

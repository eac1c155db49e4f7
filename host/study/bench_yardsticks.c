/* What a step is measured against: a copy, and the explicit method's bare sweep. */
#include "base/statistics.h"
#include "base/system.h"
#include "solver/device.h"
#include "study/timing.h"

fs_timing fs_timing_of(double *samples, size_t count)
{
    const double median = fs_median(samples, count);
    return (fs_timing){median,
                       median > 0 ? (samples[3 * count / 4] - samples[count / 4]) / median : 0};
}

/* Two buffers, as reals for a sweep and as floats for a copy. */
typedef union {
    fs_real_buffer reals;
    fs_float_buffer floats;
} yard;

static fs_status launch(fs_device *device, fs_mesh grid, bool is_copy, yard from, yard to,
                        fs_error *error)
{
    const fs_equation logistic = {.growth = 1, .diffusion_time = 1};
    return is_copy ? FS_LAUNCH(device, copy_field, fs_nodes_of(grid), .grid = grid,
                               .from = from.floats, .to = to.floats)
                   : FS_LAUNCH(device, explicit_sweep, fs_nodes_of(grid), .grid = grid,
                               .field = logistic, .dt = 0.25, .u = from.reals, .next = to.reals);
}

/* Launches go back and forth between two buffers, in batches, as a solver's would. The buffers hold
 * zeros, which a sweep keeps, and which take as long as any other number. */
static fs_status time_launches(fs_device *device, fs_mesh grid, bool is_copy, yard *pair,
                               fs_timing *timing, fs_error *error)
{
    const int batch = 8;
    const size_t bytes = (size_t)grid.x.nodes * (size_t)grid.y.nodes *
                         (is_copy ? sizeof(float) : fs_device_real_size(device));
    for (int k = 0; k < 2; ++k) {
        FS_TRY(fs_device_allocate(device, bytes, &pair[k].reals.memory, error));
    }
    double samples[FS_BENCH_REPEATS + 1];
    for (size_t repeat = 0; repeat < FS_LENGTH(samples); ++repeat) {
        const double start = fs_seconds();
        for (int k = 0; k < batch; ++k) {
            FS_TRY(launch(device, grid, is_copy, pair[k % 2], pair[1 - k % 2], error));
        }
        FS_TRY(fs_device_finish(device, error));
        samples[repeat] = (fs_seconds() - start) / batch;
    }
    *timing = fs_timing_of(samples + 1, FS_BENCH_REPEATS); /* the first warms up */
    return FS_OK;
}

static fs_status measure_with(fs_device *device, const fs_grid *grid, yard *pair,
                              fs_yardsticks *measured, fs_error *error)
{
    const double most_nodes = 17e6; /* no cache holds these, so more take longer in proportion */
    const int rows = (int)fmin(fs_grid_ny(grid), fmax(most_nodes / fs_grid_nx(grid), 8));
    fs_mesh mesh = {.x.nodes = fs_grid_nx(grid), .y.nodes = rows};
    FS_TRY(time_launches(device, mesh, false, pair, &measured->sweep, error));
    measured->sweep.median *= (double)fs_grid_ny(grid) / rows;

    /* The copy spans as much memory as the smoother's three arrays, so caches help both alike. */
    mesh.y.nodes += mesh.y.nodes / 2;
    fs_timing copy;
    FS_TRY(time_launches(device, mesh, true, pair, &copy, error));
    measured->copy_bytes_a_second = 2.0 * sizeof(float) * mesh.x.nodes * mesh.y.nodes / copy.median;
    return FS_OK;
}

fs_status fs_measure_yardsticks(fs_device *device, const fs_grid *grid, fs_yardsticks *measured,
                                fs_error *error)
{
    yard pair[2] = {0};
    const fs_status status = measure_with(device, grid, pair, measured, error);
    fs_device_release(device, &pair[0].reals.memory);
    fs_device_release(device, &pair[1].reals.memory);
    return status;
}

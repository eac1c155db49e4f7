/* What a step is measured against: a copy, and the explicit method's bare sweep. */
#include "base/system.h"
#include "solver/device.h"
#include "study/timing.h"

#include <stdlib.h>

static int by_value(const void *a, const void *b)
{
    const double left = *(const double *)a;
    const double right = *(const double *)b;
    return (left > right) - (left < right);
}

fs_timing fs_timing_of(double *samples, size_t count)
{
    qsort(samples, count, sizeof *samples, by_value);
    const double median = samples[count / 2];
    return (fs_timing){median,
                       median > 0 ? (samples[3 * count / 4] - samples[count / 4]) / median : 0};
}

/* Launches go back and forth between two buffers, in batches, as a solver's would. */
static fs_status time_launches(fs_device *device, fs_kernel kernel, const fs_parameters *p,
                               fs_buffer *const *pair, fs_timing *timing, fs_error *error)
{
    const int batch = 8;
    double samples[FS_BENCH_REPEATS + 1];
    for (size_t repeat = 0; repeat < FS_LENGTH(samples); ++repeat) {
        const double start = fs_seconds();
        for (int k = 0; k < batch; ++k) {
            fs_buffer *const buffers[] = {pair[k % 2], pair[1 - k % 2], NULL};
            FS_TRY(fs_device_launch(device, kernel, p, (size_t)p->x.nodes, (size_t)p->y.nodes,
                                    buffers, error));
        }
        FS_TRY(fs_device_finish(device, error));
        samples[repeat] = (fs_seconds() - start) / batch;
    }
    *timing = fs_timing_of(samples + 1, FS_BENCH_REPEATS); /* the first warms up */
    return FS_OK;
}

static fs_status measure_with(fs_device *device, const fs_grid *grid, fs_buffer **pair,
                              fs_yardsticks *measured, fs_error *error)
{
    const size_t nx = (size_t)fs_grid_nx(grid);
    fs_parameters p = {.growth = 1,
                       .diffusion_time = grid->spacing * grid->spacing,
                       .x.nodes = fs_grid_nx(grid),
                       .y.nodes = fs_grid_ny(grid)};
    p.step = p.diffusion_time / 4;
    /* The buffers hold zeros, which a sweep keeps, and which take as long as any other number. */
    for (int k = 0; k < 2; ++k) {
        FS_TRY(fs_device_allocate(device, fs_grid_nodes(grid) * fs_device_real_size(device),
                                  &pair[k], error));
    }
    FS_TRY(time_launches(device, FS_KERNEL_explicit_sweep, &p, pair, &measured->sweep, error));

    /* The copy spans as much memory as the smoother's three arrays, so caches help both alike. */
    p.y.nodes += p.y.nodes / 2;
    const size_t bytes = nx * (size_t)p.y.nodes * sizeof(float);
    for (int k = 0; k < 2; ++k) {
        FS_TRY(fs_device_allocate(device, bytes, &pair[k], error));
    }
    fs_timing copy;
    FS_TRY(time_launches(device, FS_KERNEL_copy_field, &p, pair, &copy, error));
    measured->copy_bytes_a_second = 2 * (double)bytes / copy.median;
    return FS_OK;
}

fs_status fs_measure_yardsticks(fs_device *device, const fs_grid *grid, fs_yardsticks *measured,
                                fs_error *error)
{
    fs_buffer *pair[2] = {NULL, NULL};
    const fs_status status = measure_with(device, grid, pair, measured, error);
    fs_device_release(device, &pair[0]);
    fs_device_release(device, &pair[1]);
    return status;
}

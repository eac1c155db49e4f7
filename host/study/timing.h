/* Timings of one simulation on its device. */
#ifndef FS_TIMING_H
#define FS_TIMING_H

#include "base/json.h"
#include "run/simulation.h"

enum { FS_BENCH_REPEATS = 15 };

typedef struct {
    double median;
    double spread; /* between the quartiles, over the median */
} fs_timing;

/* Sorts the samples. */
fs_timing fs_timing_of(double *samples, size_t count);

typedef struct {
    double copy_bytes_a_second;
    fs_timing sweep; /* of the bare explicit stencil */
} fs_yardsticks;

fs_status fs_measure_yardsticks(fs_device *device, const fs_grid *grid, fs_yardsticks *measured,
                                fs_error *error);

/* The times of a whole run's steps, on a grid that is cheap. Release them with free. */
typedef struct {
    double spacing;
    double *times;
    size_t count, capacity;
} fs_pace;

fs_status fs_measure_pace(const fs_case *settings, fs_device *device, fs_pace *pace,
                          fs_error *error);
/* After time t, in a run of that case at the problem's spacing. */
double fs_steps_left(const fs_pace *pace, const fs_problem *problem, double t);

/* Steps until the step has its full length, times more steps, and adds the figures to `row`. */
fs_status fs_measure_steps(fs_simulation *simulation, const fs_yardsticks *yardsticks,
                           const fs_pace *pace, cJSON *row, fs_error *error);

#endif

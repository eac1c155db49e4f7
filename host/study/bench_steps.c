/* The time of a step, and of each kernel in it. */
#include "study/timing.h"
#include "study/traffic.h"

#include <string.h>

static fs_status take_step(fs_simulation *simulation, fs_error *error)
{
    FS_TRY(fs_simulation_step_toward(simulation, INFINITY, error));
    return simulation->watch.outcome == FS_RUNNING
               ? FS_OK
               : FS_FAIL(error, "the case was %s before it could be timed",
                         fs_simulation_outcome(simulation));
}

static fs_status reach_full_step(fs_simulation *simulation, fs_error *error)
{
    const fs_solver_state *state = fs_solver_current(simulation->solver);
    for (double last = 0; state->dt >= 1.05 * last;) {
        last = state->dt;
        FS_TRY(take_step(simulation, error));
    }
    for (int settling = 0; settling < 5; ++settling) {
        FS_TRY(take_step(simulation, error));
    }
    return FS_OK;
}

static fs_status time_steps(fs_simulation *simulation, const fs_yardsticks *yardsticks,
                            const fs_pace *pace, cJSON *row, fs_error *error)
{
    enum { SECONDS, LAUNCHES, READS, CYCLES, MEASURES };
    const fs_solver_state *state = fs_solver_current(simulation->solver);
    fs_device_usage *usage = &simulation->device->usage;
    double samples[MEASURES][FS_BENCH_REPEATS];
    const double before = simulation->solve_seconds;
    for (size_t k = 0; k < FS_BENCH_REPEATS; ++k) {
        const double seconds = simulation->solve_seconds;
        const long cycles = state->cycles;
        usage->launches = usage->reads = 0;
        FS_TRY(take_step(simulation, error));
        samples[SECONDS][k] = simulation->solve_seconds - seconds;
        samples[LAUNCHES][k] = (double)usage->launches;
        samples[READS][k] = (double)usage->reads;
        samples[CYCLES][k] = (double)(state->cycles - cycles);
    }
    const fs_timing step = fs_timing_of(samples[SECONDS], FS_BENCH_REPEATS);
    cJSON_AddNumberToObject(row, "step_seconds", step.median);
    cJSON_AddNumberToObject(row, "step_spread", step.spread);
    cJSON_AddNumberToObject(row, "dt", state->dt);
    cJSON_AddNumberToObject(row, "launches",
                            fs_timing_of(samples[LAUNCHES], FS_BENCH_REPEATS).median);
    cJSON_AddNumberToObject(row, "reads", fs_timing_of(samples[READS], FS_BENCH_REPEATS).median);
    cJSON_AddNumberToObject(row, "cycles", fs_timing_of(samples[CYCLES], FS_BENCH_REPEATS).median);

    /* Both are projected to the case's end from the steps that were timed. */
    const fs_problem *problem = &simulation->plan.problem;
    const double end = fs_plan_duration(&simulation->plan);
    const double mean_step =
        (simulation->solve_seconds - before) / FS_BENCH_REPEATS; /* with new grids */
    const double run = end > state->t ? simulation->solve_seconds +
                                            mean_step * fs_steps_left(pace, problem, state->t)
                                      : simulation->solve_seconds * end / state->t;
    const double sweeps =
        4 * end * problem->model.fields->diffusivity / pow(problem->grid.spacing, 2);
    cJSON_AddNumberToObject(row, "run_seconds", run);
    cJSON_AddNumberToObject(row, "baseline_sweep_seconds", yardsticks->sweep.median);
    cJSON_AddNumberToObject(row, "baseline_spread", yardsticks->sweep.spread);
    cJSON_AddNumberToObject(row, "baseline_seconds", sweeps * yardsticks->sweep.median);
    return FS_OK;
}

/* For each step sampled; [0] is the finest level and [1] all the others. */
typedef struct {
    double seconds[FS_BENCH_REPEATS], bytes[FS_BENCH_REPEATS], launches[FS_BENCH_REPEATS];
} kernel_samples[2][FS_KERNEL_COUNT];

static fs_status sample_kernels(fs_simulation *simulation, kernel_samples samples, fs_error *error)
{
    fs_device *device = simulation->device;
    for (size_t k = 0; k < FS_BENCH_REPEATS; ++k) {
        memset(&device->usage, 0, sizeof device->usage);
        device->profiling = true;
        const fs_status status = take_step(simulation, error);
        device->profiling = false;
        FS_TRY(status);
        fs_census work;
        FS_TRY(fs_solver_census(simulation->solver, &work, error));
        for (int depth = 0; depth < FS_MOST_LEVELS; ++depth) {
            double bytes[FS_KERNEL_COUNT];
            fs_estimate_traffic(device, &work, depth, bytes);
            for (fs_kernel kernel = 0; kernel < FS_KERNEL_COUNT; ++kernel) {
                const fs_kernel_time *time = &device->usage.kernels[depth][kernel];
                samples[depth > 0][kernel].seconds[k] += time->seconds;
                samples[depth > 0][kernel].launches[k] += (double)time->launches;
                samples[depth > 0][kernel].bytes[k] += (double)time->launches * bytes[kernel];
            }
        }
    }
    return FS_OK;
}

static fs_status time_kernels(fs_simulation *simulation, double bandwidth, cJSON *row,
                              fs_error *error)
{
    kernel_samples samples = {0};
    FS_TRY(sample_kernels(simulation, samples, error));
    cJSON *list = cJSON_AddArrayToObject(row, "kernels");
    double part_seconds[FS_PARTS] = {0};
    double step_bytes = 0;
    for (fs_kernel kernel = 0; kernel < FS_KERNEL_COUNT; ++kernel) {
        for (int coarse = 0; coarse < 2; ++coarse) {
            const fs_timing time = fs_timing_of(samples[coarse][kernel].seconds, FS_BENCH_REPEATS);
            const double bytes =
                fs_timing_of(samples[coarse][kernel].bytes, FS_BENCH_REPEATS).median;
            const double launches =
                fs_timing_of(samples[coarse][kernel].launches, FS_BENCH_REPEATS).median;
            if (launches == 0) {
                continue;
            }
            cJSON *entry = fs_json_add_row(list);
            fs_json_add_text(entry, "kernel", fs_kernel_entries[kernel].name);
            fs_json_add_text(entry, "level", coarse ? "coarse" : "fine");
            cJSON_AddNumberToObject(entry, "launches", launches);
            cJSON_AddNumberToObject(entry, "seconds", time.median);
            cJSON_AddNumberToObject(entry, "spread", time.spread);
            cJSON_AddNumberToObject(entry, "bytes", bytes);
            cJSON_AddNumberToObject(entry, "bandwidth_share", bytes / time.median / bandwidth);
            if (kernel == FS_KERNEL_smooth && !coarse) {
                cJSON_AddNumberToObject(row, "smoother_bandwidth_share",
                                        bytes / time.median / bandwidth);
            }
            part_seconds[fs_kernel_entries[kernel].part] += time.median;
            step_bytes += bytes;
        }
    }
    cJSON_AddNumberToObject(row, "front_share",
                            part_seconds[FS_PART_FRONT] /
                                (part_seconds[FS_PART_FRONT] + part_seconds[FS_PART_BULK]));
    cJSON_AddNumberToObject(row, "step_bytes", step_bytes);
    cJSON_AddNumberToObject(row, "copy_bytes_per_second", bandwidth);
    cJSON_AddNumberToObject(row, "bandwidth_share",
                            step_bytes / fs_json_number(row, "step_seconds") / bandwidth);
    return FS_OK;
}

fs_status fs_measure_steps(fs_simulation *simulation, const fs_yardsticks *yardsticks,
                           const fs_pace *pace, cJSON *row, fs_error *error)
{
    FS_TRY(reach_full_step(simulation, error));
    FS_TRY(time_steps(simulation, yardsticks, pace, row, error));
    FS_TRY(time_kernels(simulation, yardsticks->copy_bytes_a_second, row, error));
    const double memory = fs_solver_memory(simulation->solver);
    cJSON_AddNumberToObject(row, "memory_bytes", memory);
    cJSON_AddNumberToObject(row, "bytes_per_node",
                            memory / (double)fs_grid_nodes(&simulation->plan.problem.grid));
    return FS_OK;
}

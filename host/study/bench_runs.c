#include "study/bench_runs.h"

#include "base/system.h"
#include "base/text.h"
#include "case/planner.h"
#include "io/results.h"
#include "output/writers.h"
#include "solver/device.h"

#include <stdlib.h>
#include <unistd.h>

fs_member_name fs_bench_member(fs_bench_run run, const char *name)
{
    static const char *const prefixes[FS_BENCH_RUNS] = {"whole", "colonies"};
    fs_member_name member;
    fs_format(member.text, sizeof member.text, "%s_%s", prefixes[run], name);
    return member;
}

typedef struct {
    double seconds, host_seconds, steps, waits;
} run_cost;

/* The domain grows with the size, at one spacing, and has a colony for each 128 x 128 cells. So the
 * front is as long as the grid is large. They differ in size, and none meets another. The
 * frames, and an end before 0.5, are those of the benchmark's own case. */
static fs_status colonies_case(const fs_case *base, double size, fs_case **settings,
                               fs_error *error)
{
    fs_plan plan;
    const fs_status status = fs_plan_create(base, &plan, error);
    const double end = status == FS_OK ? fmin(fs_plan_duration(&plan), 0.5) : 0;
    const double frames = status == FS_OK ? fs_plan_number(&plan, FS_KEY_FRAMES) : 0;
    fs_plan_free(&plan);
    FS_TRY(status);
    const double spacing = 0.05;
    const double side = size * spacing;
    const fs_number gap = fs_number_text(side / fmax(round(size / 128), 1));
    char text[600];
    fs_format(text, sizeof text,
              "[constants]\ngap = %s\n[model]\nkappa = 0.5\n"
              "[domain]\nwidth = %s\nheight = %s\nspacing = 0.05\n"
              "[initial]\nshape = formula\ndensity = 0.8\n"
              "level_set = hypot(x - gap*(floor(x/gap) + 0.5), y - gap*(floor(y/gap) + 0.5))"
              " - gap*(0.28 + 0.04*sin(3*floor(x/gap) + 5*floor(y/gap)))\n"
              "[time]\nend = %s\n[output]\nframes = %.0f\n",
              gap.text, fs_number_text(side).text, fs_number_text(side).text,
              fs_number_text(end).text, frames);
    return fs_case_of_text(text, settings, error);
}

static bool may_go_on(void *context, double t, double end, const char *warning)
{
    (void)t, (void)end, (void)warning;
    const fs_bench_watch *watch = context;
    return watch->observer.monitor == NULL ||
           watch->observer.monitor(watch->observer.context, watch->done, watch->all, NULL);
}

static fs_waiting waiting_of(const fs_device *device)
{
    const fs_open_backend *backend = &device->backend;
    return backend->ops->waiting == NULL ? (fs_waiting){0, NAN}
                                         : backend->ops->waiting(backend->state);
}

static fs_status time_run(const fs_case *settings, fs_device *device, fs_bench_watch *watch,
                          const char *folder, run_cost *cost, fs_error *error)
{
    const fs_waiting before = waiting_of(device);
    const double compiled = fs_device_compile_seconds(device);
    const double start = fs_seconds();
    const double host_start = fs_thread_seconds();
    char *text = NULL;
    fs_status status = fs_run(settings, device, folder, true, may_go_on, watch, &text, error);
    const fs_waiting after = waiting_of(device);
    cJSON *summary = cJSON_Parse(text);
    *cost = (run_cost){fs_seconds() - start - (fs_device_compile_seconds(device) - compiled),
                       fs_thread_seconds() - host_start - (after.seconds - before.seconds),
                       fs_json_number(summary, "steps"),
                       isnan(after.seconds) ? NAN : (double)(after.count - before.count)};
    if (status == FS_OK && fs_same_word(fs_json_string(summary, "outcome"), "interrupted")) {
        status = FS_FAIL(error, "the benchmark was interrupted");
    }
    cJSON_Delete(summary);
    fs_text_free(text);
    return status;
}

static fs_status time_in_scratch(const fs_case *settings, fs_device *device, fs_bench_watch *watch,
                                 run_cost *cost, fs_error *error)
{
    const char *asked = getenv("TMPDIR");
    fs_path folder = fs_path_in(asked != NULL && *asked != '\0' ? asked : "/tmp", "fstefan-XXXXXX");
    if (mkdtemp(folder.text) == NULL) {
        return fs_fail_on_file("create the folder", folder.text, error);
    }
    const fs_status status = time_run(settings, device, watch, folder.text, cost, error);
    fs_file_list files;
    fs_list_run_files(settings, folder.text, &files);
    fs_results_clear(folder.text, files.patterns, NULL);
    rmdir(folder.text);
    return status;
}

/* From the row's step, by the nodes that each case holds. */
static bool is_affordable(fs_bench_run run, const fs_device *device, const cJSON *row)
{
    const double most_seconds = 120;
    if (run == FS_BENCH_OWN) {
        return fs_json_number(row, "run_seconds") < most_seconds;
    }
    const double steps = 100;
    const double bytes_a_node = 100;
    const double nodes = pow(fs_json_number(row, "size"), 2);
    const double seconds = steps * fs_json_number(row, "step_seconds") * nodes * bytes_a_node /
                           fs_json_number(row, "memory_bytes");
    return seconds < most_seconds && 3 * bytes_a_node * nodes < device->backend.memory &&
           16 * nodes < device->backend.largest_buffer;
}

fs_status fs_time_whole_runs(const fs_case *settings, fs_device *device, fs_bench_watch *watch,
                             cJSON *row, fs_error *error)
{
    fs_case *colonies = NULL;
    fs_status status = settings == NULL
                           ? FS_OK
                           : colonies_case(settings, fs_json_number(row, "size"), &colonies, error);
    for (fs_bench_run run = 0; status == FS_OK && run < FS_BENCH_RUNS; ++run) {
        run_cost cost = {NAN, NAN, NAN, NAN};
        if (settings != NULL && is_affordable(run, device, row)) {
            status = time_in_scratch(run == FS_BENCH_OWN ? settings : colonies, device, watch,
                                     &cost, error);
        }
        cJSON_AddNumberToObject(row, fs_bench_member(run, "seconds").text, cost.seconds);
        cJSON_AddNumberToObject(row, fs_bench_member(run, "steps").text, cost.steps);
        cJSON_AddNumberToObject(row, fs_bench_member(run, "waits").text, cost.waits);
        cJSON_AddNumberToObject(row, fs_bench_member(run, "host_seconds").text, cost.host_seconds);
        cJSON_AddNumberToObject(row, fs_bench_member(run, "host_share").text,
                                cost.host_seconds / cost.seconds);
    }
    fs_case_free(colonies);
    return status;
}

/* A sweep's runs, side by side where they are small. */
#include "study/sweep.h"

#include "base/crew.h"
#include "base/system.h"
#include "base/text.h"
#include "device/check.h"
#include "run/run.h"
#include "run/workload.h"
#include "study/sweep_results.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    fs_sweeper *work;
    pthread_mutex_t lock;
} weighing;

static void weigh_run(void *context, size_t run)
{
    weighing *total = context;
    fs_sweeper *work = total->work;
    fs_plan plan;
    if (fs_sweep_run_plan(&work->sweep, run, &plan, NULL) == FS_OK) {
        const size_t nodes = fs_grid_nodes(&plan.problem.grid);
        pthread_mutex_lock(&total->lock);
        fs_workload_add_plan(&work->workload, &plan, 1);
        work->most_nodes = nodes > work->most_nodes ? nodes : work->most_nodes;
        pthread_mutex_unlock(&total->lock);
    }
    fs_plan_free(&plan);
}

void fs_sweep_weigh(fs_sweeper *work, int threads)
{
    fs_unpin_thread();
    weighing total = {.work = work};
    fs_crew crew = {.spare = threads - 1};
    pthread_mutex_init(&total.lock, NULL);
    fs_crew_run(&crew, weigh_run, &total, work->sweep.runs);
    pthread_mutex_destroy(&total.lock);
}

/* A warning on its way to the calling thread. */
typedef struct letter {
    struct letter *next;
    char text[];
} letter;

typedef struct {
    fs_sweeper *work;
    size_t first, stride, count;
    cJSON **summaries;
    int lanes;
    pthread_t caller; /* which alone calls the monitor */
    atomic_bool is_interrupted;
    atomic_size_t finished;
    pthread_mutex_t lock;
    letter *letters; /* under the lock; the oldest first */
} batch;

typedef struct {
    batch *all;
    size_t run;
} lane;

static void tell_monitor(batch *all, double t, double end, const char *warning)
{
    const fs_observer *told = &all->work->observer;
    if (told->monitor != NULL && !told->monitor(told->context, t, end, warning)) {
        atomic_store(&all->is_interrupted, true);
    }
}

/* Side by side, the time is the number of runs that are done, with a share of the caller's own. */
static void deliver_letters(batch *all, double own_share)
{
    const double t = fmin((double)atomic_load(&all->finished) + own_share, (double)all->count);
    pthread_mutex_lock(&all->lock);
    letter *next = all->letters;
    all->letters = NULL;
    pthread_mutex_unlock(&all->lock);
    while (next != NULL) {
        letter *note = next;
        next = note->next;
        tell_monitor(all, t, (double)all->count, note->text);
        free(note);
    }
    tell_monitor(all, t, (double)all->count, NULL);
}

static void while_waiting(void *context)
{
    batch *all = context;
    if (pthread_equal(pthread_self(), all->caller)) {
        deliver_letters(all, 0);
    }
}

/* The summary has the warning too, so it is not lost for want of memory. */
static void post_warning(const lane *worker, const char *warning)
{
    const fs_path name = fs_sweep_run_name(&worker->all->work->sweep, worker->run);
    const size_t size = strlen(name.text) + strlen(warning) + sizeof ": ";
    letter *posted = calloc(1, sizeof *posted + size);
    if (posted == NULL) {
        return;
    }
    fs_format(posted->text, size, "%s: %s", name.text, warning);
    pthread_mutex_lock(&worker->all->lock);
    letter **last = &worker->all->letters;
    while (*last != NULL) {
        last = &(*last)->next;
    }
    *last = posted;
    pthread_mutex_unlock(&worker->all->lock);
}

static bool watch_lane(void *context, double t, double end, const char *warning)
{
    const lane *worker = context;
    batch *all = worker->all;
    if (all->lanes == 1) {
        tell_monitor(all, t, end, warning);
    } else if (warning != NULL) {
        post_warning(worker, warning);
    } else if (pthread_equal(pthread_self(), all->caller)) {
        deliver_letters(all, end > 0 ? t / end : 0);
    }
    return !atomic_load(&all->is_interrupted);
}

/* Goes on from a checkpoint where there is a sound one. */
static cJSON *simulate(batch *all, size_t run, const char *folder)
{
    const fs_sweeper *work = all->work;
    lane worker = {all, run};
    fs_plan plan;
    fs_error error = {""};
    char *text = NULL;
    fs_device *shared = NULL;
    fs_status status = fs_sweep_run_plan(&work->sweep, run, &plan, &error);
    if (status == FS_OK && all->lanes > 1) {
        status = fs_device_share(work->device, fs_pool_threads(work->device->pool) / all->lanes,
                                 &shared, &error);
    }
    fs_device *device = shared != NULL ? shared : work->device;
    if (status == FS_OK && (work->overwrite || fs_resume(folder, NULL, device, watch_lane, &worker,
                                                         &text, &error) == FS_BAD_INPUT)) {
        fs_run_plan(&plan, device, folder, true, watch_lane, &worker, &text, &error);
    }
    fs_plan_free(&plan);
    fs_device_close(shared);
    cJSON *summary = cJSON_Parse(text == NULL ? "{\"outcome\": \"failed\"}" : text);
    if (text == NULL) {
        fs_json_add_text(summary, "error", error.message);
    }
    fs_text_free(text);
    return summary;
}

static void finish_run(void *context, size_t item)
{
    batch *all = context;
    const fs_sweeper *work = all->work;
    const size_t run = all->first + item * all->stride;
    cJSON **summary = &all->summaries[item];
    const bool is_stopped = *summary == NULL && atomic_load(&all->is_interrupted);
    if (work->on_run != NULL && !is_stopped) {
        work->on_run(&work->sweep, run, *summary != NULL);
    }
    if (*summary == NULL) {
        *summary = is_stopped ? cJSON_Parse("{\"outcome\": \"interrupted\"}")
                              : simulate(all, run, fs_sweep_run_folder(&work->sweep, run).text);
    }
    if (work->on_failure != NULL && *fs_json_string(*summary, "error") != '\0') {
        work->on_failure(&work->sweep, run, fs_json_string(*summary, "error"));
    }
    atomic_fetch_add(&all->finished, 1);
}

static void add_row(const fs_sweep_plan *sweep, size_t run, const cJSON *summary, cJSON *rows)
{
    cJSON *row = fs_json_add_row(rows);
    for (const fs_varied *axis = sweep->axes; axis < sweep->axes + sweep->axis_count; ++axis) {
        if (isnan(fs_varied_number(axis, run))) {
            fs_json_add_text(row, axis->name, fs_varied_value(axis, run));
        } else {
            cJSON_AddNumberToObject(row, axis->name, fs_varied_number(axis, run));
        }
    }
    fs_json_add_text(row, "folder", fs_sweep_run_name(sweep, run).text);
    const cJSON *member = NULL;
    cJSON_ArrayForEach (member, summary) {
        cJSON_AddItemToObject(row, member->string, cJSON_Duplicate(member, true));
    }
}

/* Takes the summaries of runs that an earlier sweep completed. Returns the number left to do. */
static size_t recall_summaries(batch *all)
{
    size_t left = all->count;
    for (size_t item = 0; !all->work->overwrite && item < all->count; ++item) {
        cJSON *summary = fs_read_summary(
            fs_sweep_run_folder(&all->work->sweep, all->first + item * all->stride).text);
        if (fs_is_complete(summary)) {
            all->summaries[item] = summary;
            --left;
        } else {
            cJSON_Delete(summary);
        }
    }
    return left;
}

fs_status fs_sweep_run(fs_sweeper *work, size_t first, size_t stride, cJSON *rows, fs_error *error)
{
    for (fs_kernel_set set = 0; set < FS_KERNEL_SETS; ++set) {
        FS_TRY(work->workload.needs[set] ? fs_device_prepare(work->device, set, error) : FS_OK);
    }
    const size_t count = first < work->sweep.runs ? (work->sweep.runs - first - 1) / stride + 1 : 0;
    batch all = {.work = work,
                 .first = first,
                 .stride = stride,
                 .count = count,
                 .summaries = calloc(count + 1, sizeof(cJSON *)),
                 .caller = pthread_self()};
    if (all.summaries == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    all.lanes = (int)fmax(
        fmin(fs_device_lanes(work->device, work->most_nodes), (double)recall_summaries(&all)), 1);
    fs_crew crew = {all.lanes - 1, while_waiting, &all};
    pthread_mutex_init(&all.lock, NULL);
    fs_crew_run(&crew, finish_run, &all, count);
    if (all.lanes > 1) {
        deliver_letters(&all, 0);
    }
    pthread_mutex_destroy(&all.lock);
    for (size_t item = 0; item < count; ++item) {
        add_row(&work->sweep, first + item * stride, all.summaries[item], rows);
        cJSON_Delete(all.summaries[item]);
    }
    free(all.summaries);
    return FS_OK;
}

#include "output/history.h"

#include "output/lobes.h"

#include <stdlib.h>

enum { SHOWN_INTERVALS = 10 };

static double interval_of(double t, double interval)
{
    return floor(t / interval + 1e-9);
}

static void double_interval(fs_history *history)
{
    history->interval *= 2;
    size_t kept = 0;
    for (size_t k = 0; k < history->count; ++k) {
        const fs_past_front *past = &history->fronts[k];
        if (kept > 0 && interval_of(past->t, history->interval) <=
                            interval_of(history->fronts[kept - 1].t, history->interval)) {
            fs_snapshot_release(past->snapshot);
        } else {
            history->fronts[kept++] = *past;
        }
    }
    history->count = kept;
}

typedef struct {
    fs_chore chore;
    fs_snapshot *front;
} tracing;

static fs_status trace(fs_chore *chore, fs_error *error)
{
    return fs_snapshot_trace(((tracing *)chore)->front, error);
}

static void release(fs_chore *chore)
{
    fs_snapshot_release(((tracing *)chore)->front);
    free(chore);
}

static fs_status keep_front(fs_history *history, const fs_solver *solver, fs_desk *desk,
                            fs_error *error)
{
    tracing *job = calloc(1, sizeof *job);
    if (job == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    job->chore = (fs_chore){.run = trace, .release = release};
    const fs_status status = fs_desk_front(desk, solver, &job->front, error);
    if (status == FS_OK) {
        job->chore.bytes = fs_snapshot_bytes(job->front);
        history->fronts[history->count++] =
            (fs_past_front){fs_solver_current(solver)->t, fs_snapshot_share(job->front)};
    }
    return fs_desk_leave(desk, &job->chore, status);
}

fs_status fs_history_note(fs_history *history, const fs_plan *plan, const fs_solver *solver,
                          fs_desk *desk, bool is_last, fs_error *error)
{
    const double t = fs_solver_current(solver)->t;
    const int intervals =
        plan->shape == FS_WAVE || fs_is_round(plan) ? FS_HISTORY_INTERVALS : SHOWN_INTERVALS;
    if (history->count == 0) {
        /* Fine at first, for a run that ends early. */
        history->interval = fmax(fs_plan_duration(plan) / intervals / 1024, 1e-300);
    }
    while (t / history->interval > intervals + 1e-6) {
        double_interval(history);
    }
    const double latest = history->count == 0 ? -INFINITY : history->fronts[history->count - 1].t;
    const bool due =
        is_last ? t > latest
                : interval_of(t, history->interval) > interval_of(latest, history->interval);
    return due && history->count < FS_LENGTH(history->fronts)
               ? keep_front(history, solver, desk, error)
               : FS_OK;
}

bool fs_history_shows(const fs_history *history, size_t index)
{
    const double shown = history->fronts[history->count - 1].t / SHOWN_INTERVALS;
    return index == 0 || interval_of(history->fronts[index].t, shown) >
                             interval_of(history->fronts[index - 1].t, shown);
}

void fs_history_free(fs_history *history)
{
    for (size_t k = 0; k < history->count; ++k) {
        fs_snapshot_release(history->fronts[k].snapshot);
    }
}

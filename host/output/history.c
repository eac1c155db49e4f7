#include "output/history.h"

#include <stdlib.h>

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
            free(past->front.points);
        } else {
            history->fronts[kept++] = *past;
        }
    }
    history->count = kept;
}

typedef struct {
    fs_chore chore;
    fs_front_copy copy;
    fs_front *front;
} tracing;

static fs_status trace(fs_chore *chore, fs_error *error)
{
    const tracing *job = (tracing *)chore;
    return fs_front_copy_trace(&job->copy, job->front, error);
}

static void release(fs_chore *chore)
{
    fs_front_copy_free(&((tracing *)chore)->copy);
    free(chore);
}

static fs_status ask_for_front(const fs_solver *solver, fs_desk *desk, fs_front *front,
                               fs_error *error)
{
    tracing *job = malloc(sizeof *job);
    if (job == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    const fs_status status = fs_solver_copy_front(solver, &job->copy, error);
    job->chore = (fs_chore){trace, release, .bytes = fs_front_copy_bytes(&job->copy)};
    job->front = front;
    return fs_desk_leave(desk, &job->chore, status);
}

fs_status fs_history_note(fs_history *history, const fs_solver *solver, fs_desk *desk, double end,
                          bool is_last, fs_error *error)
{
    const double t = fs_solver_current(solver)->t;
    if (history->count == 0) {
        /* Fine at first, for a run that ends early; end / 50 at the end. */
        history->interval = fmax(end / FS_HISTORY_INTERVALS / 1024, 1e-300);
    }
    while (t / history->interval > FS_HISTORY_INTERVALS + 1e-6) {
        FS_TRY(fs_desk_clear(desk, error));
        double_interval(history);
    }
    const double latest = history->count == 0 ? -INFINITY : history->fronts[history->count - 1].t;
    const bool due =
        is_last ? t > latest
                : interval_of(t, history->interval) > interval_of(latest, history->interval);
    if (due && history->count < FS_LENGTH(history->fronts)) {
        history->fronts[history->count] = (fs_past_front){.t = t};
        FS_TRY(ask_for_front(solver, desk, &history->fronts[history->count].front, error));
        ++history->count;
    }
    return FS_OK;
}

bool fs_history_shows(const fs_history *history, size_t index)
{
    const double tenth = history->fronts[history->count - 1].t / 10;
    return index == 0 || interval_of(history->fronts[index].t, tenth) >
                             interval_of(history->fronts[index - 1].t, tenth);
}

void fs_history_free(fs_history *history)
{
    for (size_t k = 0; k < history->count; ++k) {
        free(history->fronts[k].front.points);
    }
}

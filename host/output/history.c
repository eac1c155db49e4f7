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

fs_status fs_history_note(fs_history *history, const fs_solver *solver, double end, bool is_last,
                          fs_error *error)
{
    const double t = fs_solver_current(solver)->t;
    if (history->count == 0) {
        /* Fine at first, for a run that ends early; end / 50 at the end. */
        history->interval = fmax(end / FS_HISTORY_INTERVALS / 1024, 1e-300);
    }
    while (t / history->interval > FS_HISTORY_INTERVALS + 1e-6) {
        double_interval(history);
    }
    const double latest = history->count == 0 ? -INFINITY : history->fronts[history->count - 1].t;
    const bool due =
        is_last ? t > latest
                : interval_of(t, history->interval) > interval_of(latest, history->interval);
    if (due && history->count < FS_LENGTH(history->fronts)) {
        history->fronts[history->count].t = t;
        FS_TRY(fs_solver_read_front(solver, &history->fronts[history->count].front, error));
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

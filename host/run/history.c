/* The front at earlier times, and fronts.png. */
#include "draw/plot.h"
#include "run/run.h"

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

fs_status fs_history_note(fs_run_state *run, bool is_last, fs_error *error)
{
    fs_history *history = &run->history;
    const double t = fs_run_now(run)->t;
    if (history->count == 0) {
        /* Fine at first, for a run that ends early; end / 50 at the end. */
        history->interval =
            fmax(fs_plan_number(&run->simulation->plan, FS_KEY_END) / FS_HISTORY_INTERVALS / 1024,
                 1e-300);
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
        FS_TRY(fs_solver_read_front(run->simulation->solver, &history->fronts[history->count].front,
                                    error));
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

fs_status fs_history_plot(const fs_run_state *run, fs_error *error)
{
    const fs_plan *plan = &run->simulation->plan;
    const fs_history *history = &run->history;
    /* A wave's fronts lie close together, so its x axis fits them. */
    const bool whole = plan->shape != FS_WAVE;
    fs_plot plot = {.x = {"x", false, 0, whole ? fs_grid_width(&plan->problem.grid) : 0},
                    .y = {"y", false, 0, fs_grid_height(&plan->problem.grid)},
                    .equal_units = whole};
    fs_model_title(&plan->problem.model, plot.title, sizeof plot.title);
    for (size_t k = 0; k < history->count; ++k) {
        const fs_past_front *past = &history->fronts[k];
        if (!fs_history_shows(history, k) || past->front.count == 0) {
            continue;
        }
        fs_plot_begin(&plot, FS_LINE,
                      fs_viridis(0.9 * past->t / history->fronts[history->count - 1].t), "t = %.3g",
                      past->t);
        for (const fs_front_point *point = past->front.points;
             point < past->front.points + past->front.count; ++point) {
            if (point > past->front.points && point->curve != point[-1].curve) {
                fs_plot_point(&plot, NAN, NAN);
            }
            fs_plot_point(&plot, point->x, point->y);
        }
    }
    return fs_plot_write(&plot, fs_path_in(run->folder, "fronts.png").text, error);
}

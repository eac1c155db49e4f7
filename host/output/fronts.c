/* The front in each frame as CSV, and fronts.png. */
#include "base/digits.h"
#include "draw/plot.h"
#include "model/clock.h"
#include "output/labels.h"
#include "output/writer.h"

#include <stdlib.h>

static fs_status write_front(const fs_front *front, const char *path, fs_error *error)
{
    fs_output output;
    FS_TRY(fs_output_open(&output, path, error));
    fputs("curve,x,y\n", output.stream);
    char lines[1 << 16];
    char *end = lines;
    for (const fs_front_point *point = front->points; point < front->points + front->count;
         ++point) {
        const double row[] = {point->curve, point->x, point->y};
        if (end + FS_LENGTH(row) * sizeof(fs_number) > lines + sizeof lines) {
            fwrite(lines, 1, (size_t)(end - lines), output.stream);
            end = lines;
        }
        for (size_t k = 0; k < FS_LENGTH(row); ++k) {
            end = fs_put_all_digits(end, row[k]);
            *end++ = k + 1 < FS_LENGTH(row) ? ',' : '\n';
        }
    }
    fwrite(lines, 1, (size_t)(end - lines), output.stream);
    return fs_output_close(&output, FS_OK, error);
}

typedef struct {
    fs_chore chore;
    fs_snapshot *front;
    fs_path path;
} front_file;

static fs_status write_file(fs_chore *chore, fs_error *error)
{
    const front_file *job = (front_file *)chore;
    FS_TRY(fs_snapshot_trace(job->front, error));
    return write_front(fs_snapshot_front(job->front), job->path.text, error);
}

static void release_file(fs_chore *chore)
{
    fs_snapshot_release(((front_file *)chore)->front);
    free(chore);
}

static fs_status write_frame(void *state, const fs_view *view, fs_error *error)
{
    (void)state;
    FS_TRY(fs_make_folder(fs_path_in(view->folder, "fronts").text, error));
    front_file *job = malloc(sizeof *job);
    if (job == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    const fs_status status = fs_desk_front(view->desk, view->solver, &job->front, error);
    job->chore = (fs_chore){write_file, release_file,
                            .bytes = status == FS_OK ? fs_snapshot_bytes(job->front) : 0};
    job->path = fs_path_in(view->folder, "fronts/front_%04zu.csv", view->timeline->count - 1);
    return fs_desk_leave(view->desk, &job->chore, status);
}

static fs_status plot_history(const fs_view *view, cJSON *findings, fs_error *error)
{
    (void)findings;
    const fs_plan *plan = view->plan;
    const fs_history *history = view->history;
    /* A wave's fronts lie close together, so its x axis fits them. */
    const bool whole = plan->shape != FS_WAVE;
    const char *length = fs_unit(plan, FS_KEY_LENGTH_UNIT);
    fs_plot plot = {.x = {"x", false, 0, whole ? fs_grid_width(&plan->problem.grid) : 0, length},
                    .y = {"y", false, 0, fs_grid_height(&plan->problem.grid), length},
                    .equal_units = whole};
    fs_model_title(plan, plot.title, sizeof plot.title);
    for (size_t k = 0; k < history->count; ++k) {
        const fs_past_front *past = &history->fronts[k];
        const fs_front *front = fs_snapshot_front(past->snapshot);
        if (!fs_history_shows(history, k) || front->count == 0) {
            continue;
        }
        fs_plot_begin(&plot, FS_LINE,
                      fs_viridis(0.9 * past->t / history->fronts[history->count - 1].t), "t = %s%s",
                      fs_clock_text(&plan->problem, past->t, 3).text,
                      fs_unit_in(plan, FS_KEY_TIME_UNIT, " %s").text);
        fs_plot_front(&plot, front);
    }
    return fs_plot_write(&plot, fs_plot_path(view->plan->settings, view->folder, "fronts").text,
                         error);
}

static const char *const files[] = {"fronts/front_#.csv", "fronts.png", NULL};
const fs_writer fs_front_writer = {
    .files = files, .on = {[FS_ON_FRAME] = write_frame}, .conclude = plot_history};

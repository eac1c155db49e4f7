/* The spectrum of a disc or hole, by lobe number. */
#include "draw/plot.h"
#include "model/clock.h"
#include "output/labels.h"
#include "output/lobes.h"
#include "output/writer.h"

/* Returns the lobes of the last front. */
static fs_lobes write_spectra(const fs_view *view, FILE *stream, fs_plot *plot)
{
    const fs_history *history = view->history;
    fs_lobes lobes = {.radius = NAN, .dominant = NAN, .amplitude = NAN};
    double peak = 1e-9 * view->plan->problem.grid.spacing;
    for (size_t k = 0; k < history->count; ++k) {
        const double t = history->fronts[k].t;
        lobes = fs_lobes_of(view->plan, fs_snapshot_front(history->fronts[k].snapshot));
        const bool shown = lobes.count > 0 && fs_history_shows(history, k);
        if (shown) {
            fs_plot_begin(plot, FS_LINE,
                          fs_viridis(0.9 * t / history->fronts[history->count - 1].t), "t = %s%s",
                          fs_clock_text(&view->plan->problem, t, 3).text,
                          fs_unit_in(view->plan, FS_KEY_TIME_UNIT, " %s").text);
        }
        for (int mode = 1; mode <= lobes.count; ++mode) {
            const double row[] = {fs_clock(&view->plan->problem, t), mode, lobes.amplitudes[mode]};
            fs_csv_row(stream, row, FS_LENGTH(row));
            peak = fmax(peak, row[2]);
            if (shown) {
                fs_plot_point(plot, mode, fmax(row[2], 1e-11 * peak));
            }
        }
    }
    plot->y.low = 1e-5 * peak;
    plot->y.high = 2 * peak;
    return lobes;
}

static fs_status conclude(const fs_view *view, cJSON *findings, fs_error *error)
{
    if (!fs_is_round(view->plan)) {
        return FS_OK;
    }
    fs_output output;
    FS_TRY(fs_output_open(&output, fs_path_in(view->folder, "spectrum.csv").text, error));
    fs_plot plot = {.x = {.label = "lobes"},
                    .y = {.label = "amplitude",
                          .logarithmic = true,
                          .unit = fs_unit(view->plan, FS_KEY_LENGTH_UNIT)}};
    fs_model_title(view->plan, plot.title, sizeof plot.title);
    fputs("t,lobes,amplitude\n", output.stream);
    const fs_lobes last = write_spectra(view, output.stream, &plot);
    cJSON_AddNumberToObject(findings, "radius", last.radius);
    cJSON_AddNumberToObject(findings, "lobe_amplitude", last.amplitude);
    cJSON_AddNumberToObject(findings, "dominant_lobes", last.dominant);
    return fs_output_close(
        &output,
        fs_plot_write(&plot, fs_plot_path(view->plan->settings, view->folder, "spectrum").text,
                      error),
        error);
}

/* A wave's spectrum has the same names, and lists them. */
static const char *const files[] = {NULL};
const fs_writer fs_lobe_writer = {.files = files, .conclude = conclude};

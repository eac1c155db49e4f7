/* The Fourier amplitudes of a wave's front, taken as the last crossing on each row. */
#include "base/system.h"
#include "base/text.h"
#include "draw/plot.h"
#include "output/labels.h"
#include "output/writer.h"

#include <stdlib.h>

typedef struct {
    const fs_grid *grid;
    size_t period; /* rows; between walls the front is mirrored */
    size_t modes;
    double *positions, *cosines, *sines, *amplitudes;
    fs_number *wavenumber_texts; /* printing a number costs more than finding it */
} transform;

enum { MODES_AT_ONCE = 32 };

/* Horner's rule in exp(i q h), for several modes at once so that the loop vectorises. */
static void measure_modes(const void *context, int item, int items)
{
    (void)items;
    const transform *work = context;
    const size_t first = 1 + (size_t)item * MODES_AT_ONCE;
    double even[MODES_AT_ONCE] = {0};
    double odd[MODES_AT_ONCE] = {0};
    const double *cosines = work->cosines + first;
    const double *sines = work->sines + first;
    for (size_t j = 0; j < work->period; ++j) {
        const double offset = work->positions[j] - work->positions[0];
        for (size_t m = 0; m < MODES_AT_ONCE; ++m) {
            const double turned = even[m] * cosines[m] - odd[m] * sines[m];
            odd[m] = even[m] * sines[m] + odd[m] * cosines[m];
            even[m] = turned + offset;
        }
    }
    for (size_t m = 0; m < MODES_AT_ONCE; ++m) {
        work->amplitudes[first + m] = 2 * hypot(even[m], odd[m]) / (double)work->period;
    }
}

/* False if the front misses a row. */
static bool measure(fs_pool *pool, const transform *work, const fs_front *front)
{
    const size_t rows = (size_t)fs_grid_ny(work->grid);
    for (size_t j = 0; j < rows; ++j) {
        work->positions[j] = NAN;
    }
    for (const fs_front_point *point = front->points; point < front->points + front->count;
         ++point) {
        if (point->row >= 0) {
            work->positions[point->row] = fmax(work->positions[point->row], point->x);
        }
    }
    for (size_t j = rows; j < work->period; ++j) {
        work->positions[j] = work->positions[work->period - j];
    }
    fs_pool_run(pool, measure_modes, work, (int)((work->modes - 1) / MODES_AT_ONCE) + 1);
    return !isnan(work->amplitudes[1]);
}

static void write_spectra(const fs_view *view, const transform *work, FILE *stream, fs_plot *plot,
                          double *dominant_wavenumber)
{
    const fs_plan *plan = view->plan;
    const fs_history *history = view->history;
    const double unit = fs_fundamental_wavenumber(work->grid);
    const double highest_seeded = plan->wavenumber * fmax(fs_plan_number(plan, FS_KEY_MODES), 4);
    const double highest_shown = fmax(fmax(highest_seeded, 2 * plan->q_max), 8 * unit) + unit / 2;
    for (size_t mode = 1; mode <= work->modes; ++mode) {
        work->wavenumber_texts[mode] = fs_number_text((double)mode * unit);
    }
    double peak = 0;
    for (const fs_past_front *past = history->fronts; past < history->fronts + history->count;
         ++past) {
        if (!measure(fs_solver_pool(view->solver), work, &past->front)) {
            continue;
        }
        const bool shown = fs_history_shows(history, (size_t)(past - history->fronts));
        if (shown) {
            fs_plot_begin(plot, FS_LINE,
                          fs_viridis(0.9 * past->t / history->fronts[history->count - 1].t),
                          "t = %.3g%s", past->t, fs_unit_in(plan, FS_KEY_TIME_UNIT, " %s").text);
        }
        double largest = 1e-9 * work->grid->spacing; /* anything less is round-off */
        *dominant_wavenumber = NAN;
        const fs_number time = fs_number_text(past->t);
        for (size_t mode = 1; mode <= work->modes; ++mode) {
            const double wavenumber = (double)mode * unit;
            const double amplitude = work->amplitudes[mode];
            fprintf(stream, "%s,%s,", time.text, work->wavenumber_texts[mode].text);
            fs_csv_row(stream, &amplitude, 1);
            *dominant_wavenumber = amplitude > largest ? wavenumber : *dominant_wavenumber;
            largest = fmax(largest, amplitude);
            if (shown && wavenumber < highest_shown) {
                fs_plot_point(plot, wavenumber, fmax(amplitude, 1e-20 * work->grid->spacing));
            }
        }
        peak = fmax(peak, largest);
    }
    plot->y.low = 1e-5 * peak;
    plot->y.high = 2 * peak;
    if (!isnan(plan->q_max)) {
        fs_plot_begin(plot, FS_DASHED, FS_INK, "theory's q_max");
        fs_plot_point(plot, plan->q_max, plot->y.low);
        fs_plot_point(plot, plan->q_max, plot->y.high);
    }
}

static fs_status write_files(const fs_view *view, double *dominant_wavenumber, fs_error *error)
{
    const fs_problem *problem = &view->plan->problem;
    const size_t period =
        (size_t)problem->grid.cells_y * (fs_is_periodic(&problem->grid, FS_BOTTOM) ? 1 : 2);
    const size_t room = period + MODES_AT_ONCE;
    double *memory = calloc(4 * room, sizeof *memory);
    fs_number *texts = calloc(room, sizeof *texts);
    if (memory == NULL || texts == NULL) {
        free(memory);
        free(texts);
        return FS_OUT_OF_MEMORY(error);
    }
    const transform work = {&problem->grid,
                            period,
                            period < 4 ? 1 : period / 4,
                            memory,
                            memory + room,
                            memory + 2 * room,
                            memory + 3 * room,
                            texts};
    for (size_t j = 0; j < period; ++j) {
        work.cosines[j] = cos(2 * FS_PI * (double)j / (double)period);
        work.sines[j] = sin(2 * FS_PI * (double)j / (double)period);
    }
    fs_output output;
    fs_status status =
        fs_output_open(&output, fs_path_in(view->folder, "spectrum.csv").text, error);
    if (status == FS_OK) {
        const fs_label unit = fs_unit_in(view->plan, FS_KEY_LENGTH_UNIT, "1/%s");
        fs_plot plot = {.x = {.label = "wave number q", .unit = unit.text},
                        .y = {.label = "amplitude",
                              .logarithmic = true,
                              .unit = fs_unit(view->plan, FS_KEY_LENGTH_UNIT)}};
        fs_model_title(view->plan, plot.title, sizeof plot.title);
        fputs("t,wavenumber,amplitude\n", output.stream);
        write_spectra(view, &work, output.stream, &plot, dominant_wavenumber);
        status = fs_output_close(
            &output, fs_plot_write(&plot, fs_path_in(view->folder, "spectrum.png").text, error),
            error);
    }
    free(memory);
    free(texts);
    return status;
}

static fs_status conclude(const fs_view *view, cJSON *findings, fs_error *error)
{
    if (view->plan->shape != FS_WAVE) {
        return FS_OK;
    }
    double dominant = NAN;
    const fs_status status = write_files(view, &dominant, error);
    cJSON_AddNumberToObject(findings, "dominant_wavenumber", dominant);
    cJSON_AddNumberToObject(findings, "theory_q_max", view->plan->q_max);
    return status;
}

static const char *const files[] = {"spectrum.csv", "spectrum.png", NULL};
const fs_writer fs_spectrum_writer = {.files = files, .conclude = conclude};

/* The Fourier amplitudes of a wave's front, taken as the last crossing on each row. */
#include "base/system.h"
#include "base/text.h"
#include "draw/plot.h"
#include "model/clock.h"
#include "output/labels.h"
#include "output/writer.h"

#include <stdlib.h>
#include <string.h>

enum { MODES_AT_ONCE = 32 };

/* Of one front. Both are NULL if it misses a row, or if there is no memory. */
typedef struct {
    double *amplitudes;
    char *rows; /* of spectrum.csv: printing a number costs more than finding it */
    bool lacks_memory;
} spectrum;

typedef struct {
    const fs_grid *grid;
    const fs_history *history;
    size_t period; /* rows; between walls the front is mirrored */
    size_t modes;
    double *cosines, *sines;
    fs_number *wavenumber_texts;
    spectrum *spectra;
    const fs_problem *problem;
} transform;

/* Horner's rule in exp(i q h), for several modes at once so that the loop vectorises. */
static void measure_modes(const transform *work, const double *positions, size_t first,
                          double *amplitudes)
{
    double even[MODES_AT_ONCE] = {0};
    double odd[MODES_AT_ONCE] = {0};
    const double *cosines = work->cosines + first;
    const double *sines = work->sines + first;
    for (size_t j = 0; j < work->period; ++j) {
        const double offset = positions[j] - positions[0];
        for (size_t m = 0; m < MODES_AT_ONCE; ++m) {
            const double turned = even[m] * cosines[m] - odd[m] * sines[m];
            odd[m] = even[m] * sines[m] + odd[m] * cosines[m];
            even[m] = turned + offset;
        }
    }
    for (size_t m = 0; m < MODES_AT_ONCE; ++m) {
        amplitudes[first + m] = 2 * hypot(even[m], odd[m]) / (double)work->period;
    }
}

/* False if the front misses a row. */
static bool find_positions(const transform *work, const fs_front *front, double *positions)
{
    const size_t rows = (size_t)fs_grid_ny(work->grid);
    for (size_t j = 0; j < rows; ++j) {
        positions[j] = NAN;
    }
    for (size_t k = 0; k < front->count; ++k) {
        const fs_front_point *point = &front->points[k];
        if (point->row >= 0) {
            positions[point->row] = fmax(positions[point->row], point->x);
        }
    }
    bool is_whole = true;
    for (size_t j = 0; j < work->period; ++j) {
        positions[j] = positions[j < rows ? j : work->period - j];
        is_whole = is_whole && !isnan(positions[j]);
    }
    return is_whole;
}

static void measure_front(const void *context, int item, int items)
{
    (void)items;
    const transform *work = context;
    const fs_past_front *past = &work->history->fronts[item];
    double *positions = calloc(work->period + 1, sizeof *positions);
    spectrum sums = {calloc(work->modes + 1 + MODES_AT_ONCE, sizeof(double)),
                     malloc(3 * work->modes * sizeof(fs_number) + 1), false};
    sums.lacks_memory = positions == NULL || sums.amplitudes == NULL || sums.rows == NULL;
    if (sums.lacks_memory || !find_positions(work, fs_snapshot_front(past->snapshot), positions)) {
        free(sums.amplitudes);
        free(sums.rows);
        sums = (spectrum){NULL, NULL, sums.lacks_memory};
    } else {
        for (size_t first = 1; first <= work->modes; first += MODES_AT_ONCE) {
            measure_modes(work, positions, first, sums.amplitudes);
        }
        const fs_number time = fs_number_text(fs_clock(work->problem, past->t));
        char *end = sums.rows;
        for (size_t mode = 1; mode <= work->modes; ++mode) {
            end = stpcpy(stpcpy(end, time.text), ",");
            end = stpcpy(stpcpy(end, work->wavenumber_texts[mode].text), ",");
            end = stpcpy(stpcpy(end, fs_number_text(sums.amplitudes[mode]).text), "\n");
        }
    }
    work->spectra[item] = sums;
    free(positions);
}

static void write_spectra(const fs_view *view, const transform *work, FILE *stream, fs_plot *plot,
                          double *dominant_wavenumber)
{
    const fs_plan *plan = view->plan;
    const fs_history *history = view->history;
    const double unit = fs_fundamental_wavenumber(work->grid);
    const double highest_seeded = plan->wavenumber * fmax(fs_plan_number(plan, FS_KEY_MODES), 4);
    const double highest_shown = fmax(fmax(highest_seeded, 2 * plan->q_max), 8 * unit) + unit / 2;
    double peak = 0;
    for (const fs_past_front *past = history->fronts; past < history->fronts + history->count;
         ++past) {
        const spectrum *sums = &work->spectra[past - history->fronts];
        if (sums->rows == NULL) {
            continue;
        }
        fputs(sums->rows, stream);
        const bool shown = fs_history_shows(history, (size_t)(past - history->fronts));
        if (shown) {
            fs_plot_begin(plot, FS_LINE,
                          fs_viridis(0.9 * past->t / history->fronts[history->count - 1].t),
                          "t = %s%s", fs_clock_text(&plan->problem, past->t, 3).text,
                          fs_unit_in(plan, FS_KEY_TIME_UNIT, " %s").text);
        }
        double largest = 1e-9 * work->grid->spacing; /* anything less is round-off */
        *dominant_wavenumber = NAN;
        for (size_t mode = 1; mode <= work->modes; ++mode) {
            const double wavenumber = (double)mode * unit;
            const double amplitude = sums->amplitudes[mode];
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

static fs_status write_files(const fs_view *view, const transform *work,
                             double *dominant_wavenumber, fs_error *error)
{
    fs_output output;
    FS_TRY(fs_output_open(&output, fs_path_in(view->folder, "spectrum.csv").text, error));
    const fs_label unit = fs_unit_in(view->plan, FS_KEY_LENGTH_UNIT, "1/%s");
    fs_plot plot = {.x = {.label = "wave number q", .unit = unit.text},
                    .y = {.label = "amplitude",
                          .logarithmic = true,
                          .unit = fs_unit(view->plan, FS_KEY_LENGTH_UNIT)}};
    fs_model_title(view->plan, plot.title, sizeof plot.title);
    fputs("t,wavenumber,amplitude\n", output.stream);
    write_spectra(view, work, output.stream, &plot, dominant_wavenumber);
    return fs_output_close(
        &output,
        fs_plot_write(&plot, fs_plot_path(view->plan->settings, view->folder, "spectrum").text,
                      error),
        error);
}

/* No other writer uses the pool as it concludes. */
static fs_status measure_fronts(const fs_view *view, const transform *work, fs_error *error)
{
    for (size_t mode = 1; mode <= work->modes; ++mode) {
        const double angle = 2 * FS_PI * (double)mode / (double)work->period;
        work->cosines[mode] = cos(angle);
        work->sines[mode] = sin(angle);
        work->wavenumber_texts[mode] =
            fs_number_text((double)mode * fs_fundamental_wavenumber(work->grid));
    }
    fs_pool_run(view->device->pool, measure_front, work, (int)view->history->count);
    for (size_t k = 0; k < view->history->count; ++k) {
        FS_TRY(work->spectra[k].lacks_memory ? FS_OUT_OF_MEMORY(error) : FS_OK);
    }
    return FS_OK;
}

static fs_status analyse(const fs_view *view, double *dominant_wavenumber, fs_error *error)
{
    const fs_grid *grid = &view->plan->problem.grid;
    const size_t period = (size_t)grid->cells_y * (fs_is_periodic(grid, FS_BOTTOM) ? 1 : 2);
    const size_t modes = period < 4 ? 1 : period / 4;
    const size_t room = modes + 1 + MODES_AT_ONCE;
    spectrum spectra[FS_LENGTH(view->history->fronts)] = {0};
    const transform work = {grid,
                            view->history,
                            period,
                            modes,
                            calloc(room, sizeof(double)),
                            calloc(room, sizeof(double)),
                            calloc(room, sizeof(fs_number)),
                            spectra,
                            &view->plan->problem};
    fs_status status = work.cosines == NULL || work.sines == NULL || work.wavenumber_texts == NULL
                           ? FS_OUT_OF_MEMORY(error)
                           : measure_fronts(view, &work, error);
    status = status == FS_OK ? write_files(view, &work, dominant_wavenumber, error) : status;
    for (size_t k = 0; k < FS_LENGTH(spectra); ++k) {
        free(spectra[k].amplitudes);
        free(spectra[k].rows);
    }
    free(work.cosines);
    free(work.sines);
    free(work.wavenumber_texts);
    return status;
}

static fs_status conclude(const fs_view *view, cJSON *findings, fs_error *error)
{
    if (view->plan->shape != FS_WAVE) {
        return FS_OK;
    }
    double dominant = NAN;
    const fs_status status = analyse(view, &dominant, error);
    cJSON_AddNumberToObject(findings, "dominant_wavenumber", dominant);
    cJSON_AddNumberToObject(findings, "theory_q_max", view->plan->q_max);
    return status;
}

static const char *const files[] = {"spectrum.csv", "spectrum.png", NULL};
const fs_writer fs_spectrum_writer = {.files = files, .conclude = conclude};

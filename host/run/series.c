/* series.csv, the fits to it, and its plot. The rows stay on disk, so memory does not grow. */
#include "base/text.h"
#include "draw/plot.h"
#include "run/run.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LONGEST_ROW = FS_SERIES_COLUMNS * 32 };

fs_status fs_series_begin(fs_run_state *run, const unsigned char *rows, size_t size,
                          fs_error *error)
{
    const fs_path path = fs_path_in(run->folder, "series.csv");
    fs_output output;
    FS_TRY(fs_output_open(&output, path.text, error));
    if (rows != NULL) {
        fwrite(rows, 1, size, output.stream);
    }
    for (fs_series_column column = 0; rows == NULL && column < FS_SERIES_COLUMNS; ++column) {
        fprintf(output.stream, "%s%c", fs_series_name(column),
                column + 1 < FS_SERIES_COLUMNS ? ',' : '\n');
    }
    FS_TRY(fs_output_close(&output, FS_OK, error));
    run->series_file = open(path.text, O_WRONLY | O_APPEND | O_CLOEXEC);
    return run->series_file < 0 ? fs_fail_on_file("write", path.text, error) : FS_OK;
}

fs_status fs_series_append(fs_run_state *run, fs_error *error)
{
    double row[FS_SERIES_COLUMNS];
    char line[LONGEST_ROW] = "";
    fs_simulation_series_row(run->simulation, row);
    for (fs_series_column column = 0; column < FS_SERIES_COLUMNS; ++column) {
        fs_append(line, sizeof line, "%s%c",
                  isnan(row[column]) ? "" : fs_number_text(row[column]).text,
                  column + 1 < FS_SERIES_COLUMNS ? ',' : '\n');
    }
    const off_t whole_rows = lseek(run->series_file, 0, SEEK_END);
    for (const char *rest = line; *rest != '\0';) {
        const ssize_t written = write(run->series_file, rest, strlen(rest));
        if (written < 0 && errno != EINTR) {
            fs_fail_on_file("write", fs_path_in(run->folder, "series.csv").text, error);
            return ftruncate(run->series_file, whole_rows) == 0
                       ? FS_FAILED
                       : fs_fail_on_file("repair", "series.csv", error);
        }
        rest += written > 0 ? written : 0;
    }
    return FS_OK;
}

/* The least-squares line through a piecewise linear function, evenly weighted over [from, to]. */
typedef struct {
    double from, to;
    double integral, moment; /* about the middle */
    double last_t, last_value;
} line_fit;

static line_fit fit_over(double from, double to)
{
    return (line_fit){from, to, 0, 0, NAN, NAN};
}

static void add_to_fit(line_fit *fit, double t, double value)
{
    const double start = fmax(fit->last_t, fit->from);
    const double stop = fmin(t, fit->to);
    if (stop > start && !isnan(fit->last_t)) {
        const double slope = (value - fit->last_value) / (t - fit->last_t);
        const double middle = (start + stop) / 2;
        const double area = (stop - start) * (value + slope * (middle - t));
        fit->integral += area;
        fit->moment +=
            area * (middle - (fit->from + fit->to) / 2) + slope * pow(stop - start, 3) / 12;
    }
    fit->last_t = t;
    fit->last_value = value;
}

static double slope_of(const line_fit *fit)
{
    const double slope = 12 * fit->moment / pow(fit->to - fit->from, 3);
    return fit->to > fit->from && isfinite(slope) ? slope : NAN;
}

static double line_at(const line_fit *fit, double slope, double t)
{
    return fit->integral / (fit->to - fit->from) + slope * (t - (fit->from + fit->to) / 2);
}

static bool read_row(FILE *stream, double *row)
{
    char line[LONGEST_ROW];
    if (fgets(line, sizeof line, stream) == NULL) {
        return false;
    }
    char *rest = line;
    for (fs_series_column column = 0; column < FS_SERIES_COLUMNS; ++column) {
        const char *field = strsep(&rest, ",");
        char *end = NULL;
        const double value = field == NULL ? NAN : strtod(field, &end);
        row[column] = end == field ? NAN : value;
    }
    return true;
}

typedef struct {
    line_fit position, log_amplitude;
    double first_value; /* of the plotted column */
} series_fits;

static fs_status read_series(const fs_run_state *run, fs_series_column plotted, series_fits *fits,
                             fs_plot *plot, fs_error *error)
{
    const fs_path path = fs_path_in(run->folder, "series.csv");
    FILE *stream = fopen(path.text, "r");
    if (stream == NULL) {
        return fs_fail_on_file("read", path.text, error);
    }
    const long steps = fs_run_now(run)->steps;
    const long stride = steps / 2000 + 1;
    const double height = fs_grid_height(&run->simulation->plan.problem.grid);
    const fs_locale locale = fs_locale_enter();
    double row[FS_SERIES_COLUMNS];
    read_row(stream, row); /* the header */
    for (long step = 0; read_row(stream, row); ++step) {
        add_to_fit(&fits->position, row[FS_SERIES_T], row[FS_SERIES_AREA] / height);
        add_to_fit(&fits->log_amplitude, row[FS_SERIES_T], log(row[FS_SERIES_AMPLITUDE]));
        fits->first_value = step == 0 ? row[plotted] : fits->first_value;
        if (step % stride == 0 || step == steps) {
            fs_plot_point(plot, row[FS_SERIES_T], row[plotted]);
        }
    }
    fs_locale_leave(locale);
    fclose(stream);
    return FS_OK;
}

static void plot_growth(fs_plot *plot, const series_fits *fits, double measured, double theory,
                        double t)
{
    const line_fit *fit = &fits->log_amplitude;
    if (!isnan(measured)) {
        fs_plot_begin(plot, FS_DASHED, fs_series_colour(4, 6), "fit, rate %.4g", measured);
        fs_plot_point(plot, fit->from, exp(line_at(fit, measured, fit->from)));
        fs_plot_point(plot, fit->to, exp(line_at(fit, measured, fit->to)));
    }
    if (!isnan(theory)) {
        const double until = fmin(t, 20 / fabs(theory));
        fs_plot_begin(plot, FS_DASHED, FS_INK, "linear theory, rate %.4g", theory);
        fs_plot_point(plot, 0, fits->first_value);
        fs_plot_point(plot, until, fits->first_value * exp(theory * until));
    }
}

fs_status fs_series_analyse(const fs_run_state *run, fs_wave_fit *fit, fs_error *error)
{
    const double settled = 0.1; /* the fits leave out the start */
    const fs_plan *plan = &run->simulation->plan;
    const double t = fs_run_now(run)->t;
    const bool rippled = plan->shape == FS_WAVE && fs_plan_number(plan, FS_KEY_AMPLITUDE) != 0 &&
                         plan->wavenumber > 0;
    series_fits fits = {fit_over(t > 2 * settled ? settled : 0, t), fit_over(settled, fmin(t, 1)),
                        NAN};
    fs_plot plot = {
        .x = {.label = "time t"},
        .y = {.label = rippled ? "amplitude" : "occupied area", .logarithmic = rippled}};
    fs_model_title(&plan->problem.model, plot.title, sizeof plot.title);
    fs_plot_begin(&plot, FS_LINE, fs_series_colour(0, 1), "simulation");
    const fs_status status =
        read_series(run, rippled ? FS_SERIES_AMPLITUDE : FS_SERIES_AREA, &fits, &plot, error);
    *fit = (fs_wave_fit){slope_of(&fits.position), rippled ? slope_of(&fits.log_amplitude) : NAN};
    if (rippled) {
        plot_growth(&plot, &fits, fit->growth_rate, plan->theory.growth_rate, t);
    } else if (plan->shape == FS_WAVE) {
        fs_plot_begin(&plot, FS_DASHED, FS_INK, "theory, speed %.4g", plan->theory.speed);
        fs_plot_point(&plot, 0, fits.first_value);
        fs_plot_point(&plot, t,
                      fits.first_value +
                          plan->theory.speed * t * fs_grid_height(&plan->problem.grid));
    }
    const fs_status plotted = fs_plot_write(&plot, fs_path_in(run->folder, "series.png").text,
                                            status == FS_OK ? error : NULL);
    return status != FS_OK ? status : plotted;
}

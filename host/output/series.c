/* series.csv, the fits to it, and its plot. The rows stay on disk, so memory does not grow. */
#include "base/text.h"
#include "draw/plot.h"
#include "model/clock.h"
#include "output/labels.h"
#include "output/trend.h"
#include "output/writer.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LONGEST_ROW = FS_MOST_COLUMNS * 32 };

typedef struct {
    int file;
    bool is_open;
} series_state;

static bool has_column(const fs_view *view, int column)
{
    return column != FS_SERIES_OUTSIDE_MASS || fs_rival_row(&view->plan->problem.model) >= 0;
}

static char separator_after(const fs_view *view, int column)
{
    return column + 1 < view->plan->columns.count ? ',' : '\n';
}

static int count_commas(const unsigned char *from, const unsigned char *end)
{
    int commas = 0;
    for (; from < end; ++from) {
        commas += *from == ',';
    }
    return commas;
}

/* Without their header. Columns that an older release did not write stay empty. */
static void write_earlier_rows(const fs_bytes *rows, int columns, FILE *stream)
{
    const unsigned char *const last = rows->bytes + rows->size;
    for (const unsigned char *row = rows->bytes; row < last;) {
        const unsigned char *end = memchr(row, '\n', (size_t)(last - row));
        end = end == NULL ? last : end;
        if (row > rows->bytes) {
            fwrite(row, 1, (size_t)(end - row), stream);
            for (int written = count_commas(row, end) + 1; written < columns; ++written) {
                fputc(',', stream);
            }
            fputc('\n', stream);
        }
        row = end < last ? end + 1 : last;
    }
}

static fs_status begin(void *state, const fs_view *view, fs_error *error)
{
    series_state *series = state;
    const fs_path path = fs_path_in(view->folder, "series.csv");
    fs_output output;
    FS_TRY(fs_output_open(&output, path.text, error));
    int columns = 0;
    for (int column = 0; column < view->plan->columns.count; ++column) {
        if (has_column(view, column)) {
            fprintf(output.stream, "%s%c", view->plan->columns.names[column].name,
                    separator_after(view, column));
            ++columns;
        }
    }
    if (view->earlier_series != NULL) {
        write_earlier_rows(view->earlier_series, columns, output.stream);
    }
    FS_TRY(fs_output_close(&output, FS_OK, error));
    series->file = open(path.text, O_WRONLY | O_APPEND | O_CLOEXEC);
    series->is_open = series->file >= 0;
    return !series->is_open ? fs_fail_on_file("write", path.text, error) : FS_OK;
}

static void release(void *state)
{
    const series_state *series = state;
    if (series->is_open) {
        close(series->file);
    }
}

static fs_status append(void *state, const fs_view *view, fs_error *error)
{
    const series_state *series = state;
    const double *row = view->row;
    char line[LONGEST_ROW] = "";
    for (int column = 0; column < view->plan->columns.count; ++column) {
        if (has_column(view, column)) {
            fs_append(line, sizeof line, "%s%c",
                      isnan(row[column]) ? "" : fs_number_text(row[column]).text,
                      separator_after(view, column));
        }
    }
    const off_t whole_rows = lseek(series->file, 0, SEEK_END);
    for (const char *rest = line; *rest != '\0';) {
        const ssize_t written = write(series->file, rest, strlen(rest));
        if (written < 0 && errno != EINTR) {
            fs_fail_on_file("write", fs_path_in(view->folder, "series.csv").text, error);
            return ftruncate(series->file, whole_rows) == 0
                       ? FS_FAILED
                       : fs_fail_on_file("repair", "series.csv", error);
        }
        rest += written > 0 ? written : 0;
    }
    return FS_OK;
}

static bool read_row(const fs_view *view, FILE *stream, double *row)
{
    char line[LONGEST_ROW];
    if (fgets(line, sizeof line, stream) == NULL) {
        return false;
    }
    char *rest = line;
    for (int column = 0; column < view->plan->columns.count; ++column) {
        const char *field = has_column(view, column) ? strsep(&rest, ",") : NULL;
        char *end = NULL;
        const double value = field == NULL ? NAN : strtod(field, &end);
        row[column] = end == field ? NAN : value;
    }
    return true;
}

typedef struct {
    fs_trend trend;
    double first_value; /* of the plotted column */
} series_fits;

/* The first plot is of that column, and the others are of the measures. */
static fs_status read_series(const fs_view *view, int plotted, series_fits *fits, fs_plot *plots,
                             fs_error *error)
{
    const fs_columns *columns = &view->plan->columns;
    const fs_path path = fs_path_in(view->folder, "series.csv");
    FILE *stream = fopen(path.text, "r");
    if (stream == NULL) {
        return fs_fail_on_file("read", path.text, error);
    }
    const long steps = view->now->steps;
    const long stride = steps / 2000 + 1;
    const fs_locale locale = fs_locale_enter();
    double row[FS_MOST_COLUMNS] = {0};
    read_row(view, stream, row); /* the header */
    for (long step = 0; read_row(view, stream, row); ++step) {
        fs_trend_add(&fits->trend, row);
        fits->first_value = step == 0 ? row[plotted] : fits->first_value;
        if (step % stride == 0 || step == steps) {
            fs_plot_point(plots, row[FS_SERIES_T], row[plotted]);
            for (int column = columns->first_measure; column < columns->count; ++column) {
                fs_plot_point(&plots[1 + column - columns->first_measure], row[FS_SERIES_T],
                              row[column]);
            }
        }
    }
    fs_locale_leave(locale);
    fclose(stream);
    return FS_OK;
}

static void plot_growth(fs_plot *plot, const series_fits *fits, double measured, double theory,
                        double t)
{
    const fs_line_fit *fit = &fits->trend.log_amplitude;
    const double start = fits->trend.start;
    if (!isnan(measured)) {
        fs_plot_begin(plot, FS_DASHED, fs_series_colour(4, 6), "fit, rate %.4g", measured);
        fs_plot_point(plot, start + fit->from, exp(fs_line_at(fit, fit->from)));
        fs_plot_point(plot, start + fit->to, exp(fs_line_at(fit, fit->to)));
    }
    if (!isnan(theory)) {
        const double until = fmin(t, 20 / fabs(theory));
        fs_plot_begin(plot, FS_DASHED, FS_INK, "linear theory, rate %.4g", theory);
        fs_plot_point(plot, start, fits->first_value);
        fs_plot_point(plot, start + until, fits->first_value * exp(theory * until));
    }
}

/* What series.png shows first. Without a front the area is constant. */
typedef struct {
    int column;
    const char *label, *unit; /* the second is a format for the unit of length */
} plotted_column;

static plotted_column plotted_of(const fs_plan *plan)
{
    return fs_plan_has_ripple(plan)     ? (plotted_column){FS_SERIES_AMPLITUDE, "amplitude", "%s"}
           : plan->shape == FS_NO_FRONT ? (plotted_column){FS_SERIES_MASS, "mass", "%.0s"}
           : plan->problem.grid.is_revolved
               ? (plotted_column){FS_SERIES_VOLUME, "occupied volume", "%s\u00B3"}
               : (plotted_column){FS_SERIES_AREA, "occupied area", "%s\u00B2"};
}

static fs_status analyse(const fs_view *view, cJSON *findings, fs_error *error)
{
    const fs_plan *plan = view->plan;
    const double t = view->now->t;
    const plotted_column first = plotted_of(plan);
    const bool rippled = first.column == FS_SERIES_AMPLITUDE;
    series_fits fits = {fs_trend_until(plan, t), NAN};
    const fs_label unit = fs_unit_in(plan, FS_KEY_LENGTH_UNIT, first.unit);
    const int count = 1 + plan->columns.count - plan->columns.first_measure;
    fs_plot plots[1 + FS_MOST_MEASURES];
    for (int k = 0; k < count; ++k) {
        plots[k] = (fs_plot){
            .x = {.label = "time t", .unit = fs_unit(plan, FS_KEY_TIME_UNIT)},
            .y = k == 0
                     ? (fs_plot_axis){.label = first.label,
                                      .logarithmic = rippled,
                                      .unit = unit.text}
                     : (fs_plot_axis){
                           .label = plan->columns.names[plan->columns.first_measure + k - 1].name}};
        fs_plot_begin(&plots[k], FS_LINE, fs_series_colour(0, 1), "%s", k == 0 ? "simulation" : "");
    }
    for (int k = 1; k < count; ++k) {
        fs_format(plots[k].title, sizeof plots[k].title, "%.60s",
                  fs_plan_text(plan, (fs_key)(FS_KEY_FIRST_MEASURE + k - 1)));
    }
    fs_plot *plot = plots;
    fs_model_title(plan, plot->title, sizeof plot->title);
    const fs_status status = read_series(view, first.column, &fits, plots, error);
    const double growth_rate = rippled ? fs_line_slope(&fits.trend.log_amplitude) : NAN;
    if (plan->shape == FS_WAVE) {
        cJSON_AddNumberToObject(findings, "speed", fs_line_slope(&fits.trend.position));
        cJSON_AddNumberToObject(findings, "theory_speed", plan->theory.speed);
        cJSON_AddNumberToObject(findings, "growth_rate", growth_rate);
        cJSON_AddNumberToObject(findings, "theory_growth_rate", plan->growth_rate);
    }
    if (rippled) {
        plot_growth(plot, &fits, growth_rate, plan->growth_rate, t);
    } else if (plan->shape == FS_WAVE) {
        fs_plot_begin(plot, FS_DASHED, FS_INK, "theory, speed %.4g", plan->theory.speed);
        fs_plot_point(plot, plan->problem.start, fits.first_value);
        fs_plot_point(plot, fs_clock(&plan->problem, t),
                      fits.first_value +
                          plan->theory.speed * t * fs_grid_height(&plan->problem.grid));
    }
    const fs_status plotted = fs_plots_write(
        plots, count, fs_plot_path(view->plan->settings, view->folder, "series").text,
        status == FS_OK ? error : NULL);
    return status != FS_OK ? status : plotted;
}

static const char *const files[] = {"series.csv", "series.png", NULL};
const fs_writer fs_series_writer = {.files = files,
                                    .state_size = sizeof(series_state),
                                    .on = {[FS_ON_BEGIN] = begin, [FS_ON_STATE] = append},
                                    .conclude = analyse,
                                    .release = release};

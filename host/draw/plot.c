#include "draw/plot.h"

#include "base/system.h"
#include "base/text.h"
#include "draw/canvas.h"
#include "draw/pen.h"
#include "io/files.h"

#include <math.h>
#include <stdlib.h>

enum { LEFT = 135, TOP = 60, BOTTOM = 85, LEGEND_FONT = 17, LEGEND_ROW = 27 };

void fs_plot_begin(fs_plot *plot, fs_curve_style style, uint32_t colour, const char *format, ...)
{
    if (fs_reserve(&plot->curves, &plot->curve_capacity, plot->curve_count + 1,
                   sizeof *plot->curves, NULL) != FS_OK) {
        plot->out_of_memory = true;
        return;
    }
    fs_plot_curve *curve = &plot->curves[plot->curve_count++];
    *curve = (fs_plot_curve){.style = style, .colour = colour, .first_point = plot->point_count};
    va_list arguments;
    va_start(arguments, format);
    fs_format_list(curve->label, sizeof curve->label, format, arguments);
    va_end(arguments);
}

void fs_plot_point(fs_plot *plot, double x, double y)
{
    if (fs_reserve(&plot->points, &plot->point_capacity, plot->point_count + 1,
                   sizeof *plot->points, NULL) != FS_OK) {
        plot->out_of_memory = true;
        return;
    }
    const bool shown = isfinite(x) && isfinite(y) && (x > 0 || !plot->x.logarithmic) &&
                       (y > 0 || !plot->y.logarithmic);
    plot->points[plot->point_count][0] = shown ? x : NAN;
    plot->points[plot->point_count++][1] = shown ? y : NAN;
}

static fs_scale fit_scale(const fs_plot *plot, int coordinate)
{
    const fs_plot_axis *axis = coordinate == 0 ? &plot->x : &plot->y;
    const bool given = axis->low < axis->high;
    double low = given ? axis->low : NAN;
    double high = given ? axis->high : NAN;
    for (size_t k = 0; !given && k < plot->point_count; ++k) {
        low = fmin(low, plot->points[k][coordinate]);
        high = fmax(high, plot->points[k][coordinate]);
    }
    low = isnan(low) ? 0 : axis->logarithmic ? log10(low) : low;
    high = isnan(high) ? 1 : axis->logarithmic ? log10(high) : high;
    const bool flat = high - low <= 1e-9 * fabs(high) + 1e-100;
    const double margin = flat    ? (axis->logarithmic || high == 0 ? 0.05 : 0.05 * fabs(high))
                          : given ? 0
                                  : 0.04 * (high - low);
    return (fs_scale){low - margin,      high + margin, 0,         0,
                      axis->logarithmic, axis->label,   axis->unit};
}

static void set_stroke(cairo_t *canvas, const fs_plot_curve *curve)
{
    static const double dashes[] = {9, 7};
    fs_set_colour(canvas, curve->colour);
    cairo_set_line_width(canvas, curve->style == FS_DASHED ? 2 : 2.6);
    cairo_set_dash(canvas, dashes, curve->style == FS_DASHED ? 2 : 0, 0);
}

static void finish_curve(cairo_t *canvas, const fs_plot_curve *curve)
{
    if (curve->style < FS_SHADED) {
        cairo_stroke(canvas);
        return;
    }
    double colour[4] = {0};
    cairo_pattern_get_rgba(cairo_get_source(canvas), colour, colour + 1, colour + 2, colour + 3);
    cairo_set_source_rgba(canvas, colour[0], colour[1], colour[2],
                          curve->style == FS_SHADED ? 0.22 : 1);
    cairo_fill(canvas);
}

static void draw_dot(cairo_t *canvas, double x, double y)
{
    cairo_new_sub_path(canvas);
    cairo_arc(canvas, x, y, 5.5, 0, 2 * FS_PI);
    cairo_fill(canvas);
}

static void draw_curve(cairo_t *canvas, const fs_plot *plot, size_t index, const fs_scale *x,
                       const fs_scale *y)
{
    const double far = 1e5; /* cairo's coordinates overflow not far beyond */
    const fs_plot_curve *curve = &plot->curves[index];
    const size_t end = index + 1 < plot->curve_count ? curve[1].first_point : plot->point_count;
    set_stroke(canvas, curve);
    fs_pen pen = {.canvas = canvas, .strokes = curve->style < FS_SHADED};
    for (size_t k = curve->first_point; k < end; ++k) {
        const double page_x = fmin(fmax(fs_scale_place(x, plot->points[k][0]), -far), far);
        const double page_y = fmin(fmax(fs_scale_place(y, plot->points[k][1]), -far), far);
        if (isnan(plot->points[k][0])) {
            fs_pen_lift(&pen);
        } else if (curve->style == FS_DOTS) {
            draw_dot(canvas, page_x, page_y);
        } else {
            /* On whole pixels, so that no seam shows between solid shapes. */
            fs_pen_to(&pen, curve->style == FS_SOLID ? round(page_x) : page_x,
                      curve->style == FS_SOLID ? round(page_y) : page_y);
        }
    }
    fs_pen_lift(&pen);
    finish_curve(canvas, curve);
}

static bool is_in_legend(const fs_plot_curve *curve)
{
    return curve->label[0] != '\0' && curve->label[0] != '_';
}

static void draw_legend(cairo_t *canvas, const fs_plot *plot, double left, double bottom)
{
    double y = TOP + 12;
    for (const fs_plot_curve *curve = plot->curves; curve < plot->curves + plot->curve_count;
         ++curve) {
        if (!is_in_legend(curve)) {
            continue;
        }
        if (y > bottom) {
            fs_draw_text(canvas, left + 44, y, 0, LEGEND_FONT, "and more");
            return;
        }
        set_stroke(canvas, curve);
        if (curve->style == FS_DOTS) {
            draw_dot(canvas, left + 17, y);
        } else if (curve->style >= FS_SHADED) {
            cairo_rectangle(canvas, left, y - 10, 34, 20);
            finish_curve(canvas, curve);
        } else {
            cairo_move_to(canvas, left, y);
            cairo_line_to(canvas, left + 34, y);
            cairo_stroke(canvas);
        }
        fs_draw_text(canvas, left + 44, y, 0, LEGEND_FONT, curve->label);
        y += LEGEND_ROW;
    }
}

static double page_width(const fs_plot *plot, double plot_right)
{
    cairo_t *ruler = fs_canvas_create(1, 1, 1);
    double width = fmax(plot_right + 30, LEFT + fs_text_width(ruler, 20, plot->title) + 20);
    for (size_t k = 0; k < plot->curve_count; ++k) {
        if (is_in_legend(&plot->curves[k])) {
            width = fmax(width, plot_right + 88 +
                                    fs_text_width(ruler, LEGEND_FONT, plot->curves[k].label));
        }
    }
    cairo_destroy(ruler);
    return width;
}

/* Where a plot's axes lie on its page. */
typedef struct {
    fs_scale x, y;
    double width, height;
} plot_page;

static plot_page lay_out(const fs_plot *plot)
{
    fs_scale x = fit_scale(plot, 0);
    fs_scale y = fit_scale(plot, 1);
    double width = 720;
    double height = 540;
    const double aspect = (x.high - x.low) / (y.high - y.low);
    if (plot->equal_units && aspect > 0.25 && aspect < 4) {
        width = round(fmin(720, 640 * aspect));
        height = round(width / aspect);
    }
    x.from = LEFT;
    x.to = LEFT + width;
    y.to = TOP;
    y.from = TOP + height;
    return (plot_page){x, y, floor(page_width(plot, x.to)), fmax(y.from + BOTTOM, 440)};
}

static void draw_plot(cairo_t *canvas, const fs_plot *plot)
{
    const plot_page page = lay_out(plot);
    const fs_scale x = page.x;
    const fs_scale y = page.y;
    fs_draw_text(canvas, LEFT, TOP - 28, 0, 20, plot->title);
    fs_draw_scale(canvas, &x, FS_EDGE_BOTTOM, y.from, y.to);
    fs_draw_scale(canvas, &y, FS_EDGE_LEFT, x.from, x.to);
    fs_draw_box(canvas, &x, &y);
    draw_legend(canvas, plot, x.to + 24, page.height - 2 * LEGEND_ROW);
    cairo_rectangle(canvas, x.from, y.to, x.to - x.from, y.from - y.to);
    cairo_clip(canvas);
    for (size_t k = 0; k < plot->curve_count; ++k) {
        draw_curve(canvas, plot, k, &x, &y);
    }
}

static fs_status draw_plots(const fs_plot *plots, int count, const char *path, fs_error *error)
{
    double width = 0;
    double height = 0;
    for (const fs_plot *plot = plots; plot < plots + count; ++plot) {
        if (plot->out_of_memory) {
            return FS_OUT_OF_MEMORY(error);
        }
        const plot_page page = lay_out(plot);
        width = fmax(width, page.width);
        height = fmax(height, page.height);
    }
    const int columns = (int)ceil(sqrt(count));
    const int rows = (count + columns - 1) / columns;
    cairo_t *canvas = fs_canvas_for(path, columns * (int)width, rows * (int)height);
    for (int k = 0; k < count; ++k) {
        const div_t place = div(k, columns);
        cairo_save(canvas);
        cairo_translate(canvas, place.rem * width, place.quot * height);
        draw_plot(canvas, &plots[k]);
        cairo_restore(canvas);
    }
    return fs_canvas_finish(canvas, path, error);
}

fs_status fs_plots_write(fs_plot *plots, int count, const char *path, fs_error *error)
{
    const fs_status status = draw_plots(plots, count, path, error);
    for (int k = 0; k < count; ++k) {
        fs_plot_free(&plots[k]);
    }
    return status;
}

fs_status fs_plot_write(fs_plot *plot, const char *path, fs_error *error)
{
    return fs_plots_write(plot, 1, path, error);
}

fs_status fs_plot_write_numbers(const fs_plot *plot, const char *header, const char *path,
                                fs_error *error)
{
    fs_output output;
    FS_TRY(fs_output_open(&output, path, error));
    fprintf(output.stream, "curve,%s\n", header);
    const fs_plot_curve *curve = plot->curves;
    for (size_t k = 0; k < plot->point_count; ++k) {
        while (curve + 1 < plot->curves + plot->curve_count && curve[1].first_point <= k) {
            ++curve;
        }
        if (curve->label[0] != '\0') {
            fs_csv_text(output.stream, curve->label + (curve->label[0] == '_'));
            for (int coordinate = 0; coordinate < 2; ++coordinate) {
                fputc(',', output.stream);
                fs_csv_number(output.stream, plot->points[k][coordinate]);
            }
            fputc('\n', output.stream);
        }
    }
    return fs_output_close(&output, FS_OK, error);
}

void fs_plot_front(fs_plot *plot, const fs_front *front)
{
    for (size_t k = 0; k < front->count; ++k) {
        if (k > 0 && front->points[k].curve != front->points[k - 1].curve) {
            fs_plot_point(plot, NAN, NAN);
        }
        fs_plot_point(plot, front->points[k].x, front->points[k].y);
    }
}

void fs_plot_free(fs_plot *plot)
{
    free(plot->curves);
    free(plot->points);
    *plot = (fs_plot){0};
}

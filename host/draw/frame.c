#include "draw/frame.h"

#include "base/text.h"
#include "draw/canvas.h"
#include "draw/pen.h"
#include "formula/ranges.h"
#include "solver/shore/shore.h"

#include <stdlib.h>
#include <string.h>

enum { LEFT = 100, RIGHT = 150, TOP = 60, BOTTOM = 80, LEAST_WIDTH = 560, LEAST_HEIGHT = 200 };

/* The second scale is a later field's, or else the map's, which is pale so as to stay behind. */
static uint32_t shade_of(const fs_frame *frame, int scale, double share)
{
    return scale == 0           ? fs_viridis(share)
           : frame->map == NULL ? fs_rose(share)
                                : 0x010101U * (uint32_t)(0xFA - 0x78 * share);
}

static fs_range range_of_map(const fs_map *map)
{
    return map->most > map->least ? (fs_range){map->least, map->most}
           : map->most == map->least && map->most != 0
               ? (fs_range){fmin(map->most, 0), fmax(map->most, 0)}
               : (fs_range){0, 1};
}

/* Of the picture. */
static int rows_shown(const fs_frame *frame)
{
    return frame->is_mirrored ? 2 * frame->rows : frame->rows;
}

static uint32_t ground_at(const fs_frame *frame, int column, int row_from_top)
{
    const fs_range range = range_of_map(frame->map);
    const double value =
        fs_map_at(frame->map, frame->x_offset + frame->width * (column + 0.5) / frame->columns,
                  frame->height * (1 - (row_from_top + 0.5) / frame->rows));
    return isfinite(value) ? shade_of(frame, 1, (value - range.low) / (range.high - range.low))
                           : FS_PAPER;
}

static void paint_row(const fs_frame *frame, int field, const uint32_t *colours, int row,
                      uint32_t *pixels)
{
    const int columns = frame->columns;
    const fs_shade *shades =
        frame->shades + (size_t)((field + 1) * frame->rows - 1 - row) * (size_t)columns;
    if (field == 0 && frame->map == NULL) {
#pragma GCC unroll 8
        for (int k = 0; k < columns; ++k) {
            pixels[k] = colours[shades[k]];
        }
        return;
    }
    for (int k = 0; k < columns; ++k) {
        pixels[k] = shades[k] < FS_SHADES ? colours[shades[k]]
                    : field == 0          ? ground_at(frame, k, row)
                                          : pixels[k];
    }
}

static uint32_t blend(uint32_t under, uint32_t over, double share)
{
    uint32_t colour = 0;
    for (int shift = 0; shift < 24; shift += 8) {
        colour |=
            (uint32_t)lround((1 - share) * (under >> shift & 0xFF) + share * (over >> shift & 0xFF))
            << shift;
    }
    return colour;
}

/* A pixel is covered by as much as the edge's distance from its centre says. */
static void paint_obstacles(const fs_frame *frame, int row, uint32_t *pixels)
{
    const double pixel = frame->width / frame->spacing / frame->columns; /* cells */
    const double y = frame->height / frame->spacing * (1 - (row + 0.5) / frame->rows);
    for (int k = 0; k < frame->columns;) {
        const double distance = fs_shore_distance(frame->shore, (k + 0.5) * pixel, y);
        const double cover = fmin(fmax(0.5 - distance / fmin(pixel, FS_BAND), 0), 1);
        const int alike = (int)fmin(fmax(fabs(distance) / pixel - 1, 1), frame->columns - k);
        for (int m = k; m < k + alike && cover > 0; ++m) {
            pixels[m] = cover < 1 ? blend(pixels[m], FS_OBSTACLE, cover) : FS_OBSTACLE;
        }
        k += alike;
    }
}

static void draw_curves(cairo_t *canvas, const fs_front *front, const fs_scale *x,
                        const fs_scale *y, uint32_t colour, double width)
{
    fs_set_colour(canvas, colour);
    cairo_set_line_width(canvas, width);
    fs_pen pen = {.canvas = canvas, .strokes = true};
    for (const fs_front_point *point = front->points; point < front->points + front->count;
         ++point) {
        if (point > front->points && point->curve != point[-1].curve) {
            fs_pen_lift(&pen);
        }
        fs_pen_to(&pen, fs_scale_place(x, point->x), fs_scale_place(y, point->y));
    }
    fs_pen_lift(&pen);
    cairo_stroke(canvas);
}

static void draw_colour_bar(cairo_t *canvas, const fs_frame *frame, int field, double left,
                            double top, double bottom)
{
    const fs_scale across = {.from = left, .to = left + 22};
    const bool is_map = field == frame->layer_count;
    const fs_range range = is_map ? range_of_map(frame->map)
                                  : (fs_range){frame->layers[field].low, frame->layers[field].high};
    const bool is_density = !is_map && !frame->layers[field].field->is_declared &&
                            !frame->layers[field].field->is_steady;
    char label[48];
    fs_format(label, sizeof label, "%s%s", is_density ? "density " : "",
              is_map ? frame->map->name : frame->layers[field].field->name);
    const fs_scale density = {
        range.low, range.high, bottom, top, false, label, is_density ? frame->density_unit : ""};
    for (int k = 0; k < FS_SHADES; ++k) {
        const double height = (bottom - top) / FS_SHADES;
        cairo_rectangle(canvas, left, top + k * height, across.to - left,
                        fmin(height + 1, (FS_SHADES - k) * height));
        fs_set_colour(canvas, shade_of(frame, field, 1 - k / (FS_SHADES - 1.0)));
        cairo_fill(canvas);
    }
    fs_draw_scale(canvas, &density, FS_EDGE_RIGHT, across.to, across.to);
    fs_draw_box(canvas, &across, &density);
}

/* Video encoders need even sizes. */
static int even(double pixels)
{
    return 2 * (int)ceil(pixels / 2);
}

static double scale_of(int columns, int rows)
{
    return fmax(fmax(columns, rows) / 800, 0.6);
}

/* The panels in a row that bring the page nearest to the shape of a screen. */
static int panels_across(int panels, double aspect)
{
    int best = 1;
    double least = INFINITY;
    for (int across = 1; across <= panels; ++across) {
        const int down = (panels + across - 1) / across;
        const double misfit =
            fabs(log(aspect * across / down / 1.6)) + 0.5 * (across * down - panels);
        best = misfit < least ? across : best;
        least = fmin(least, misfit);
    }
    return best;
}

bool fs_frame_fits(int columns, int rows, int panels, int colour_bars)
{
    const double cairo_limit = 32766;
    const double scale = scale_of(columns, rows);
    const double width = fmax(columns, LEAST_WIDTH * scale) +
                         (LEFT + (panels > 0 ? 1 : colour_bars) * RIGHT) * scale;
    const double height = fmax(rows, LEAST_HEIGHT * scale) + (TOP + BOTTOM) * scale;
    const int across = panels_across(panels, width / height);
    return fmax(across * width, ceil(fmax(panels, 1) / across) * height) <= cairo_limit;
}

/* With as many digits in every frame of a run. */
static void write_time(const fs_frame *frame, char *text, size_t size)
{
    const double power = frame->end > 0 ? floor(log10(frame->end)) : 1;
    if ((power < -3 || power > 5) && frame->t >= 0 && frame->t < 100 * frame->end) {
        fs_format(text, size, "t = %.2fe%.0f", frame->t / pow(10, power), power);
    } else {
        fs_format(text, size, "t = %.*f", (int)fmax(2 - power, 1), frame->t);
    }
    fs_append(text, size, "%s%s", *frame->time_unit == '\0' ? "" : " ", frame->time_unit);
    fs_repair_utf8(text);
}

/* In drawing units of `scale` pixels, but for the whole numbers, which are pixels. */
typedef struct {
    double scale, width, height; /* the sides are those of the room for the domain */
    int left, top;               /* of the domain */
    int page_width, page_height, bars;
    fs_scale x, y;
} page_layout;

static page_layout lay_out(const fs_frame *frame)
{
    const int rows = rows_shown(frame);
    const double scale = scale_of(frame->columns, rows);
    const double width = fmax(frame->columns / scale, LEAST_WIDTH);
    const double height = fmax(rows / scale, LEAST_HEIGHT);
    const int left = (int)((LEFT + width / 2) * scale) - frame->columns / 2;
    const int top = (int)((TOP + height / 2) * scale) - rows / 2;
    const int bars = frame->layer_count + (frame->map != NULL);
    return (page_layout){scale,
                         width,
                         height,
                         left,
                         top,
                         even((LEFT + width + bars * RIGHT) * scale),
                         even((TOP + height + BOTTOM) * scale),
                         bars,
                         {frame->x_offset, frame->x_offset + frame->width, left / scale,
                          (left + frame->columns) / scale, false, "x", frame->length_unit},
                         {frame->is_mirrored ? -frame->height : 0, frame->height,
                          (top + rows) / scale, top / scale, false, "y", frame->length_unit}};
}

/* The page to the right of the domain. */
struct fs_legend {
    cairo_t *canvas;
    uint32_t colours[FS_MOST_FIELDS][FS_SHADES + 1];
};

fs_status fs_legend_create(const fs_frame *frame, fs_legend **created, fs_error *error)
{
    fs_legend *legend = *created = calloc(1, sizeof *legend);
    if (legend == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    const page_layout page = lay_out(frame);
    const int right = page.left + frame->columns;
    cairo_t *canvas = legend->canvas =
        fs_canvas_create(page.page_width - right, page.page_height, page.scale);
    fs_canvas_clear(canvas);
    cairo_translate(canvas, -page.x.to, 0);
    for (int bar = 0; bar < page.bars; ++bar) {
        draw_colour_bar(canvas, frame, bar, page.x.to + 22 + bar * RIGHT, TOP, TOP + page.height);
    }
    cairo_surface_flush(cairo_get_target(canvas));
    for (int field = 0; field < frame->layer_count; ++field) {
        for (int k = 0; k <= FS_SHADES; ++k) {
            legend->colours[field][k] =
                k < FS_SHADES ? shade_of(frame, field, k / (FS_SHADES - 1.0)) : FS_VACANT;
        }
    }
    return cairo_status(canvas) == CAIRO_STATUS_SUCCESS
               ? FS_OK
               : FS_FAIL(error, "cannot draw the frames: %s",
                         cairo_status_to_string(cairo_status(canvas)));
}

void fs_legend_free(fs_legend *legend)
{
    if (legend != NULL) {
        cairo_destroy(legend->canvas);
    }
    free(legend);
}

/* Each pixel once: paper, the field or the legend. `pixels` is the panel's first, on a wider page.
 */
static void paint_panel(uint32_t *pixels, int pitch, const fs_frame *frame, const page_layout *page)
{
    const uint32_t *legend = fs_canvas_pixels(frame->legend->canvas);
    const size_t right = (size_t)page->left + (size_t)frame->columns;
    const size_t rest = (size_t)page->page_width - right;
    for (int y = 0; y < page->page_height; ++y, pixels += pitch, legend += rest) {
        const bool meets_domain = y >= page->top && y < page->top + rows_shown(frame);
        fs_fill_with_paper(pixels, meets_domain ? (size_t)page->left : right);
        const int shown = y - page->top;
        const int row = shown < frame->rows ? shown : 2 * frame->rows - 1 - shown;
        for (int field = 0; meets_domain && field < frame->layer_count; ++field) {
            paint_row(frame, field, frame->legend->colours[field], row, pixels + page->left);
        }
        if (meets_domain && frame->shore != NULL) {
            paint_obstacles(frame, row, pixels + page->left);
        }
        memcpy(pixels + right, legend, rest * sizeof *pixels);
    }
}

static void draw_lines(cairo_t *canvas, const fs_frame *frame, const page_layout *page)
{
    fs_scale y = page->y;
    for (int image = 0; image <= frame->is_mirrored; ++image) {
        if (frame->levels != NULL) {
            /* Dark on light, to show on any colour. */
            draw_curves(canvas, frame->levels, &page->x, &y, 0xFFFFFF, 2);
            draw_curves(canvas, frame->levels, &page->x, &y, FS_INK, 0.9);
        }
        draw_curves(canvas, frame->front, &page->x, &y, FS_FRONT, 2.4);
        y.from = page->y.to, y.to = page->y.from;
    }
    fs_draw_scale(canvas, &page->x, FS_EDGE_BOTTOM, page->y.from, page->y.from);
    fs_draw_scale(canvas, &page->y, FS_EDGE_LEFT, page->x.from, page->x.from);
    fs_draw_box(canvas, &page->x, &page->y);
}

static fs_frame panel_of(const fs_frame *frame, int index)
{
    fs_frame panel = *frame;
    if (frame->has_panels) {
        panel.layers[0] = frame->layers[index];
        panel.layer_count = 1;
        panel.shades += (size_t)index * (size_t)frame->columns * (size_t)frame->rows;
    }
    return panel;
}

static fs_status draw_panel(cairo_t *canvas, fs_frame panel, int across, div_t place,
                            fs_error *error)
{
    const page_layout page = lay_out(&panel);
    fs_legend *legend = NULL;
    const fs_status status =
        panel.legend == NULL ? fs_legend_create(&panel, &legend, error) : FS_OK;
    panel.legend = panel.legend == NULL ? legend : panel.legend;
    uint32_t *pixels = fs_canvas_pixels(canvas);
    if (status == FS_OK && pixels != NULL) {
        const size_t first =
            ((size_t)place.quot * (size_t)page.page_height * (size_t)across + (size_t)place.rem) *
            (size_t)page.page_width;
        cairo_surface_flush(cairo_get_target(canvas));
        paint_panel(pixels + first, across * page.page_width, &panel, &page);
        cairo_surface_mark_dirty(cairo_get_target(canvas));
        cairo_save(canvas);
        cairo_translate(canvas, place.rem * page.page_width / page.scale,
                        place.quot * page.page_height / page.scale);
        draw_lines(canvas, &panel, &page);
        cairo_restore(canvas);
    }
    fs_legend_free(legend);
    return status;
}

fs_status fs_frame_write(const fs_frame *frame, const char *path, fs_error *error)
{
    const int count = frame->has_panels ? frame->layer_count : 1;
    const fs_frame first = panel_of(frame, 0);
    const page_layout page = lay_out(&first);
    const int across = panels_across(count, (double)page.page_width / page.page_height);
    const int down = (count + across - 1) / across;
    cairo_t *canvas =
        fs_canvas_create(across * page.page_width, down * page.page_height, page.scale);
    if (across * down > count) {
        fs_canvas_clear(canvas);
    }
    for (int k = 0; k < count; ++k) {
        const fs_status status =
            draw_panel(canvas, panel_of(frame, k), across, div(k, across), error);
        if (status != FS_OK) {
            cairo_destroy(canvas);
            return status;
        }
    }
    const double right =
        (across - 1) * page.page_width / page.scale + LEFT + page.width + page.bars * RIGHT;
    char time[96];
    write_time(frame, time, sizeof time);
    fs_draw_title(canvas, LEFT, TOP - 28, right - LEFT - 60 - fs_text_width(canvas, 24, time),
                  frame->title);
    fs_draw_text(canvas, right - 30, TOP - 30, 1, 24, time);
    return fs_canvas_finish(canvas, path, error);
}

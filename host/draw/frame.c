#include "draw/frame.h"

#include "algebra/ranges.h"
#include "base/text.h"
#include "draw/canvas.h"

enum {
    LEFT = 100,
    RIGHT = 150,
    TOP = 60,
    BOTTOM = 80,
    LEAST_WIDTH = 560,
    LEAST_HEIGHT = 200,
    SHADES = 256
};

/* The second scale is the outer species', or else the map's, which is pale so as to stay behind. */
static uint32_t shade_of(const fs_frame *frame, int scale, double share)
{
    return scale == FS_INSIDE   ? fs_viridis(share)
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

static uint32_t ground_at(const fs_frame *frame, int column, int row_from_top)
{
    if (frame->map == NULL) {
        return FS_VACANT;
    }
    const fs_range range = range_of_map(frame->map);
    const double value =
        fs_map_at(frame->map, frame->x_offset + frame->width * (column + 0.5) / frame->columns,
                  frame->height * (1 - (row_from_top + 0.5) / frame->rows));
    return isfinite(value)
               ? shade_of(frame, FS_OUTSIDE, (value - range.low) / (range.high - range.low))
               : FS_PAPER;
}

static void paint_density(cairo_t *canvas, const fs_frame *frame, int species, int left, int top)
{
    cairo_surface_t *surface = cairo_get_target(canvas);
    cairo_surface_flush(surface);
    uint32_t *page = (uint32_t *)(void *)cairo_image_surface_get_data(surface);
    uint32_t shades[SHADES];
    for (int k = 0; k < SHADES; ++k) {
        shades[k] = shade_of(frame, species, k / (SHADES - 1.0));
    }
    const float per_unit = (float)((SHADES - 1) / (frame->high[species] - frame->low));
    const float low = (float)frame->low;
    for (int row = 0; page != NULL && row < frame->rows; ++row) {
        const float *density = frame->density + (size_t)((species + 1) * frame->rows - 1 - row) *
                                                    (size_t)frame->columns;
        uint32_t *pixels =
            page + (size_t)(top + row) * (size_t)cairo_image_surface_get_width(surface) + left;
        for (int column = 0; column < frame->columns; ++column) {
            const float shade = (density[column] - low) * per_unit + 0.5F;
            pixels[column] = !isnan(shade)          ? shades[shade < 0         ? 0
                                                             : shade >= SHADES ? SHADES - 1
                                                                               : (int)shade]
                             : species == FS_INSIDE ? ground_at(frame, column, row)
                                                    : pixels[column];
        }
    }
    cairo_surface_mark_dirty(surface);
}

static void draw_curves(cairo_t *canvas, const fs_front *front, const fs_scale *x,
                        const fs_scale *y, uint32_t colour, double width)
{
    for (size_t k = 0; k < front->count; ++k) {
        if (k > 0 && front->points[k].curve != front->points[k - 1].curve) {
            cairo_new_sub_path(canvas);
        }
        cairo_line_to(canvas, fs_scale_place(x, front->points[k].x),
                      fs_scale_place(y, front->points[k].y));
    }
    fs_set_colour(canvas, colour);
    cairo_set_line_width(canvas, width);
    cairo_stroke(canvas);
}

static void draw_colour_bar(cairo_t *canvas, const fs_frame *frame, int species, double left,
                            double top, double bottom)
{
    const fs_scale across = {.from = left, .to = left + 22};
    const bool is_map = species == frame->species;
    const fs_range range =
        is_map ? range_of_map(frame->map) : (fs_range){frame->low, frame->high[species]};
    const fs_scale density = {range.low,
                              range.high,
                              bottom,
                              top,
                              false,
                              is_map                 ? frame->map_name
                              : species == FS_INSIDE ? "density u"
                                                     : "density v",
                              is_map ? "" : frame->density_unit};
    for (int k = 0; k < SHADES; ++k) {
        const double height = (bottom - top) / SHADES;
        cairo_rectangle(canvas, left, top + k * height, across.to - left,
                        fmin(height + 1, (SHADES - k) * height));
        fs_set_colour(canvas, shade_of(frame, species, 1 - k / (SHADES - 1.0)));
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

bool fs_frame_fits(int columns, int rows, int colour_bars)
{
    const double cairo_limit = 32766;
    return fmax(columns + (LEFT + colour_bars * RIGHT) * scale_of(columns, rows),
                rows + (TOP + BOTTOM) * scale_of(columns, rows)) <= cairo_limit;
}

/* With as many digits in every frame of a run. */
static void write_time(const fs_frame *frame, char *text, size_t size)
{
    const double power = frame->end > 0 ? floor(log10(frame->end)) : 1;
    if (power < -3 || power > 5) {
        fs_format(text, size, "t = %.2fe%.0f", frame->t / pow(10, power), power);
    } else {
        fs_format(text, size, "t = %.*f", (int)fmax(2 - power, 1), frame->t);
    }
    fs_append(text, size, "%s%s", *frame->time_unit == '\0' ? "" : " ", frame->time_unit);
    fs_repair_utf8(text);
}

fs_status fs_frame_write(const fs_frame *frame, const char *path, fs_error *error)
{
    const double scale = scale_of(frame->columns, frame->rows);
    const double width = fmax(frame->columns / scale, LEAST_WIDTH);
    const double height = fmax(frame->rows / scale, LEAST_HEIGHT);
    const int left = (int)((LEFT + width / 2) * scale) - frame->columns / 2;
    const int top = (int)((TOP + height / 2) * scale) - frame->rows / 2;
    const fs_scale x = {frame->x_offset,
                        frame->x_offset + frame->width,
                        left / scale,
                        (left + frame->columns) / scale,
                        false,
                        "x",
                        frame->length_unit};
    const fs_scale y = {0,     frame->height, (top + frame->rows) / scale, top / scale,
                        false, "y",           frame->length_unit};
    const int bars = frame->species + (frame->map != NULL);
    cairo_t *canvas = fs_canvas_create(even((LEFT + width + bars * RIGHT) * scale),
                                       even((TOP + height + BOTTOM) * scale), scale);
    for (int species = 0; species < frame->species; ++species) {
        paint_density(canvas, frame, species, left, top);
    }
    for (int bar = 0; bar < bars; ++bar) {
        draw_colour_bar(canvas, frame, bar, x.to + 22 + bar * RIGHT, TOP, TOP + height);
    }
    if (frame->levels != NULL) {
        /* Dark on light, to show on any colour. */
        draw_curves(canvas, frame->levels, &x, &y, 0xFFFFFF, 2);
        draw_curves(canvas, frame->levels, &x, &y, FS_INK, 0.9);
    }
    draw_curves(canvas, frame->front, &x, &y, FS_FRONT, 2.4);
    fs_draw_scale(canvas, &x, FS_EDGE_BOTTOM, y.from, y.from);
    fs_draw_scale(canvas, &y, FS_EDGE_LEFT, x.from, x.from);
    fs_draw_box(canvas, &x, &y);
    char time[96];
    write_time(frame, time, sizeof time);
    fs_draw_title(canvas, LEFT, TOP - 28,
                  width + bars * RIGHT - 60 - fs_text_width(canvas, 24, time), frame->title);
    fs_draw_text(canvas, LEFT + width + bars * RIGHT - 30, TOP - 30, 1, 24, time);
    return fs_canvas_finish(canvas, path, error);
}

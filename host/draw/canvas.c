#include "draw/canvas.h"

#include "draw/font.h"
#include "io/files.h"
#include "io/png_file.h"

#include <assert.h>
#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <stdlib.h>
#include <string.h>

/* Without the pass that would clear it. If there is no memory, the surface holds an error. */
static cairo_surface_t *create_page(int width, int height)
{
    static const cairo_user_data_key_t key;
    const size_t bytes = (size_t)width * (size_t)height * sizeof(uint32_t);
    unsigned char *pixels = malloc(bytes);
    cairo_surface_t *surface =
        cairo_image_surface_create_for_data(pixels, CAIRO_FORMAT_RGB24, pixels == NULL ? -1 : width,
                                            height, width * (int)sizeof(uint32_t));
    if (pixels != NULL &&
        cairo_surface_set_user_data(surface, &key, pixels, free) == CAIRO_STATUS_SUCCESS) {
        return surface;
    }
    cairo_surface_finish(surface);
    free(pixels);
    return surface;
}

/* It takes the surface. */
static cairo_t *canvas_on(cairo_surface_t *surface, double scale)
{
    cairo_t *canvas = cairo_create(surface);
    cairo_surface_destroy(surface);
    cairo_scale(canvas, scale, scale);
    cairo_set_font_face(canvas, fs_font());
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_SLIGHT);
    cairo_set_font_options(canvas, options);
    cairo_font_options_destroy(options);
    cairo_set_line_join(canvas, CAIRO_LINE_JOIN_ROUND);
    return canvas;
}

cairo_t *fs_canvas_create(int width, int height, double scale)
{
    return canvas_on(create_page(width, height), scale);
}

static bool is_vector_file(const char *path)
{
    return fs_has_extension(path, ".svg") || fs_has_extension(path, ".pdf");
}

cairo_t *fs_canvas_for(const char *path, int width, int height)
{
    const cairo_rectangle_t page = {0, 0, width, height};
    cairo_t *canvas =
        is_vector_file(path)
            ? canvas_on(cairo_recording_surface_create(CAIRO_CONTENT_COLOR_ALPHA, &page), 1)
            : fs_canvas_create(width, height, 1);
    fs_canvas_clear(canvas);
    return canvas;
}

static cairo_status_t write_bytes(void *stream, const unsigned char *bytes, unsigned count)
{
    fwrite(bytes, 1, count, stream); /* a failure shows when the file is closed */
    return CAIRO_STATUS_SUCCESS;
}

static fs_status write_vectors(cairo_surface_t *drawing, const char *path, fs_error *error)
{
    const double points_a_pixel = 0.5; /* so that a plot is about as wide as a page's text */
    cairo_rectangle_t page = {0};
    cairo_recording_surface_get_extents(drawing, &page);
    fs_output output;
    FS_TRY(fs_output_open(&output, path, error));
    cairo_surface_t *file = (fs_has_extension(path, ".svg") ? cairo_svg_surface_create_for_stream
                                                            : cairo_pdf_surface_create_for_stream)(
        write_bytes, output.stream, points_a_pixel * page.width, points_a_pixel * page.height);
    cairo_t *canvas = cairo_create(file);
    cairo_scale(canvas, points_a_pixel, points_a_pixel);
    cairo_set_source_surface(canvas, drawing, 0, 0);
    cairo_paint(canvas);
    cairo_destroy(canvas);
    cairo_surface_finish(file);
    const cairo_status_t drawn = cairo_surface_status(file);
    cairo_surface_destroy(file);
    return fs_output_close(
        &output,
        drawn == CAIRO_STATUS_SUCCESS
            ? FS_OK
            : FS_FAIL(error, "cannot draw %s: %s", path, cairo_status_to_string(drawn)),
        error);
}

uint32_t *fs_canvas_pixels(cairo_t *canvas)
{
    return (uint32_t *)(void *)cairo_image_surface_get_data(cairo_get_target(canvas));
}

void fs_fill_with_paper(uint32_t *pixels, size_t count)
{
    static_assert(FS_PAPER == 0xFFFFFF, "all of its bytes are alike");
    memset(pixels, 0xFF, count * sizeof *pixels);
}

void fs_canvas_clear(cairo_t *canvas)
{
    fs_set_colour(canvas, FS_PAPER);
    cairo_paint(canvas);
}

fs_status fs_canvas_finish(cairo_t *canvas, const char *path, fs_error *error)
{
    cairo_surface_t *surface = cairo_get_target(canvas);
    cairo_surface_flush(surface);
    const fs_status status =
        cairo_status(canvas) != CAIRO_STATUS_SUCCESS
            ? FS_FAIL(error, "cannot draw %s: %s", path,
                      cairo_status_to_string(cairo_status(canvas)))
        : is_vector_file(path)
            ? write_vectors(surface, path, error)
            : fs_png_write(path, fs_canvas_pixels(canvas), cairo_image_surface_get_width(surface),
                           cairo_image_surface_get_height(surface), error);
    cairo_destroy(canvas);
    return status;
}

void fs_set_colour(cairo_t *canvas, uint32_t colour)
{
    cairo_set_source_rgb(canvas, (colour >> 16 & 255) / 255.0, (colour >> 8 & 255) / 255.0,
                         (colour & 255) / 255.0);
}

double fs_text_width(cairo_t *canvas, double size, const char *text)
{
    cairo_text_extents_t extents;
    cairo_set_font_size(canvas, size);
    cairo_text_extents(canvas, text, &extents);
    return extents.x_advance;
}

void fs_draw_text(cairo_t *canvas, double x, double y, double align, double size, const char *text)
{
    cairo_move_to(canvas, x - align * fs_text_width(canvas, size, text), y + 0.36 * size);
    fs_set_colour(canvas, FS_INK);
    cairo_show_text(canvas, text);
    cairo_new_path(canvas);
}

void fs_draw_title(cairo_t *canvas, double x, double y, double room, const char *text)
{
    const double size = 20;
    const double width = fs_text_width(canvas, size, text);
    fs_draw_text(canvas, x, y, 0, width > room ? size * room / width : size, text);
}

/* What frames and plots share: a surface, text and axes. */
#ifndef FS_CANVAS_H
#define FS_CANVAS_H

#include "draw/colours.h"

#include <cairo.h>

/* A page whose pixels are not yet set. Drawing is in units of `scale` pixels. */
cairo_t *fs_canvas_create(int width, int height, double scale);
/* A page of white for a file, which is drawn as vectors if that ends in .svg or .pdf. */
cairo_t *fs_canvas_for(const char *path, int width, int height);
/* Row by row; NULL if there was no memory for them. */
uint32_t *fs_canvas_pixels(cairo_t *canvas);
void fs_fill_with_paper(uint32_t *pixels, size_t count);
void fs_canvas_clear(cairo_t *canvas);
/* Writes the page, and frees it. */
fs_status fs_canvas_finish(cairo_t *canvas, const char *path, fs_error *error);

void fs_set_colour(cairo_t *canvas, uint32_t colour);
/* The text's height is centred on y; `align` is the share of its width to the left of x. */
void fs_draw_text(cairo_t *canvas, double x, double y, double align, double size, const char *text);
double fs_text_width(cairo_t *canvas, double size, const char *text);

typedef struct {
    double low, high; /* the logarithms, on a logarithmic scale */
    double from, to;  /* where they lie on the page */
    bool logarithmic;
    const char *label, *unit; /* the unit may be NULL */
} fs_scale;

double fs_scale_place(const fs_scale *scale, double value);

/* Text from x on, in smaller letters if it is wider than `room`. */
void fs_draw_title(cairo_t *canvas, double x, double y, double room, const char *text);

typedef enum { FS_EDGE_BOTTOM, FS_EDGE_LEFT, FS_EDGE_RIGHT } fs_edge;

/* Round ticks with their labels along an edge that lies at `at`, and grid lines to `grid_to`. */
void fs_draw_scale(cairo_t *canvas, const fs_scale *scale, fs_edge edge, double at, double grid_to);
void fs_draw_box(cairo_t *canvas, const fs_scale *x, const fs_scale *y);

#endif

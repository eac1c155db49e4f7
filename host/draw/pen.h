/* Adds lines to a canvas's path, less the points that no eye would miss. A front may have hundreds
 * for each pixel, and cairo's time grows with them. */
#ifndef FS_DRAW_PEN_H
#define FS_DRAW_PEN_H

#include <cairo.h>
#include <stdbool.h>

typedef struct {
    double x, y;
} fs_spot;

/* Give the first two, and leave the rest 0. */
typedef struct {
    cairo_t *canvas;
    bool strokes; /* as it goes, since cairo is slower on a path of many lines; set the ink first */
    int points;   /* in the path */
    bool is_down, owes_last;
    fs_spot start, last; /* of the chord in hand */
    fs_spot ahead;       /* the direction in which it first went */
    double farthest;     /* along that */
    double least, most;  /* slopes to `ahead` that pass near all its points */
} fs_pen;

void fs_pen_to(fs_pen *pen, double x, double y);
/* Ends the line. Do so before the path is drawn. */
void fs_pen_lift(fs_pen *pen);

#endif

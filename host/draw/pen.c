#include "draw/pen.h"

#include <math.h>

static void start_chord(fs_pen *pen, fs_spot start)
{
    cairo_line_to(pen->canvas, start.x, start.y);
    ++pen->points;
    pen->is_down = true;
    pen->start = start;
    pen->farthest = 0;
    pen->least = -INFINITY, pen->most = INFINITY;
}

/* False if the chord would then miss one of its points. */
static bool stretch_chord(fs_pen *pen, fs_spot to)
{
    const double tolerance = 0.03; /* drawing units */
    const fs_spot chord = {to.x - pen->start.x, to.y - pen->start.y};
    if (pen->farthest == 0) {
        const double length = sqrt(chord.x * chord.x + chord.y * chord.y);
        if (length < tolerance) {
            return true;
        }
        pen->ahead = (fs_spot){chord.x / length, chord.y / length};
    }
    const double along = chord.x * pen->ahead.x + chord.y * pen->ahead.y;
    const double slope = (chord.y * pen->ahead.x - chord.x * pen->ahead.y) / along;
    if (along < pen->farthest || slope < pen->least || slope > pen->most) {
        return false;
    }
    pen->farthest = along;
    pen->least = fmax(pen->least, slope - tolerance / along);
    pen->most = fmin(pen->most, slope + tolerance / along);
    return true;
}

void fs_pen_to(fs_pen *pen, double x, double y)
{
    const fs_spot to = {x, y};
    if (!pen->is_down) {
        start_chord(pen, to);
        return;
    }
    if (!stretch_chord(pen, to)) {
        start_chord(pen, pen->last);
        stretch_chord(pen, to);
    }
    pen->last = to;
    pen->owes_last = true;
}

void fs_pen_lift(fs_pen *pen)
{
    const int many_points = 200;
    if (pen->owes_last) {
        cairo_line_to(pen->canvas, pen->last.x, pen->last.y);
    }
    if (pen->strokes && pen->points > many_points) {
        cairo_stroke(pen->canvas);
        pen->points = 0;
    }
    cairo_new_sub_path(pen->canvas);
    pen->is_down = pen->owes_last = false;
}

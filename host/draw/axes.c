#include "base/system.h"
#include "base/text.h"
#include "draw/canvas.h"

#include <math.h>

static const double tick_font = 17;
static const double label_font = 20;

double fs_scale_place(const fs_scale *scale, double value)
{
    const double share =
        ((scale->logarithmic ? log10(value) : value) - scale->low) / (scale->high - scale->low);
    return scale->from + share * (scale->to - scale->from);
}

enum { MOST_TICKS = 40 };

typedef struct {
    double values[MOST_TICKS];
    int count;
    double step; /* 0 on a logarithmic scale */
} ticks;

/* Steps of 1, 2 or 5 times a power of ten. */
static ticks even_ticks(double low, double high, double wanted)
{
    const double rough = (high - low) / wanted;
    const double power = pow(10, floor(log10(rough)));
    const double ratio = rough / power;
    ticks found = {.step = power * (ratio <= 1.2 ? 1 : ratio <= 2.5 ? 2 : ratio <= 6 ? 5 : 10)};
    const double first = ceil(low / found.step - 1e-9);
    while (found.count < MOST_TICKS &&
           (first + found.count) * found.step <= high + 1e-9 * found.step) {
        found.values[found.count] = (first + found.count) * found.step + 0.0;
        ++found.count;
    }
    return found;
}

static ticks logarithmic_ticks(double low, double high, double wanted)
{
    static const double multiples[] = {1, 2, 5};
    if (high - low < 1) {
        return even_ticks(pow(10, low), pow(10, high), wanted);
    }
    const int stride = (int)ceil((high - low) / wanted);
    const size_t per_decade = 3 * (high - low) <= 1.3 * wanted ? FS_LENGTH(multiples) : 1;
    ticks found = {0};
    for (int decade = (int)floor(low / stride) * stride; decade <= high; decade += stride) {
        for (size_t k = 0; k < per_decade && found.count < MOST_TICKS; ++k) {
            const double place = decade + log10(multiples[k]);
            if (place >= low - 1e-9 && place <= high + 1e-9) {
                found.values[found.count++] = multiples[k] * pow(10, decade);
            }
        }
    }
    return found;
}

static fs_number tick_text(double value, double step)
{
    const double size = fabs(value);
    fs_number digits;
    if (step >= 1e-5 && size < 1e6) {
        fs_format(digits.text, sizeof digits.text, "%.*f", (int)fmax(-floor(log10(step) + 1e-9), 0),
                  size);
    } else {
        fs_format(digits.text, sizeof digits.text, "%.8g", size);
    }
    fs_number label;
    fs_format(label.text, sizeof label.text, "%s%s", value < 0 ? "\u2212" : "", digits.text);
    return label;
}

static void draw_across(cairo_t *canvas, fs_edge edge, double place, double from, double to,
                        uint32_t colour)
{
    const bool upright = edge == FS_EDGE_BOTTOM;
    cairo_move_to(canvas, upright ? place : from, upright ? from : place);
    cairo_line_to(canvas, upright ? place : to, upright ? to : place);
    fs_set_colour(canvas, colour);
    cairo_set_line_width(canvas, 1.2);
    cairo_stroke(canvas);
}

void fs_draw_scale(cairo_t *canvas, const fs_scale *scale, fs_edge edge, double at, double grid_to)
{
    const double wanted =
        fmin(fmax(fabs(scale->to - scale->from) / (edge == FS_EDGE_BOTTOM ? 120 : 75), 1), 7);
    const ticks marks = scale->logarithmic ? logarithmic_ticks(scale->low, scale->high, wanted)
                                           : even_ticks(scale->low, scale->high, wanted);
    const double outward = edge == FS_EDGE_LEFT ? -1 : 1;
    double widest = 0;
    for (int k = 0; k < marks.count; ++k) {
        const double place = fs_scale_place(scale, marks.values[k]);
        const fs_number label = tick_text(marks.values[k], marks.step);
        draw_across(canvas, edge, place, at, grid_to, marks.values[k] == 0 ? 0xAAAAAA : 0xE8E8E8);
        draw_across(canvas, edge, place, at, at + 6 * outward, FS_INK);
        if (edge == FS_EDGE_BOTTOM) {
            fs_draw_text(canvas, place, at + 21, 0.5, tick_font, label.text);
        } else {
            fs_draw_text(canvas, at + 10 * outward, place, edge == FS_EDGE_LEFT, tick_font,
                         label.text);
        }
        widest = fmax(widest, fs_text_width(canvas, tick_font, label.text));
    }
    const double middle = (scale->from + scale->to) / 2;
    if (edge == FS_EDGE_BOTTOM) {
        fs_draw_text(canvas, middle, at + 50, 0.5, label_font, scale->label);
        return;
    }
    cairo_save(canvas);
    cairo_translate(canvas, at + outward * (widest + 30), middle);
    cairo_rotate(canvas, scale->label[1] == '\0' ? 0 : -FS_PI / 2);
    fs_draw_text(canvas, 0, 0, 0.5, label_font, scale->label);
    cairo_restore(canvas);
}

void fs_draw_box(cairo_t *canvas, const fs_scale *x, const fs_scale *y)
{
    cairo_rectangle(canvas, x->from, y->to, x->to - x->from, y->from - y->to);
    fs_set_colour(canvas, FS_INK);
    cairo_set_line_width(canvas, 1.2);
    cairo_stroke(canvas);
}

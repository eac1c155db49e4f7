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

/* The power of ten, a multiple of three, that an even scale's numbers are given in. */
static int common_power(const ticks *marks)
{
    const double largest =
        marks->count == 0 ? 0 : fmax(fabs(marks->values[0]), fabs(marks->values[marks->count - 1]));
    return marks->step == 0 || largest == 0 || (largest >= 0.01 && largest < 1e4)
               ? 0
               : 3 * (int)floor(log10(largest) / 3 + 1e-9);
}

/* Such as "x (10^-6 m)", with a raised exponent. */
static void name_scale(const fs_scale *scale, int power, char *name, size_t size)
{
    static const char *const raised[] = {"\u2070", "\u00B9", "\u00B2", "\u00B3", "\u2074",
                                         "\u2075", "\u2076", "\u2077", "\u2078", "\u2079"};
    const bool has_unit = scale->unit != NULL && *scale->unit != '\0';
    fs_format(name, size, "%s%s%s", scale->label, has_unit || power != 0 ? " (" : "",
              power != 0 ? "\u00D710" : "");
    const fs_number exponent = fs_number_text(power);
    for (const char *digit = exponent.text; power != 0 && *digit != '\0'; ++digit) {
        fs_append(name, size, "%s", *digit == '-' ? "\u207B" : raised[*digit - '0']);
    }
    fs_append(name, size, "%s%s%s", has_unit && power != 0 ? " " : "", has_unit ? scale->unit : "",
              has_unit || power != 0 ? ")" : "");
    fs_repair_utf8(name);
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
    const int power = common_power(&marks);
    char name[160];
    name_scale(scale, power, name, sizeof name);
    double widest = 0;
    for (int k = 0; k < marks.count; ++k) {
        const double place = fs_scale_place(scale, marks.values[k]);
        const fs_number label =
            tick_text(marks.values[k] / pow(10, power), marks.step / pow(10, power));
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
        fs_draw_text(canvas, middle, at + 50, 0.5, label_font, name);
        return;
    }
    cairo_save(canvas);
    cairo_translate(canvas, at + outward * (widest + 30), middle);
    cairo_rotate(canvas, name[1] == '\0' ? 0 : -FS_PI / 2);
    fs_draw_text(canvas, 0, 0, 0.5, label_font, name);
    cairo_restore(canvas);
}

void fs_draw_box(cairo_t *canvas, const fs_scale *x, const fs_scale *y)
{
    cairo_rectangle(canvas, x->from, y->to, x->to - x->from, y->from - y->to);
    fs_set_colour(canvas, FS_INK);
    cairo_set_line_width(canvas, 1.2);
    cairo_stroke(canvas);
}

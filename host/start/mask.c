/* From a mask to a level set: trace its outlines, smooth them, and take the nodes' distances.
 * Mirrored in its walls, the image is periodic, so every outline closes. */
#include "start/mask.h"
#include "base/system.h"
#include "start/distances.h"
#include "start/outline.h"

#include <stdlib.h>

static const double mid_grey = 127.5;

typedef struct {
    const fs_mask *image;
    const fs_grid *grid;
    bool periodic[2];
    long size[2];           /* pixels */
    unsigned char *visited; /* for each pixel, a bit for the edge on each of its sides */
    float *phi;
} tracer;

static long period_of(const tracer *trace, int axis)
{
    return trace->size[axis] * (trace->periodic[axis] ? 1 : 2);
}

static long folded_pixel(const tracer *trace, int axis, long k)
{
    k = fs_floored(k, period_of(trace, axis));
    return k < trace->size[axis] ? k : period_of(trace, axis) - 1 - k;
}

/* Rows count from the bottom, as y does. */
static size_t pixel_index(const tracer *trace, long x, long y)
{
    return (size_t)((trace->size[1] - 1 - folded_pixel(trace, 1, y)) * trace->size[0] +
                    folded_pixel(trace, 0, x));
}

static double brightness(const tracer *trace, long x, long y)
{
    return trace->image->levels[pixel_index(trace, x, y)];
}

/* A bright pixel, and the side on which a dark one lies: 0 is east, then anticlockwise. */
typedef struct {
    long x, y;
    int side;
} edge;

static const int step_x[4] = {1, 0, -1, 0};
static const int step_y[4] = {0, 1, 0, -1};

/* With the bright pixels on the left. Those that touch only at a corner stay joined. */
static edge next_edge(const tracer *trace, edge at)
{
    const int ahead = (at.side + 1) % 4;
    const long x = at.x + step_x[ahead];
    const long y = at.y + step_y[ahead];
    if (brightness(trace, x + step_x[at.side], y + step_y[at.side]) > mid_grey) {
        return (edge){x + step_x[at.side], y + step_y[at.side], (at.side + 3) % 4};
    }
    return brightness(trace, x, y) > mid_grey ? (edge){x, y, at.side} : (edge){at.x, at.y, ahead};
}

static void mark_visited(const tracer *trace, edge at)
{
    const int axis = at.side % 2;
    const bool mirrored =
        fs_floored(axis == 0 ? at.x : at.y, period_of(trace, axis)) >= trace->size[axis];
    trace->visited[pixel_index(trace, at.x, at.y)] |=
        (unsigned char)(1 << (at.side + (mirrored ? 2 : 0)) % 4);
}

/* Grey levels place the outline between two pixels; the two extremes leave it free there. */
static fs_outline_point point_on(const tracer *trace, edge at)
{
    const double bright = brightness(trace, at.x, at.y);
    const double dark = brightness(trace, at.x + step_x[at.side], at.y + step_y[at.side]);
    const bool is_sharp = bright == 255 && dark == 0;
    const double share = is_sharp ? 0.5 : (bright - mid_grey) / (bright - dark);
    const double slack = fmin(share, 1 - share);
    return (fs_outline_point){{(double)at.x + 0.5 + share * step_x[at.side],
                               (double)at.y + 0.5 + share * step_y[at.side]},
                              {slack * step_x[at.side], slack * step_y[at.side]}};
}

static fs_status trace_outline(const tracer *trace, edge start, fs_outline *outline,
                               fs_error *error)
{
    outline->count = 0;
    edge at = start;
    do {
        FS_TRY(fs_reserve(&outline->points, &outline->capacity, outline->count + 1,
                          sizeof *outline->points, error));
        outline->points[outline->count++] = point_on(trace, at);
        mark_visited(trace, at);
        at = next_edge(trace, at);
    } while (at.side != start.side || fs_floored(at.x - start.x, period_of(trace, 0)) != 0 ||
             fs_floored(at.y - start.y, period_of(trace, 1)) != 0);
    outline->winding = (fs_vector){(double)(at.x - start.x), (double)(at.y - start.y)};
    return FS_OK;
}

static fs_vector in_cells(const tracer *trace, fs_vector pixels)
{
    return (fs_vector){pixels.x * trace->grid->cells_x / (double)trace->size[0],
                       pixels.y * trace->grid->cells_y / (double)trace->size[1]};
}

static void draw_curve(const tracer *trace, const fs_outline *outline, double segments_a_point,
                       double reach, double handicap)
{
    const double count = (double)outline->count;
    const long segments = lround(fmax(segments_a_point * count, 8));
    fs_vector from = in_cells(trace, fs_outline_at(outline, 0));
    for (long k = 1; k <= segments; ++k) {
        const fs_vector to =
            in_cells(trace, fs_outline_at(outline, count * (double)k / (double)segments));
        fs_distances_draw(trace->grid, from, to, reach, handicap, trace->phi);
        from = to;
    }
}

/* The longer side of a pixel, in cells. */
static double pixel_size(const tracer *trace)
{
    const fs_vector pixel = in_cells(trace, (fs_vector){1, 1});
    return fmax(pixel.x, pixel.y);
}

static void draw_outline(const tracer *trace, const fs_outline *outline)
{
    /* The corners between segments this short do not show in the curvature. */
    const double segments_a_cell = 8;
    const double pixel = pixel_size(trace);
    const double reach = FS_FAR_DISTANCE - 0.5;
    draw_curve(trace, outline, segments_a_cell * pixel, reach, 0);
    /* Within a pixel of the stairs, the curve must also tell the far nodes their side. */
    if (1.5 * pixel > reach) {
        draw_curve(trace, outline, 6, 1.5 * pixel, FS_FAR_DISTANCE);
    }
}

static bool is_deep_inside(const tracer *trace, const unsigned char *at, long x, long y)
{
    const long width = trace->size[0];
    return x > 0 && y > 0 && x + 1 < width && y + 1 < trace->size[1] &&
           (at[-1] & at[1] & at[-width] & at[width]) > 127;
}

static fs_status draw_outlines(const tracer *trace, fs_outline *outline, fs_error *error)
{
    const size_t most_points = 16000000;
    size_t points = 0;
    for (long y = 0; y < trace->size[1]; ++y) {
        const unsigned char *row = trace->image->levels + pixel_index(trace, 0, y);
        for (long x = 0; x < trace->size[0]; ++x) {
            const bool may_have_edge = row[x] > mid_grey && !is_deep_inside(trace, row + x, x, y);
            for (int side = 0; may_have_edge && side < 4; ++side) {
                if (brightness(trace, x + step_x[side], y + step_y[side]) > mid_grey ||
                    (trace->visited[pixel_index(trace, x, y)] >> side & 1) != 0) {
                    continue;
                }
                FS_TRY(trace_outline(trace, (edge){x, y, side}, outline, error));
                points += outline->count;
                if (points > most_points) {
                    return FS_REFUSE(error,
                                     "the mask's outlines are longer than the limit of %zu pixels; "
                                     "remove its noise or dithering",
                                     most_points);
                }
                FS_TRY(fs_outline_smooth(outline, pixel_size(trace), error));
                draw_outline(trace, outline);
            }
        }
    }
    return FS_OK;
}

/* Whether a pixel of the other side lies within 0.9 pixels of a place. */
static bool is_near_stairs(const tracer *trace, double x, double y, bool occupied)
{
    for (long row = (long)y - 1; row <= (long)y + 1; ++row) {
        for (long column = (long)x - 1; column <= (long)x + 1; ++column) {
            const double gap_x = fmax(fabs(x - (double)column - 0.5) - 0.5, 0);
            const double gap_y = fmax(fabs(y - (double)row - 0.5) - 0.5, 0);
            if (gap_x * gap_x + gap_y * gap_y < 0.81 &&
                (brightness(trace, column, row) > mid_grey) != occupied) {
                return true;
            }
        }
    }
    return false;
}

/* A node is on its own pixel's side. Only next to the stairs may the smooth curve overrule that. */
static void take_sides(const tracer *trace)
{
    const fs_grid *grid = trace->grid;
    float *phi = trace->phi;
    for (int j = 0; j < fs_grid_ny(grid); ++j) {
        const double y = (double)j * (double)trace->size[1] / grid->cells_y;
        for (int i = 0; i < fs_grid_nx(grid); ++i, ++phi) {
            const double x = (double)i * (double)trace->size[0] / grid->cells_x;
            const bool occupied = brightness(trace, (long)x, (long)y) > mid_grey;
            const bool overruled =
                !isnan(*phi) && (*phi < 0) != occupied && is_near_stairs(trace, x, y, occupied);
            *phi = copysignf(fminf(fabsf(*phi), FS_FAR_DISTANCE),
                             occupied != overruled ? -1.0F : 1.0F);
        }
    }
}

fs_status fs_mask_level_set(const fs_mask *mask, const fs_grid *grid, float *phi, fs_error *error)
{
    fs_distances_clear(grid, phi);
    tracer trace = {mask,
                    grid,
                    {fs_is_periodic(grid, FS_LEFT), fs_is_periodic(grid, FS_BOTTOM)},
                    {mask->width, mask->height},
                    calloc((size_t)mask->width, (size_t)mask->height),
                    phi};
    fs_outline outline = {0};
    const fs_status status =
        trace.visited == NULL ? FS_OUT_OF_MEMORY(error) : draw_outlines(&trace, &outline, error);
    free(outline.points);
    free(trace.visited);
    take_sides(&trace);
    return status;
}

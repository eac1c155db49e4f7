/* From a mask to a level set: trace its outlines, smooth them, and take the nodes' distances.
 * Mirrored in its walls, the image is periodic, so every outline closes. */
#include "start/mask.h"
#include "base/system.h"
#include "start/outline.h"

#include <stdlib.h>

static const float far_distance = 4; /* cells */
static const double mid_grey = 127.5;

typedef struct {
    const fs_grey_image *image;
    const fs_grid *grid;
    bool periodic[2];
    long size[2];           /* pixels */
    unsigned char *visited; /* for each pixel, a bit for the edge on each of its sides */
    float *phi;
    unsigned char darkest, brightest;
} tracer;

static long floored(long k, long period)
{
    return (k % period + period) % period;
}

static long period_of(const tracer *trace, int axis)
{
    return trace->size[axis] * (trace->periodic[axis] ? 1 : 2);
}

static long folded_pixel(const tracer *trace, int axis, long k)
{
    k = floored(k, period_of(trace, axis));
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
    return trace->image->brightness[pixel_index(trace, x, y)];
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
        floored(axis == 0 ? at.x : at.y, period_of(trace, axis)) >= trace->size[axis];
    trace->visited[pixel_index(trace, at.x, at.y)] |=
        (unsigned char)(1 << (at.side + (mirrored ? 2 : 0)) % 4);
}

/* Grey levels place the outline between two pixels; the two extremes leave it free there. */
static fs_outline_point point_on(const tracer *trace, edge at)
{
    const double bright = brightness(trace, at.x, at.y);
    const double dark = brightness(trace, at.x + step_x[at.side], at.y + step_y[at.side]);
    const bool is_sharp = bright == trace->brightest && dark == trace->darkest;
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
    } while (at.side != start.side || floored(at.x - start.x, period_of(trace, 0)) != 0 ||
             floored(at.y - start.y, period_of(trace, 1)) != 0);
    outline->shift = (fs_vector){(double)(at.x - start.x), (double)(at.y - start.y)};
    return FS_OK;
}

static long folded_node(long k, long cells, bool periodic)
{
    k = floored(k, periodic ? cells : 2 * cells);
    return k <= cells ? k : 2 * cells - k;
}

/* Lowers the distance of the nodes near a short segment, which is given in cells. */
static void draw_segment(const tracer *trace, fs_vector from, fs_vector to)
{
    const fs_grid *grid = trace->grid;
    const fs_vector chord = {to.x - from.x, to.y - from.y};
    const double length_squared = chord.x * chord.x + chord.y * chord.y + 1e-30;
    const long reach = (long)far_distance;
    for (long j = lround(from.y) - reach; j <= lround(from.y) + reach; ++j) {
        float *row =
            trace->phi + folded_node(j, grid->cells_y, trace->periodic[1]) * fs_grid_nx(grid);
        for (long i = lround(from.x) - reach; i <= lround(from.x) + reach; ++i) {
            const double x = (double)i - from.x;
            const double y = (double)j - from.y;
            const double along = (x * chord.x + y * chord.y) / length_squared;
            const double t = along < 0 ? 0 : along > 1 ? 1 : along;
            const double distance = sqrt(pow(x - t * chord.x, 2) + pow(y - t * chord.y, 2));
            float *phi = row + folded_node(i, grid->cells_x, trace->periodic[0]);
            if (distance < far_distance - 0.5 && !(distance >= fabsf(*phi))) {
                *phi = (float)copysign(distance, x * chord.y - y * chord.x);
            }
        }
    }
}

static fs_vector in_cells(const tracer *trace, fs_vector pixels)
{
    return (fs_vector){pixels.x * trace->grid->cells_x / (double)trace->size[0],
                       pixels.y * trace->grid->cells_y / (double)trace->size[1]};
}

static void draw_outline(const tracer *trace, const fs_outline *outline)
{
    /* The corners between segments this short do not show in the curvature. */
    const double segments_a_cell = 8;
    const fs_vector pixel = in_cells(trace, (fs_vector){1, 1});
    const double count = (double)outline->count;
    const long segments = lround(fmax(segments_a_cell * fmax(pixel.x, pixel.y) * count, 4));
    fs_vector from = in_cells(trace, fs_outline_at(outline, 0));
    for (long k = 1; k <= segments; ++k) {
        const fs_vector to =
            in_cells(trace, fs_outline_at(outline, count * (double)k / (double)segments));
        draw_segment(trace, from, to);
        from = to;
    }
}

static fs_status draw_outlines(const tracer *trace, fs_outline *outline, fs_error *error)
{
    const size_t most_points = 2000000;
    size_t points = 0;
    for (long y = 0; y < trace->size[1]; ++y) {
        for (long x = 0; x < trace->size[0]; ++x) {
            for (int side = 0; side < 4 && brightness(trace, x, y) > mid_grey; ++side) {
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
                FS_TRY(fs_outline_smooth(outline, error));
                draw_outline(trace, outline);
            }
        }
    }
    return points > 0 ? FS_OK
                      : FS_REFUSE(error, "the mask has no front: all of it is %s than mid-grey",
                                  brightness(trace, 0, 0) > mid_grey ? "brighter" : "darker");
}

/* Nodes away from every outline take the sign of their neighbours, first along a line. */
static void spread_signs(float *phi, size_t count, size_t stride)
{
    for (size_t k = 1; k < 2 * count - 1; ++k) {
        const size_t here = k < count ? k : 2 * count - 2 - k;
        const float before = phi[(k < count ? here - 1 : here + 1) * stride];
        if (isnan(phi[here * stride]) && !isnan(before)) {
            phi[here * stride] = copysignf(far_distance, before);
        }
    }
}

fs_status fs_mask_level_set(const fs_grey_image *mask, const fs_grid *grid, float *phi,
                            fs_error *error)
{
    const size_t nx = (size_t)fs_grid_nx(grid);
    const size_t ny = (size_t)fs_grid_ny(grid);
    for (size_t k = 0; k < nx * ny; ++k) {
        phi[k] = NAN;
    }
    tracer trace = {mask,
                    grid,
                    {fs_is_periodic(grid, FS_LEFT), fs_is_periodic(grid, FS_BOTTOM)},
                    {mask->width, mask->height},
                    calloc((size_t)mask->width, (size_t)mask->height),
                    phi,
                    255,
                    0};
    for (size_t k = 0; k < (size_t)mask->width * (size_t)mask->height; ++k) {
        trace.darkest = mask->brightness[k] < trace.darkest ? mask->brightness[k] : trace.darkest;
        trace.brightest =
            mask->brightness[k] > trace.brightest ? mask->brightness[k] : trace.brightest;
    }
    fs_outline outline = {0};
    const fs_status status =
        trace.visited == NULL ? FS_OUT_OF_MEMORY(error) : draw_outlines(&trace, &outline, error);
    free(outline.points);
    free(trace.visited);
    for (size_t j = 0; j < ny; ++j) {
        spread_signs(phi + j * nx, nx, 1);
    }
    for (size_t i = 0; i < nx; ++i) {
        spread_signs(phi + i, ny, nx);
    }
    return status;
}

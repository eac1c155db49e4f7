#include "start/outline.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { REACH = 9 };

typedef struct {
    long count;
    long stride; /* points between the taps */
    fs_vector winding;
    double weights[REACH + 1];
} smoother;

static fs_vector plus(fs_vector a, double factor, fs_vector b)
{
    return (fs_vector){a.x + factor * b.x, a.y + factor * b.y};
}

/* Splits k into whole laps, and an index within one. */
static long lap_of(long *k, long count)
{
    const long lap = (*k >= 0 ? *k : *k - count + 1) / count;
    *k -= lap * count;
    return lap;
}

static fs_vector point_at(const fs_vector *points, long count, fs_vector winding, long k)
{
    if (k >= 0 && k < count) {
        return points[k];
    }
    const long lap = lap_of(&k, count);
    return plus(points[k], (double)lap, winding);
}

/* to = (1 - G) from, where G is a Gaussian. */
static void roughness(const smoother *filter, fs_vector winding, const fs_vector *from,
                      fs_vector *to)
{
    for (long k = 0; k < filter->count; ++k) {
        const bool wraps =
            k < REACH * filter->stride || k + REACH * filter->stride >= filter->count;
        fs_vector sum = plus(from[k], -filter->weights[0], from[k]);
        for (long m = 1, far = filter->stride; m <= REACH; ++m, far += filter->stride) {
            const fs_vector pair = wraps ? plus(point_at(from, filter->count, winding, k - far), 1,
                                                point_at(from, filter->count, winding, k + far))
                                         : plus(from[k - far], 1, from[k + far]);
            sum = plus(sum, -filter->weights[m], pair);
        }
        to[k] = sum;
    }
}

/* Takes away (1 - G)^3 of the curve, which shrinks a circle only at sixth order. */
static void smooth_once(const smoother *filter, fs_vector *curve, fs_vector *work)
{
    const fs_vector none = {0, 0};
    roughness(filter, filter->winding, curve, work);
    roughness(filter, none, work, work + filter->count);
    roughness(filter, none, work + filter->count, work);
    for (long k = 0; k < filter->count; ++k) {
        /* A wide filter is for stairs, which are under a pixel high; it must spare real corners. */
        const double size = work[k].x * work[k].x + work[k].y * work[k].y;
        curve[k] = plus(curve[k], filter->stride == 1 ? -1 : -exp(-4 * size), work[k]);
    }
}

static double dot(fs_vector a, fs_vector b)
{
    return a.x * b.x + a.y * b.y;
}

static double cross(fs_vector a, fs_vector b)
{
    return a.x * b.y - a.y * b.x;
}

/* Half the chord between the point's neighbours, turned outward. */
static fs_vector outward(const fs_outline *outline, const fs_vector *curve, long k)
{
    const long count = (long)outline->count;
    const fs_vector chord = plus(point_at(curve, count, outline->winding, k + 1), -1,
                                 point_at(curve, count, outline->winding, k - 1));
    return (fs_vector){chord.y / 2, -chord.x / 2};
}

/* On the curve's left. The term in the winding lets points slide along a curve that winds round. */
static double area_of(const fs_outline *outline, const fs_vector *curve)
{
    const long count = (long)outline->count;
    double twice = cross(curve[0], outline->winding);
    for (long k = 0; k < count; ++k) {
        twice += cross(curve[k], point_at(curve, count, outline->winding, k + 1));
    }
    return twice / 2;
}

/* The traced points cut an eighth of a pixel off each corner, and a loop turns four times. */
static double corner_area(const fs_outline *outline, const fs_vector *traced)
{
    return dot(outline->winding, outline->winding) > 0 ? 0
                                                       : copysign(0.5, area_of(outline, traced));
}

static void keep_area(const fs_outline *outline, double area, fs_vector *curve, fs_vector *work)
{
    double rate = 1e-30;
    for (size_t k = 0; k < outline->count; ++k) {
        work[k] = outward(outline, curve, (long)k);
        rate += dot(work[k], work[k]);
    }
    const double share = fmin(fmax((area - area_of(outline, curve)) / rate, -0.5), 0.5);
    for (size_t k = 0; k < outline->count; ++k) {
        curve[k] = plus(curve[k], share, work[k]);
    }
}

/* Moves each point along its normal, until the curve passes between that point's pixels.
 * A point that has slid far along the curve is drawn back. */
static void keep_between_pixels(const fs_outline *outline, fs_vector *curve, fs_vector *work)
{
    for (size_t k = 0; k < outline->count; ++k) {
        const fs_vector out = outward(outline, curve, (long)k);
        const fs_vector normal = plus((fs_vector){0, 0}, 1 / (sqrt(dot(out, out)) + 1e-30), out);
        const fs_vector tangent = {-normal.y, normal.x};
        const fs_outline_point *traced = &outline->points[k];
        const fs_vector moved = plus(curve[k], -1, traced->at);
        const double offset = dot(moved, normal);
        const double slide = dot(moved, tangent);
        const double slack = fabs(dot(traced->slack, normal));
        work[k] = plus(curve[k], -copysign(fmax(fabs(offset) - slack, 0), offset), normal);
        work[k] = plus(work[k], -copysign(fmax(fabs(slide) - 1, 0), slide), tangent);
    }
    for (size_t k = 0; k < outline->count; ++k) {
        curve[k] = work[k];
    }
}

/* The move that takes the curve, near point k, just past a place that must be on its left (side 1)
 * or its right (side -1). Zero if it is there already. *at is where along the curve. */
static fs_vector move_past(const fs_outline *outline, const fs_vector *curve, long k,
                           fs_vector place, double side, double *at)
{
    const long count = (long)outline->count;
    double least = INFINITY;
    fs_vector move = {0, 0};
    for (long m = k - 2; m < k + 2; ++m) {
        const fs_vector from = point_at(curve, count, outline->winding, m);
        const fs_vector chord = plus(point_at(curve, count, outline->winding, m + 1), -1, from);
        const fs_vector gap = plus(place, -1, from);
        const double square = dot(chord, chord) + 1e-30;
        const double t = fmin(fmax(dot(gap, chord) / square, 0), 1);
        const fs_vector miss = plus(gap, -t, chord);
        if (dot(miss, miss) < least) {
            least = dot(miss, miss);
            const double clearance = side * cross(chord, gap) / sqrt(square);
            const double push = clearance < 0.002 ? fmin(0.006 - clearance, 0.2) : 0;
            move =
                plus((fs_vector){0, 0}, side * push / sqrt(square), (fs_vector){chord.y, -chord.x});
            *at = (double)m + t;
        }
    }
    return move;
}

/* Pushes runs of about `width` points off the pixel centres that they have crossed. False if
 * there were none. */
static bool clear_pixel_centres(const fs_outline *outline, double width, fs_vector *curve,
                                fs_vector *work)
{
    const long count = (long)outline->count;
    fs_vector *weights = work + count; /* in x */
    memset(work, 0, 2 * outline->count * sizeof *work);
    bool any = false;
    for (long k = 0; k < 2 * count; ++k) {
        const fs_outline_point *traced = &outline->points[k / 2];
        const double side = k % 2 == 0 ? 1 : -1;
        double at = 0;
        const fs_vector move =
            move_past(outline, curve, k / 2, plus(traced->at, -side, traced->slack), side, &at);
        const bool is_sharp = dot(traced->slack, traced->slack) > 0.2;
        for (long m = lround(at - 3 * width);
             is_sharp && dot(move, move) > 0 && m <= lround(at + 3 * width); ++m) {
            const double weight = exp(-0.5 * pow(((double)m - at) / width, 2));
            long index = m;
            lap_of(&index, count);
            work[index] = plus(work[index], weight, move);
            weights[index].x += weight;
            any = true;
        }
    }
    for (long k = 0; k < count; ++k) {
        curve[k] = plus(curve[k], 1 / pow(1 + pow(weights[k].x, 4), 0.25), work[k]);
    }
    return any;
}

static smoother gaussian(const fs_outline *outline, double width)
{
    smoother filter = {(long)outline->count, 1, outline->winding, {0}};
    double total = 0;
    for (int m = 0; m <= REACH; ++m) {
        filter.weights[m] = exp(-0.5 * m * m / (width * width));
        total += (m == 0 ? 1 : 2) * filter.weights[m];
    }
    for (int m = 0; m <= REACH; ++m) {
        filter.weights[m] /= total;
    }
    return filter;
}

fs_status fs_outline_smooth(fs_outline *outline, double cells, fs_error *error)
{
    fs_vector *curve = calloc(3 * outline->count + 1, sizeof *curve);
    if (curve == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    fs_vector *work = curve + outline->count;
    for (size_t k = 0; k < outline->count; ++k) {
        curve[k] = outline->points[k].at;
    }
    /* A speck of a few pixels gets a narrower filter, and settles in fewer passes. So do stairs
     * that are small against a cell. */
    const double width = fmin(4, (double)outline->count / 14);
    const size_t passes = (size_t)fmin((double)outline->count, fmin(12 + 200 * cells, 150));
    const double area = area_of(outline, curve) + corner_area(outline, curve);
    smoother filter = gaussian(outline, width);
    for (size_t pass = 0; pass < passes; ++pass) {
        /* A gentler curve has longer stairs. The last passes mend what wide filters did near
         * corners. */
        const long widest =
            pass < 2 * passes / 3 ? lround(pow((double)outline->count, 2.0 / 3) / 24) : 1;
        for (filter.stride = 1; filter.stride == 1 || filter.stride <= widest; filter.stride *= 3) {
            smooth_once(&filter, curve, work);
        }
        keep_area(outline, area, curve, work);
        keep_between_pixels(outline, curve, work);
    }
    /* The last pass takes out the kinks where the pixels hold the curve. */
    filter = gaussian(outline, 0.75 * width);
    smooth_once(&filter, curve, work);
    /* That may cut a corner. Broad pushes mend it without kinks; narrow ones follow where needed.
     */
    keep_area(outline, area, curve, work);
    for (int pass = 0;
         pass < (cells < 0.25 ? 0 : 40) &&
         clear_pixel_centres(outline, fmax(width * pow(0.85, pass), 0.5), curve, work);
         ++pass) {
        if (pass < 20) {
            keep_area(outline, area, curve, work);
        }
    }
    for (size_t k = 0; k < outline->count; ++k) {
        outline->points[k].at = curve[k];
    }
    free(curve);
    return FS_OK;
}

/* Catmull and Rom's spline. */
fs_vector fs_outline_at(const fs_outline *outline, double parameter)
{
    const double t = parameter - floor(parameter);
    const double weights[4] = {-t * (1 - t) * (1 - t) / 2, 1 + t * t * (3 * t - 5) / 2,
                               t * (1 + t * (4 - 3 * t)) / 2, -t * t * (1 - t) / 2};
    fs_vector sum = {0, 0};
    for (long m = 0; m < 4; ++m) {
        long k = (long)floor(parameter) + m - 1;
        const long lap = lap_of(&k, (long)outline->count);
        sum = plus(sum, weights[m], plus(outline->points[k].at, (double)lap, outline->winding));
    }
    return sum;
}

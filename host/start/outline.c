#include "start/outline.h"

#include <math.h>
#include <stdlib.h>

enum { REACH = 9 };

typedef struct {
    long count;
    long stride; /* points between the taps */
    fs_vector shift;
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

static fs_vector point_at(const fs_vector *points, long count, fs_vector shift, long k)
{
    if (k >= 0 && k < count) {
        return points[k];
    }
    const long lap = lap_of(&k, count);
    return plus(points[k], (double)lap, shift);
}

/* to = (1 - G) from, where G is a Gaussian. */
static void roughness(const smoother *filter, fs_vector shift, const fs_vector *from, fs_vector *to)
{
    for (long k = 0; k < filter->count; ++k) {
        to[k] = from[k];
        for (long m = -REACH; m <= REACH; ++m) {
            to[k] = plus(to[k], -filter->weights[labs(m)],
                         point_at(from, filter->count, shift, k + m * filter->stride));
        }
    }
}

/* Takes away (1 - G)^3 of the curve, which shrinks a circle only at sixth order. */
static void smooth_once(const smoother *filter, fs_vector *curve, fs_vector *work)
{
    const fs_vector none = {0, 0};
    roughness(filter, filter->shift, curve, work);
    roughness(filter, none, work, work + filter->count);
    roughness(filter, none, work + filter->count, work);
    for (long k = 0; k < filter->count; ++k) {
        /* A wide filter is for stairs, which are under a pixel high; it must spare real corners. */
        const double size = work[k].x * work[k].x + work[k].y * work[k].y;
        curve[k] = plus(curve[k], filter->stride == 1 ? -1 : -exp(-4 * size), work[k]);
    }
}

/* Moves each point along its normal, until the curve passes between that point's pixels. */
static void keep_between_pixels(const fs_outline *outline, fs_vector *curve, fs_vector *work)
{
    const long count = (long)outline->count;
    for (long k = 0; k < count; ++k) {
        const fs_vector chord = plus(point_at(curve, count, outline->shift, k + 1), -1,
                                     point_at(curve, count, outline->shift, k - 1));
        const double length = sqrt(chord.x * chord.x + chord.y * chord.y) + 1e-30;
        const fs_vector normal = {chord.y / length, -chord.x / length};
        const fs_outline_point *traced = &outline->points[k];
        const fs_vector moved = plus(curve[k], -1, traced->at);
        const double offset = moved.x * normal.x + moved.y * normal.y;
        const double slack = fabs(traced->slack.x * normal.x + traced->slack.y * normal.y);
        work[k] = plus(curve[k], -copysign(fmax(fabs(offset) - slack, 0), offset), normal);
    }
    for (long k = 0; k < count; ++k) {
        curve[k] = work[k];
    }
}

static smoother gaussian(const fs_outline *outline, double width)
{
    smoother filter = {(long)outline->count, 1, outline->shift, {0}};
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

fs_status fs_outline_smooth(fs_outline *outline, fs_error *error)
{
    fs_vector *curve = calloc(3 * outline->count + 1, sizeof *curve);
    if (curve == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    fs_vector *work = curve + outline->count;
    for (size_t k = 0; k < outline->count; ++k) {
        curve[k] = outline->points[k].at;
    }
    /* A speck of a few pixels gets a narrower filter, and settles in fewer passes. */
    const double width = fmin(4, (double)outline->count / 14);
    const size_t passes = outline->count < 150 ? outline->count : 150;
    smoother filter = gaussian(outline, width);
    for (size_t pass = 0; pass < passes; ++pass) {
        /* A gentler curve has longer stairs. The last passes mend what wide filters did near
         * corners. */
        const long widest =
            pass < 2 * passes / 3 ? lround(pow((double)outline->count, 2.0 / 3) / 24) : 1;
        for (filter.stride = 1; filter.stride == 1 || filter.stride <= widest; filter.stride *= 3) {
            smooth_once(&filter, curve, work);
        }
        keep_between_pixels(outline, curve, work);
    }
    /* The last pass takes out the kinks where the pixels hold the curve. */
    filter = gaussian(outline, 0.75 * width);
    smooth_once(&filter, curve, work);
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
        sum = plus(sum, weights[m], plus(outline->points[k].at, (double)lap, outline->shift));
    }
    return sum;
}

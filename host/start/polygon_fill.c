#include "start/polygon_fill.h"

#include <stdlib.h>

typedef struct {
    const fs_vector *points;
    size_t count;
    fs_vector low, high;
    int turning; /* 1 anticlockwise, -1 clockwise */
    int depth;   /* how many others hold it */
} loop;

static fs_vector point_after(const loop *curve, size_t k)
{
    return curve->points[k + 1 < curve->count ? k + 1 : 0];
}

static loop loop_of(const fs_polygons *polygons, size_t index)
{
    const size_t start = index == 0 ? 0 : polygons->ends[index - 1];
    const fs_vector first = polygons->points[start];
    loop curve = {polygons->points + start, polygons->ends[index] - start, first, first, 1, 0};
    double area = 0;
    for (size_t k = 0; k < curve.count; ++k) {
        const fs_vector at = curve.points[k];
        area += (at.x + point_after(&curve, k).x - 2 * first.x) * (point_after(&curve, k).y - at.y);
        curve.low = (fs_vector){fmin(curve.low.x, at.x), fmin(curve.low.y, at.y)};
        curve.high = (fs_vector){fmax(curve.high.x, at.x), fmax(curve.high.y, at.y)};
    }
    curve.turning = area < 0 ? -1 : 1;
    return curve;
}

static double crossing_at(fs_vector from, fs_vector to, double y)
{
    return from.x + (y - from.y) / (to.y - from.y) * (to.x - from.x);
}

static bool holds(const loop *outer, const loop *inner)
{
    bool inside = outer->low.x < inner->low.x && outer->low.y < inner->low.y &&
                  outer->high.x > inner->high.x && outer->high.y > inner->high.y;
    for (size_t n = 0; inside && n < inner->count; n += inner->count / 32 + 1) {
        const fs_vector at = inner->points[n];
        inside = false;
        for (size_t k = 0; k < outer->count; ++k) {
            const fs_vector from = outer->points[k];
            const fs_vector to = point_after(outer, k);
            inside = inside !=
                     ((from.y <= at.y) != (to.y <= at.y) && crossing_at(from, to, at.y) < at.x);
        }
    }
    return inside;
}

/* A side in cells. It changes the winding number of the nodes to its right. */
static void draw_side(const fs_grid *grid, fs_vector from, fs_vector to, int sense, int *windings,
                      float *phi)
{
    const int nx = fs_grid_nx(grid);
    for (long j = lround(ceil(fmax(fmin(from.y, to.y), 0)));
         j < fs_grid_ny(grid) && (double)j < fmax(from.y, to.y); ++j) {
        const long i = lround(ceil(fmax(crossing_at(from, to, (double)j), 0)));
        if (i < nx) {
            windings[j * nx + i] += to.y < from.y ? sense : -sense;
        }
    }
    const long pieces = lround(ceil(hypot(to.x - from.x, to.y - from.y)));
    for (long k = 0; k < pieces; ++k) {
        const fs_vector step = {(to.x - from.x) / (double)pieces, (to.y - from.y) / (double)pieces};
        const fs_vector start = {from.x + (double)k * step.x, from.y + (double)k * step.y};
        const fs_vector middle = {start.x + step.x / 2, start.y + step.y / 2};
        /* A side along a wall, or beyond it, is no front. */
        if (middle.x > 0 && middle.y > 0 && middle.x < grid->cells_x && middle.y < grid->cells_y) {
            fs_distances_draw(grid, start, (fs_vector){start.x + step.x, start.y + step.y},
                              FS_FAR_DISTANCE, 0, phi);
        }
    }
}

/* Stretched by a hair about the middle, so that a side along a wall takes the wall's nodes in. */
static fs_vector in_cells(const fs_grid *grid, fs_vector at)
{
    const double hair = 1e-9;
    return (fs_vector){at.x / grid->spacing * (1 + 2 * hair) - hair * grid->cells_x,
                       at.y / grid->spacing * (1 + 2 * hair) - hair * grid->cells_y};
}

static bool is_within(const fs_grid *grid, fs_vector at, double margin)
{
    const fs_vector cell = in_cells(grid, at);
    return cell.x > -margin && cell.y > -margin && cell.x < grid->cells_x + margin &&
           cell.y < grid->cells_y + margin;
}

static bool is_closed(const loop *curve)
{
    const fs_vector last = curve->points[curve->count - 1];
    return last.x == curve->points[0].x && last.y == curve->points[0].y;
}

static fs_status check_loop(const loop *curve, bool like_a_front, const fs_grid *grid,
                            fs_warnings *warnings, fs_error *error)
{
    const double far = 10.0 * (grid->cells_x + grid->cells_y);
    if (!is_within(grid, curve->low, far) || !is_within(grid, curve->high, far)) {
        return FS_REFUSE(error,
                         "an outline spans (%g, %g) to (%g, %g), far outside the domain; its units "
                         "must be those of domain.width",
                         curve->low.x, curve->low.y, curve->high.x, curve->high.y);
    }
    if (like_a_front && !is_closed(curve) && !is_within(grid, curve->points[0], 0) &&
        !is_within(grid, curve->points[curve->count - 1], 0)) {
        return FS_REFUSE(error, "a curve runs from wall to wall, and so encloses nothing; repeat "
                                "its first point to close it, or start from the run's phi as .npy");
    }
    if (!is_within(grid, curve->low, 1) || !is_within(grid, curve->high, 1)) {
        fs_warn(warnings, "an outline reaches outside the domain, and is cut at its walls");
    }
    return FS_OK;
}

static fs_status fill(const fs_polygons *polygons, loop *loops, const fs_grid *grid, int *windings,
                      float *phi, fs_warnings *warnings, fs_error *error)
{
    for (size_t n = 0; n < polygons->count; ++n) {
        loops[n] = loop_of(polygons, n);
        FS_TRY(check_loop(&loops[n], polygons->like_a_front, grid, warnings, error));
    }
    /* A run's fronts have the population on their left, so around a wound they go clockwise. */
    bool are_holes = polygons->like_a_front;
    fs_distances_clear(grid, phi);
    for (loop *curve = loops; curve < loops + polygons->count; ++curve) {
        for (const loop *other = loops; other < loops + polygons->count; ++other) {
            curve->depth += holds(other, curve);
        }
        const int sense = curve->depth % 2 == 0 ? curve->turning : -curve->turning;
        are_holes = are_holes && sense < 0 && is_closed(curve);
        for (size_t k = 0; k < curve->count; ++k) {
            draw_side(grid, in_cells(grid, curve->points[k]), in_cells(grid, point_after(curve, k)),
                      sense, windings, phi);
        }
    }
    if (are_holes) {
        fs_warn(warnings, "the outlines go clockwise, as a run's fronts do round holes, so their "
                          "outside is occupied; initial.invert swaps the sides");
    }
    for (int j = 0; j < fs_grid_ny(grid); ++j) {
        for (int i = 0, winding = 0; i < fs_grid_nx(grid); ++i, ++phi) {
            winding += *windings++;
            *phi = copysignf(fmaxf(fminf(fabsf(*phi), FS_FAR_DISTANCE), 1e-12F),
                             (winding != 0) != are_holes ? -1.0F : 1.0F);
        }
    }
    return FS_OK;
}

fs_status fs_polygons_level_set(const fs_polygons *polygons, const fs_grid *grid, float *phi,
                                fs_warnings *warnings, fs_error *error)
{
    const size_t most_curves = 50000;
    if (polygons->count > most_curves) {
        return FS_REFUSE(error, "it has %zu outlines, and the limit is %zu; save them as a mask",
                         polygons->count, most_curves);
    }
    loop *loops = calloc(polygons->count, sizeof *loops);
    int *windings = calloc(fs_grid_nodes(grid), sizeof *windings);
    const fs_status status = loops == NULL || windings == NULL
                                 ? FS_OUT_OF_MEMORY(error)
                                 : fill(polygons, loops, grid, windings, phi, warnings, error);
    free(loops);
    free(windings);
    return status;
}

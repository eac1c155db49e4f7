/* K = div(grad phi / |grad phi|) at the front points, limited to one per cell. It curves the arcs
 * between them. Surface tension takes a smoother one, from tension.cl. */
#include "front/along_front.h"
#include "grid/grid.h"

typedef struct {
    real curvature;
    real kink; /* how much the gradient changes along itself; 0 for a distance */
} node_shape;

INLINE node_shape shape_at(const grid_view *grid, GLOBAL const real *phi, int i, int j)
{
    real v[3][3];
    for (int b = 0; b < 3; ++b) {
        for (int a = 0; a < 3; ++a) {
            v[b][a] = value_at(grid, phi, i + a - 1, j + b - 1);
        }
    }
    const real rise_x = (v[1][2] - v[1][0]) / 2;
    const real rise_y = (v[2][1] - v[0][1]) / 2;
    const real scale = greater(fabs(rise_x), fabs(rise_y));
    const real xx = (v[1][2] - v[1][1]) - (v[1][1] - v[1][0]);
    const real yy = (v[2][1] - v[1][1]) - (v[1][1] - v[0][1]);
    const real xy = ((v[2][2] - v[2][0]) - (v[0][2] - v[0][0])) / 4;
    const real ridge_slope = R(1e-6); /* of those: below it the normal is round-off */
    if (!(scale > ridge_slope * (fabs(xx) + fabs(yy) + fabs(xy)) + TINY_SQUARE)) {
        const node_shape ridge = {0, 1};
        return ridge;
    }
    const real slope = scale * sqrt(square(rise_x / scale) + square(rise_y / scale));
    const real nx = rise_x / slope;
    const real ny = rise_y / slope;
    const real tangential = xx * square(ny) + yy * square(nx) - 2 * xy * (nx * ny);
    /* Second differences miss a ripple's curvature by (q h)^2 / 12, which counts near the cut-off.
     * Fourth differences mend that, within a limit that a kink nearby cannot abuse. */
    const real xxxx = (value_at(grid, phi, i + 2, j) - v[1][1]) +
                      (value_at(grid, phi, i - 2, j) - v[1][1]) - 4 * xx;
    const real yyyy = (value_at(grid, phi, i, j + 2) - v[1][1]) +
                      (value_at(grid, phi, i, j - 2) - v[1][1]) - 4 * yy;
    const real most_missed = R(0.03); /* as at ten cells a wave */
    const real missed =
        limited((xxxx * square(ny) + yyyy * square(nx)) / 12, most_missed * fabs(tangential));
    const node_shape shape = {
        limited((tangential - missed) / slope, 1),
        sqrt(square((xx * nx + xy * ny) / slope) + square((xy * nx + yy * ny) / slope))};
    return shape;
}

typedef struct {
    real x, y;
} displacement;

/* From point n to the place a `distance` along the front, mirrored where it meets a wall. */
INLINE displacement walk_front(const grid_view *grid, GLOBAL const fs_link *links,
                               GLOBAL const fs_point *points, int n, bool forward, real distance)
{
    displacement sum = {0, 0};
    displacement mirror = {1, 1};
    for (int hop = 0; hop < MOST_HOPS && distance > 0; ++hop) {
        const int onward = forward ? links[n].next : links[n].previous;
        if (onward == FS_NONE) {
            const bool goes_on = !ends_on_wall(grid->x, grid->y, links[n]);
            mirror.x = links[n].axis == 1 || goes_on ? -mirror.x : mirror.x;
            mirror.y = links[n].axis == 0 || goes_on ? -mirror.y : mirror.y;
            forward = !forward;
            continue;
        }
        GLOBAL const fs_point *chord = points + (forward ? n : onward);
        const real share = chord->length > distance ? distance / chord->length : 1;
        sum.x += (forward ? share : -share) * mirror.x * chord->chord_x;
        sum.y += (forward ? share : -share) * mirror.y * chord->chord_y;
        distance -= chord->length;
        n = onward;
    }
    return sum;
}

/* The curvature from the front alone, which another front nearby cannot disturb: the turn between
 * two chords of equal arc length. A loop too short for them has the largest curvature. */
INLINE real curvature_of_chords(const grid_view *grid, GLOBAL const fs_link *links,
                                GLOBAL const fs_point *points, int n)
{
    const real reach = R(1.5); /* cells: enough to pass a corner's chord */
    const displacement ahead = walk_front(grid, links, points, n, true, reach);
    const displacement behind = walk_front(grid, links, points, n, false, reach);
    const real spans =
        sqrt((square(ahead.x) + square(ahead.y)) * (square(behind.x) + square(behind.y)));
    const real turn_cosine = -(ahead.x * behind.x + ahead.y * behind.y) / greater(spans, TINY_SUM);
    const real turn_sine = (ahead.x * behind.y - ahead.y * behind.x) / greater(spans, TINY_SUM);
    const real gentle = 2 * turn_sine / (reach * sqrt(greater(2 + 2 * turn_cosine, TINY_LENGTH)));
    const real inward =
        (ahead.x + behind.x) * points[n].normal_x + (ahead.y + behind.y) * points[n].normal_y;
    const real sharp = inward < 0 ? 1 : -1;
    const real is_open = ramp(R(0.5), R(0.8), spans / square(reach)); /* 1 on a straight front */
    return between(sharp, limited(gentle, 1), is_open);
}

LIST_KERNEL measure_curvature(const fs_mesh mesh, GLOBAL const int *directory, const int is_raw,
                              GLOBAL const int *counts, GLOBAL const real *phi,
                              GLOBAL const fs_link *links, GLOBAL fs_point *points)
{
    const grid_view grid = view_of(mesh, directory);
    /* Per cell. A smooth level set that is no distance has a little everywhere. */
    const real harmless_kink = is_raw ? R(0.2) : R(0.02);
    FOR_EACH (n, counts[FS_COUNT_POINTS]) {
        const fs_link link = links[n];
        const node_shape from = shape_at(&grid, phi, link.i, link.j);
        const node_shape to = shape_at(&grid, phi, link.i + 1 - link.axis, link.j + link.axis);
        const real offset = points[n].offset;
        const real kink =
            ramp(harmless_kink, 3 * harmless_kink, between(from.kink, to.kink, offset));
        real curvature = between(from.curvature, to.curvature, offset);
        if (kink > 0) {
            curvature = between(curvature, curvature_of_chords(&grid, links, points, n), kink);
        }
        points[n].curvature = curvature;
    }
}

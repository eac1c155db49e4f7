/* An outline traced between pixel centres, and the smooth curve that it stands for. */
#ifndef FS_OUTLINE_H
#define FS_OUTLINE_H

#include "io/polygons.h"

typedef struct {
    fs_vector at;
    fs_vector slack; /* how far the point may slide either way between its two pixels */
} fs_outline_point;

/* It closes on its first point moved by `winding`, which is not zero if it winds round the domain.
 */
typedef struct {
    fs_outline_point *points;
    size_t count, capacity;
    fs_vector winding;
} fs_outline;

/* Removes the pixel stairs, keeping the curve between the same pixels, and its area. A pixel is
 * `cells` of the grid wide. */
fs_status fs_outline_smooth(fs_outline *outline, double cells, fs_error *error);
/* The cubic spline through the points; point k is at `parameter` k. */
fs_vector fs_outline_at(const fs_outline *outline, double parameter);

#endif

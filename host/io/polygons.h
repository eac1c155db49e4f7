/* Outlines from a CSV table of x and y, one below the other or side by side. */
#ifndef FS_IO_POLYGONS_H
#define FS_IO_POLYGONS_H

#include "base/warnings.h"
#include "io/heading.h"

typedef struct {
    double x, y;
} fs_vector;

typedef struct {
    fs_vector *points;
    size_t *ends;      /* of each curve, in the points */
    size_t count;      /* of curves */
    bool like_a_front; /* it has the header of a run's own fronts */
    fs_unit_name unit;
} fs_polygons;

bool fs_names_points(const fs_csv_line *header);
/* Whether it names x and y, or is two or three columns of numbers. */
bool fs_holds_polygons(const fs_csv *table);
/* Free the polygons whatever the status. */
fs_status fs_polygons_read(const fs_csv *table, fs_polygons *polygons, fs_warnings *warnings,
                           fs_error *error);
void fs_polygons_free(fs_polygons *polygons);

#endif

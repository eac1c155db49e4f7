/* Outlines from a CSV table of x and y, with an optional column `curve`. */
#ifndef FS_IO_POLYGONS_H
#define FS_IO_POLYGONS_H

#include "io/csv.h"

typedef struct {
    double x, y;
} fs_vector;

typedef struct {
    fs_vector *points;
    size_t *ends;      /* of each curve, in the points */
    size_t count;      /* of curves */
    bool like_a_front; /* it has the header of a run's own fronts */
} fs_polygons;

/* Whether it names x and y, or is two or three columns of numbers. */
bool fs_holds_polygons(const fs_csv *table);
/* Free the polygons whatever the status. */
fs_status fs_polygons_read(const fs_csv *table, fs_polygons *polygons, fs_error *error);
void fs_polygons_free(fs_polygons *polygons);

#endif

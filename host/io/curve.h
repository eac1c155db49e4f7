/* A measured curve: a table whose first column is the time, x, y or r. */
#ifndef FS_IO_CURVE_H
#define FS_IO_CURVE_H

#include "io/heading.h"
#include "io/raster.h"

typedef struct {
    double place, value;
    int line;
} fs_knot;

typedef struct {
    char variable; /* 't', 'x', 'y' or 'r' */
    fs_unit_name unit;
    fs_knot *knots; /* by rising place; release with free */
    size_t count;
} fs_curve;

bool fs_holds_curve(const fs_csv *table);
/* The request's channel chooses among the columns of values. Free the knots whatever the status. */
fs_status fs_curve_read(const fs_csv *table, const fs_raster_request *request, fs_curve *curve,
                        fs_error *error);

#endif

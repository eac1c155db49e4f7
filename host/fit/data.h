/* What was observed, as the user gave it. */
#ifndef FS_FIT_DATA_H
#define FS_FIT_DATA_H

#include "base/warnings.h"
#include "io/input.h"
#include "io/raster.h"
#include "io/units.h"
#include "output/columns.h"

/* A column of the data. Those from FS_SERIES_AREA on are the series' own. */
typedef enum { FS_MASK_DATA, FS_DENSITY_DATA, FS_DATA_KINDS = FS_SERIES_BALANCE } fs_kind;
_Static_assert(FS_DENSITY_DATA + 1 == FS_SERIES_AREA, "images take the places of t and dt");

const char *fs_kind_name(fs_kind kind);

typedef struct {
    double t;
    fs_kind kind;
    double value; /* of a series, or */
    char *path;
    fs_held *held;
    fs_plane plane;
    char *origin; /* its row, to put before a message */
    fs_unit_name time_unit, unit;
} fs_datum;

/* In order of time, while that has one unit. */
struct fs_data {
    fs_datum *items;
    size_t count, capacity;
    fs_warnings warnings;
};

/* Adds a copy. */
fs_status fs_data_insert(fs_data *data, const fs_datum *datum, fs_error *error);

#endif

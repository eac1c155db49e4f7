/* What was observed, as the user gave it. */
#ifndef FS_FIT_DATA_H
#define FS_FIT_DATA_H

#include "base/warnings.h"
#include "io/input.h"
#include "io/raster.h"
#include "io/units.h"
#include "output/columns.h"

/* A column of the data. Between the images and the radius lie the series' own. */
typedef enum {
    FS_MASK_DATA,
    FS_DENSITY_DATA,
    FS_RADIUS_DATA = FS_SERIES_BALANCE,
    FS_PROFILE_DATA,
    FS_DATA_KINDS
} fs_kind;
_Static_assert(FS_DENSITY_DATA + 1 == FS_SERIES_AREA, "images take the places of t and dt");

/* That of its column, which for a profile is the density's. */
const char *fs_kind_name(fs_kind kind);

/* Whether it is one number at a time. */
static inline bool fs_is_series(fs_kind kind)
{
    return kind > FS_DENSITY_DATA && kind <= FS_RADIUS_DATA;
}

enum { FS_LONGEST_EXPERIMENT = 80 };

typedef struct {
    double t;
    fs_kind kind;
    double value; /* of a series, or */
    char *path;
    fs_held *held;
    fs_plane plane;
    char *origin; /* its row, to put before a message */
    fs_unit_name time_unit, unit, x_unit;
    double x;                     /* in a profile */
    char *experiment, *case_path; /* "" for none */
    int experiment_index;         /* once a fit has named them all */
} fs_datum;

/* In the order given. */
struct fs_data {
    fs_datum *items;
    size_t count, capacity;
    fs_warnings warnings;
};

/* Adds a copy. */
fs_status fs_data_insert(fs_data *data, const fs_datum *datum, fs_error *error);

#endif

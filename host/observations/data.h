/* What was observed, as the user gave it. */
#ifndef FS_OBSERVATIONS_DATA_H
#define FS_OBSERVATIONS_DATA_H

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
    FS_FIRST_OWN_DATA, /* the columns that the case adds to the series, in their order */
    /* A density and a profile of each field after u, in the order of fs_columns: */
    FS_FIRST_FIELD_DATA = FS_FIRST_OWN_DATA + FS_MOST_COLUMNS - FS_SERIES_COLUMNS,
    FS_DATA_KINDS = FS_FIRST_FIELD_DATA + 2 * FS_MOST_FIELDS
} fs_kind;
_Static_assert(FS_DENSITY_DATA + 1 == FS_SERIES_AREA, "images take the places of t and dt");

/* That of its column, which for a profile is the density's. Only a case's own kinds need `columns`.
 */
const char *fs_kind_name(const fs_columns *columns, fs_kind kind);
/* The case's own kind with that name, or FS_DATA_KINDS. `columns` may be NULL. */
fs_kind fs_own_kind(const fs_columns *columns, const char *name);

/* Of what a kind of that case measures, as far as that is a power of length. */
fs_dimension fs_dimension_of(const fs_columns *columns, fs_kind kind);

/* Whether it is one number at a time. */
static inline bool fs_is_series(fs_kind kind)
{
    return kind > FS_DENSITY_DATA && kind != FS_PROFILE_DATA && kind < FS_FIRST_FIELD_DATA;
}

/* The kind that it would be if it were of u. */
static inline fs_kind fs_form_of(fs_kind kind)
{
    return kind < FS_FIRST_FIELD_DATA              ? kind
           : (kind - FS_FIRST_FIELD_DATA) % 2 == 0 ? FS_DENSITY_DATA
                                                   : FS_PROFILE_DATA;
}

/* Of a density or a profile, among the fields of fs_columns. */
static inline int fs_field_of(fs_kind kind)
{
    return kind < FS_FIRST_FIELD_DATA ? 0 : 1 + (int)(kind - FS_FIRST_FIELD_DATA) / 2;
}

enum { FS_LONGEST_EXPERIMENT = 80 };

typedef struct {
    double t; /* once a fit has read it, since its case's start */
    fs_kind kind;
    double value; /* of a series, or */
    char *path;
    fs_held *held;
    fs_plane plane;
    char *origin; /* its row, to put before a message */
    fs_unit_name time_unit, unit, x_unit;
    double x;                     /* in a profile */
    bool is_radial;               /* so that x is r */
    char *experiment, *case_path; /* "" for none */
    char *conditions;             /* such as "dose=0.5, k=2" */
    int experiment_index;         /* once a fit has named them all */
} fs_datum;

/* A table as it was given, with the arrays that its cells "@0", "@1", ... stand for. */
typedef struct {
    char *path;
    fs_held *content, **arrays;
    size_t array_count;
    size_t first, end; /* its data */
    bool is_sound;     /* or else it was refused, and does not count */
} fs_sheet;

/* In the order given. Which columns a table has depends on the case, so its text is kept. A cell of
 * an unknown column has the kind FS_DATA_KINDS, and that name as its path. */
struct fs_data {
    fs_datum *items;
    size_t count, capacity;
    fs_sheet *sheets;
    size_t sheet_count, sheet_capacity;
    fs_warnings warnings;
};

/* The data as that case reads them. Free them whatever the status. */
fs_status fs_data_for(const fs_data *given, const fs_case *settings, fs_data **read,
                      fs_error *error);
/* Adds a copy. */
fs_status fs_data_insert(fs_data *data, const fs_datum *datum, fs_error *error);

#endif

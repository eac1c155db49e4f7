/* The columns of a case's series. */
#ifndef FS_CASE_COLUMNS_H
#define FS_CASE_COLUMNS_H

#include "case/case.h"

/* Those that every case has. */
typedef enum {
    FS_SERIES_T,
    FS_SERIES_DT,
    FS_SERIES_AREA,
    FS_SERIES_PERIMETER,
    FS_SERIES_MASS,
    FS_SERIES_X_MIN,
    FS_SERIES_X_MAX,
    FS_SERIES_AMPLITUDE,
    FS_SERIES_U_MIN,
    FS_SERIES_U_MAX,
    FS_SERIES_OUTSIDE_MASS, /* written only with two species */
    FS_SERIES_BALANCE,
    FS_SERIES_COLUMNS
} fs_series_column;

extern const char *const fs_series_names[FS_SERIES_COLUMNS];

enum {
    FS_SERIES_VOLUME = FS_SERIES_COLUMNS, /* these two only on a body of revolution */
    FS_SERIES_SURFACE,
    FS_COLUMNS_A_FIELD = 3,
    FS_MOST_COLUMNS =
        FS_SERIES_SURFACE + 1 + FS_COLUMNS_A_FIELD * FS_MOST_DECLARED + FS_MOST_MEASURES
};

/* Then come the mass, the least and the most of each declared field, and then the measures. */
typedef struct {
    fs_constant names[FS_MOST_COLUMNS];                     /* each with its index as its value */
    char fields[FS_MOST_FIELDS + 1][FS_CONSTANT_NAME_SIZE]; /* u, v, those declared, and then "" */
    int count, first_of_fields, first_measure;
} fs_columns;

/* Refuses a measure with another column's name. */
fs_status fs_case_columns(const fs_case *settings, fs_columns *columns, fs_error *error);
/* In any letter case; -1 for none. */
int fs_column_named(const fs_columns *columns, const char *name);

#endif

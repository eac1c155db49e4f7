/* What each column of a table of observations holds. */
#ifndef FS_OBSERVATIONS_LAYOUT_H
#define FS_OBSERVATIONS_LAYOUT_H

#include "io/plate.h"
#include "observations/data.h"

/* Below these, a role is an fs_kind. */
enum {
    FS_TIME_ROLE = FS_DATA_KINDS,
    FS_PAGE_ROLE,
    FS_CHANNEL_ROLE,
    FS_X_ROLE,
    FS_CASE_ROLE,
    FS_EXPERIMENT_ROLE,
    FS_FIELD_ROLE,
    FS_CONSTANT_ROLE,
    FS_NO_ROLE
};

typedef struct {
    int role;
    fs_unit_name unit;
    fs_name owner; /* the specimen that has this column to itself, or the constant */
} fs_column;

typedef struct {
    const fs_csv_line *header, *first_row;
    const fs_case *settings;  /* NULL while the case is not known */
    const fs_columns *series; /* likewise */
    fs_heading metric;        /* of the columns that only name specimens */
    fs_column *columns;       /* one for each cell of the header; release with free */
} fs_layout;

/* Fills in all but the case and its series. `name` is the table's, for warnings. Free the columns
 * whatever the status. */
fs_status fs_layout_read(fs_csv *table, const char *name, fs_layout *layout, fs_warnings *warnings,
                         fs_error *error);
/* Whether it has a time, but no column that every case has. */
bool fs_awaits_case(const fs_csv *table);
/* The header's width where no column has the role. */
size_t fs_layout_find(const fs_layout *layout, int role);

#endif

/* What the top cell of a column says. */
#ifndef FS_IO_HEADING_H
#define FS_IO_HEADING_H

#include "base/warnings.h"
#include "io/csv.h"
#include "io/units.h"

typedef struct {
    char name[64]; /* words in lower case, joined by '_', without a replicate's number */
    fs_unit_name unit;
} fs_heading;

/* "Total Area 2 (mm^2)", "total_area_mm2" and "totalArea / mm2" all have the name total_area. */
fs_heading fs_heading_of(const char *cell);
/* A row under a header may give the units. It has no number, and a unit that is known or is in
 * brackets. */
bool fs_is_units_row(const fs_csv *table, const fs_csv_line *row);
/* Without its brackets. A dash stands for none. */
fs_unit_name fs_unit_in_cell(const char *cell);

/* From the least sure up: a unit such as "hours", a name such as "elapsed", and "t" or "time". */
typedef enum { FS_NOT_TIME, FS_UNIT_AS_TIME, FS_LIKE_TIME, FS_PLAINLY_TIME } fs_time_name;

fs_time_name fs_time_name_of(const char *name);
/* The name itself may be the unit. */
fs_unit_name fs_unit_of_times(const fs_heading *heading);
/* `unit` is the column's. A clock or a duration becomes a number of hours, and changes it. NaN
 * stands for none. A warning starts with the table's `name`. */
fs_status fs_read_time(const fs_csv *table, const fs_csv_line *row, size_t column, const char *name,
                       double *t, fs_unit_name *unit, fs_warnings *warnings, fs_error *error);

typedef struct {
    char text[240];
} fs_column_list;

/* Adds a column's heading, or its number where it has none. */
void fs_list_column(fs_column_list *list, const fs_csv_line *header, size_t column);
fs_column_list fs_columns_of(const fs_csv_line *header);

#endif

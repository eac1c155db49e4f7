/* How people and plate readers name specimens in a table. */
#ifndef FS_IO_PLATE_H
#define FS_IO_PLATE_H

#include "io/heading.h"

typedef struct {
    char text[96];
} fs_name;

/* Whether a heading's name is such as "well", so that its column tells specimens apart. */
bool fs_names_specimens(const char *name);
/* The well that a heading such as "Area B12" names, or "". `rest` gets the heading without it. */
fs_name fs_well_in(const char *cell, fs_heading *rest);
/* What a line above the header says that the table holds, as "Metric: Total Area" does. The name
 * is "" unless one passes the test. */
fs_heading fs_metric_of(const fs_csv *table, const fs_csv_line *header,
                        bool (*is_metric)(const char *name));
/* A line that starts with "#2" is a row if the first column names specimens, and no row has "2"
 * there. Makes those rows, and warns of any other comment that looks like one. */
void fs_admit_numbered_rows(fs_csv *table, int header_line, size_t columns, bool starts_with_name,
                            const char *path, fs_warnings *warnings);
/* Without what a slip of the hand changes: letter case, accents, spaces and full stops. */
fs_name fs_bare_name(const char *name);

#endif

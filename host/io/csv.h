/* Tables as spreadsheets and scripts save them. */
#ifndef FS_IO_CSV_H
#define FS_IO_CSV_H

#include "io/files.h"

typedef struct {
    char **cells; /* trimmed, and without their quotes */
    size_t count;
    int line;
} fs_csv_line;

/* Without blank lines, lines that start with '#', or a title above the table. */
typedef struct {
    fs_csv_line *rows;
    size_t count;
    bool decimal_comma; /* is not ruled out */
    char *text;
    char **cells;
} fs_csv;

/* Free the table whatever the status. */
fs_status fs_csv_parse(const fs_bytes *file, fs_csv *table, fs_error *error);
void fs_csv_free(fs_csv *table);

/* "" beyond the row's end. */
const char *fs_csv_cell(const fs_csv_line *row, size_t column);
bool fs_csv_is_blank(const fs_csv_line *row);
/* NaN for an empty cell, NaN or NA. A refusal names the line and the cell. */
fs_status fs_csv_value(const fs_csv *table, const fs_csv_line *row, size_t column, double *value,
                       fs_error *error);
/* The column with this name, in any letter case and with any unit in brackets; or -1. */
int fs_csv_column(const fs_csv_line *header, const char *name);

#endif

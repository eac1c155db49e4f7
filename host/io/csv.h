/* Tables as spreadsheets and scripts save them. */
#ifndef FS_IO_CSV_H
#define FS_IO_CSV_H

#include "io/files.h"

typedef struct {
    char **cells; /* trimmed, and without their quotes */
    size_t count;
    int line;
} fs_csv_line;

enum { FS_MOST_NOTES = 8 };

/* The rows leave out blank lines, lines that start with '#', and a title above the table. */
typedef struct {
    fs_csv_line *rows;
    size_t count;
    fs_csv_line *titles;  /* they end where the rows begin, which have room for the remarks */
    fs_csv_line *remarks; /* the comments among the rows, cut as rows are */
    size_t remark_count;
    fs_csv_line notes[FS_MOST_NOTES]; /* the last comments above the table, cut into cells */
    size_t note_count;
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
/* A cell that is neither a number nor a sign for none. */
bool fs_csv_is_text(const fs_csv *table, const fs_csv_line *row, size_t column);
/* The first of the top `depth` rows that passes a test, or else a comment that passes it and is as
 * wide as the first row; or NULL. */
const fs_csv_line *fs_csv_header(const fs_csv *table, size_t depth,
                                 bool (*is_header)(const fs_csv_line *));
/* The first row below a line, or the rows' end. */
const fs_csv_line *fs_csv_below(const fs_csv *table, const fs_csv_line *line);

#endif

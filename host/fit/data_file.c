/* Reads observations from a CSV file. */
#include "fit/data.h"

#include "base/text.h"
#include "io/csv.h"

#include <string.h>

enum { TIME = FS_DATA_KINDS, PAGE, STEP, COLUMNS };

typedef struct {
    const char *path;
    const fs_csv *table;
    int columns[COLUMNS]; /* -1 where absent */
} sheet;

static int time_column(const fs_csv_line *header)
{
    const int column = fs_csv_column(header, "t");
    return column >= 0 ? column : fs_csv_column(header, "time");
}

static fs_status read_header(sheet *file, const fs_csv_line *header, fs_warnings *warnings,
                             fs_error *error)
{
    const char *names[COLUMNS] = {[TIME] = "t", [PAGE] = "page", [STEP] = "dt"};
    for (int k = 0; k < COLUMNS; ++k) {
        names[k] = k < FS_DATA_KINDS ? fs_kind_name((fs_kind)k) : names[k];
        file->columns[k] = -1;
    }
    for (size_t column = 0; column < header->count; ++column) {
        const fs_csv_line cell = {header->cells + column, 1, header->line};
        int k = 0;
        while (k < COLUMNS &&
               (k == TIME ? time_column(&cell) : fs_csv_column(&cell, names[k])) < 0) {
            ++k;
        }
        if (k < COLUMNS && file->columns[k] >= 0) {
            return FS_REFUSE(error, "line %d has two columns '%s'; give each replicate its own row",
                             header->line, names[k]);
        }
        if (k < COLUMNS) {
            file->columns[k] = (int)column;
        } else if (**cell.cells != '\0') {
            fs_warn(warnings, "%s: the column '%.80s' is not fitted; the nearest known one is '%s'",
                    file->path, *cell.cells, fs_nearest_word(*cell.cells, names, FS_DATA_KINDS));
        }
    }
    return FS_OK;
}

/* NaN where the column is absent. */
static fs_status number_in(const sheet *file, const fs_csv_line *row, int which, double *value,
                           fs_error *error)
{
    *value = NAN;
    return file->columns[which] < 0
               ? FS_OK
               : fs_csv_value(file->table, row, (size_t)file->columns[which], value, error);
}

/* Relative to the table. A spreadsheet on Windows writes backslashes. */
static fs_path path_in(const sheet *file, const char *cell)
{
    const char *slash = strrchr(file->path, '/');
    const int folder = slash == NULL || *cell == '/' ? 0 : (int)(slash + 1 - file->path);
    fs_path path;
    fs_format(path.text, sizeof path.text, "%.*s%s", folder, file->path, cell);
    if (!fs_path_exists(path.text)) {
        for (char *at = strchr(path.text + folder, '\\'); at != NULL; at = strchr(at, '\\')) {
            *at = '/';
        }
    }
    return path;
}

static fs_status read_row(const sheet *file, const fs_csv_line *header, const fs_csv_line *row,
                          fs_data *data, fs_error *error)
{
    for (size_t column = header->count; column < row->count; ++column) {
        if (*row->cells[column] != '\0') {
            return FS_REFUSE(error, "line %d has more cells than the header, from '%.40s' on",
                             row->line, row->cells[column]);
        }
    }
    double t = NAN;
    double page = NAN;
    FS_TRY(number_in(file, row, TIME, &t, error));
    FS_TRY(number_in(file, row, PAGE, &page, error));
    if (!isnan(page) && !(page >= 1 && page <= 1e6 && page == floor(page))) {
        return FS_REFUSE(error, "line %d: a page is a whole number from 1, not %g", row->line,
                         page);
    }
    fs_path origin;
    fs_format(origin.text, sizeof origin.text, "%s: line %d: ", file->path, row->line);
    for (fs_kind kind = 0; kind < FS_DATA_KINDS; ++kind) {
        fs_datum datum = {t, kind, NAN, NULL, NULL, (int)fmax(page, 1), origin.text};
        fs_path path;
        if (kind > FS_DENSITY_DATA) {
            FS_TRY(number_in(file, row, (int)kind, &datum.value, error));
        } else if (number_in(file, row, (int)kind, &datum.value, NULL) != FS_OK ||
                   !isnan(datum.value)) {
            path = path_in(file, fs_csv_cell(row, (size_t)file->columns[kind]));
            datum.path = path.text;
        }
        if (datum.path == NULL && isnan(datum.value)) {
            continue;
        }
        if (!(t >= 0)) {
            return FS_REFUSE(error, "line %d needs a time t, counted from the case's start at 0",
                             row->line);
        }
        FS_TRY(fs_data_insert(data, &datum, error));
    }
    return FS_OK;
}

static fs_status read_rows(const char *path, const fs_csv *table, fs_data *data, fs_error *error)
{
    const fs_csv_line *header = table->rows;
    const fs_csv_line *end = table->rows + table->count;
    while (header < end && time_column(header) < 0) {
        ++header;
    }
    if (header == end) {
        return FS_REFUSE(error, "no line names a column 't'; a header such as 't,file' or 't,area' "
                                "is needed");
    }
    sheet file = {path, table, {0}};
    const size_t before = data->count;
    FS_TRY(read_header(&file, header, &data->warnings, error));
    for (const fs_csv_line *row = header + 1; row < end; ++row) {
        FS_TRY(read_row(&file, header, row, data, error));
    }
    return data->count > before
               ? FS_OK
               : FS_REFUSE(error, "it has no values of 'file', 'density' or a column of the "
                                  "series, such as 'area'");
}

fs_status fs_data_read(fs_data *data, const char *path, fs_error *error)
{
    fs_bytes content;
    FS_TRY(fs_map_file(path, &content, error));
    fs_csv table = {0};
    fs_status status = fs_has_extension(path, ".xlsx") || fs_has_extension(path, ".xls")
                           ? FS_REFUSE(error, "export the sheet as CSV")
                           : fs_csv_parse(&content, &table, error);
    if (status == FS_OK) {
        status = read_rows(path, &table, data, error);
    }
    if (status != FS_OK) {
        fs_error_prefix(error, "%s: ", path);
    }
    fs_csv_free(&table);
    fs_bytes_free(&content);
    return status;
}

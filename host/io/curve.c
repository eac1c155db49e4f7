#include "io/curve.h"

#include "base/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { HEADER_DEPTH = 10 };

/* pandas and R put the rows' own numbers first, under an empty heading. */
static size_t first_column(const fs_csv_line *header)
{
    return *header->cells[0] == '\0' ? 1 : 0;
}

/* 0 for none. */
static char variable_of(const char *cell)
{
    const fs_heading heading = fs_heading_of(cell);
    return (char)(fs_time_name_of(heading.name) != FS_NOT_TIME ? 't'
                  : fs_is_one_of(heading.name, "x y r radius") ? *heading.name
                                                               : '\0');
}

/* The heading of a matrix may start with x or y too, but goes on with numbers. */
static bool is_header(const fs_csv_line *row)
{
    const size_t first = first_column(row);
    double number = 0;
    return row->count > first + 1 && variable_of(row->cells[first]) != '\0' &&
           !fs_read_decimal(row->cells[first + 1], &number) &&
           (row->count == first + 2 || variable_of(row->cells[first + 1]) == '\0');
}

bool fs_holds_curve(const fs_csv *table)
{
    return fs_csv_header(table, HEADER_DEPTH, is_header) != NULL;
}

static int by_place(const void *first, const void *second)
{
    const fs_knot *a = first;
    const fs_knot *b = second;
    return a->place != b->place ? (a->place < b->place ? -1 : 1) : a->line - b->line;
}

static fs_status sort_knots(fs_curve *curve, fs_error *error)
{
    if (curve->count == 0) {
        return FS_REFUSE(error, "this curve of %c has no values", curve->variable);
    }
    qsort(curve->knots, curve->count, sizeof *curve->knots, by_place);
    size_t kept = 1;
    for (const fs_knot *knot = curve->knots + 1; knot < curve->knots + curve->count; ++knot) {
        const fs_knot *last = &curve->knots[kept - 1];
        if (knot->place == last->place && knot->value != last->value) {
            return FS_REFUSE(error,
                             "lines %d and %d give a curve two values at %c = %g; take the mean of "
                             "replicates, or for a jump move one row a little",
                             last->line, knot->line, curve->variable, knot->place);
        }
        if (knot->place > last->place) {
            curve->knots[kept++] = *knot;
        }
    }
    curve->count = kept;
    return FS_OK;
}

static fs_status choose_column(const fs_csv_line *header, const fs_raster_request *request,
                               size_t *column, fs_error *error)
{
    const size_t first = first_column(header) + 1;
    size_t end = header->count;
    while (end > first + 1 && *header->cells[end - 1] == '\0') {
        --end;
    }
    int chosen = -1;
    FS_TRY(fs_raster_choose_channel(request, end - first, &chosen, error));
    *column = first + (size_t)(chosen < 0 ? 0 : chosen);
    if (chosen < 0 && end > first + 1) {
        fs_warn(request->warnings,
                "a curve has %zu columns of values, and '%.40s' is used; maps.NAME.channel chooses "
                "one",
                end - first, header->cells[first]);
    }
    return FS_OK;
}

/* Each time of a curve has its own unit, if it is such as 90 min. Then all become hours. */
static fs_status read_place(const fs_csv *table, const fs_csv_line *row, size_t column,
                            fs_unit_name unit, fs_curve *curve, fs_warnings *warnings,
                            fs_error *error)
{
    double *place = &curve->knots[curve->count].place;
    FS_TRY(curve->variable == 't'
               ? fs_read_time(table, row, column, "a curve", place, &unit, warnings, error)
               : fs_csv_value(table, row, column, place, error));
    if (isnan(*place)) {
        return FS_REFUSE(error, "line %d has a value, but no %c", row->line, curve->variable);
    }
    if (curve->count > 0 && *place != 0 && !fs_same_unit(unit.text, curve->unit.text) &&
        (curve->count > 1 || curve->knots->place != 0)) {
        return FS_REFUSE(error, "line %d: write all the times of a curve in one way", row->line);
    }
    curve->unit = curve->count == 0 || *place != 0 ? unit : curve->unit;
    return FS_OK;
}

fs_status fs_curve_read(const fs_csv *table, const fs_raster_request *request, fs_curve *curve,
                        fs_error *error)
{
    const fs_csv_line *header = fs_csv_header(table, HEADER_DEPTH, is_header);
    const fs_csv_line *end = table->rows + table->count;
    const fs_csv_line *row = fs_csv_below(table, header);
    const size_t first = first_column(header);
    const fs_heading heading = fs_heading_of(header->cells[first]);
    *curve = (fs_curve){variable_of(header->cells[first]),
                        .knots = calloc(table->count, sizeof *curve->knots)};
    if (curve->knots == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    fs_unit_name unit = curve->variable == 't' ? fs_unit_of_times(&heading) : heading.unit;
    if (row < end && fs_is_units_row(table, row)) {
        unit = fs_unit_in_cell(fs_csv_cell(row++, first));
    }
    size_t column = 0;
    FS_TRY(choose_column(header, request, &column, error));
    /* R's write.table gives the rows' numbers no heading at all. */
    const size_t shift = row < end && row->count > header->count &&
                         *row->cells[header->count] != '\0' && strcmp(row->cells[0], "1") == 0;
    for (; row < end; ++row) {
        fs_knot *knot = &curve->knots[curve->count];
        if (*fs_csv_cell(row, header->count + shift) != '\0') {
            return FS_REFUSE(error, "line %d has more cells than the columns %s", row->line,
                             fs_columns_of(header).text);
        }
        knot->line = row->line;
        FS_TRY(fs_csv_value(table, row, column + shift, &knot->value, error));
        if (!isnan(knot->value)) {
            FS_TRY(read_place(table, row, first + shift, unit, curve, request->warnings, error));
            if (curve->count++ > 1 && variable_of(header->cells[column]) != '\0' &&
                (knot->place - knot[-1].place) * (knot[-1].place - knot[-2].place) <= 0) {
                return FS_REFUSE(error,
                                 "it lists points that turn back at line %d, as an outline's do, "
                                 "so it is no curve",
                                 row->line);
            }
        }
    }
    return sort_knots(curve, error);
}

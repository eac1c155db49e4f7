#include "io/polygons.h"

#include "base/text.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FEWEST_POINTS = 3, HEADER_DEPTH = 10 };

/* As in "x", "X2", "x_coord" or "roi1_x". */
static bool names_axis(const char *cell, char axis)
{
    const fs_heading heading = fs_heading_of(cell);
    const char *last = strrchr(heading.name, '_');
    const char *rest = heading.name + 1 + (heading.name[1] == '_');
    return (last != NULL && last[1] == axis && last[2] == '\0') ||
           (*heading.name == axis &&
            (*rest == '\0' || fs_is_one_of(rest, "coord coordinate pos position")));
}

/* The next column from `first` on, or the header's width. */
static size_t next_axis(const fs_csv_line *header, size_t first, char axis)
{
    while (first < header->count && !names_axis(header->cells[first], axis)) {
        ++first;
    }
    return first;
}

bool fs_names_points(const fs_csv_line *header)
{
    return next_axis(header, 0, 'x') < header->count && next_axis(header, 0, 'y') < header->count;
}

bool fs_holds_polygons(const fs_csv *table)
{
    return fs_csv_header(table, HEADER_DEPTH, fs_names_points) != NULL ||
           table->rows[table->count - 1].count <= 3;
}

typedef struct {
    const fs_csv_line *row;
    fs_vector place;
    bool follows_gap;
    bool is_first; /* of its outline */
} vertex;

/* The points of one pair of columns. */
typedef struct {
    const fs_csv *table;
    const fs_csv_line *header, *first_row;
    vertex *vertices;
    size_t count;
    fs_warnings *warnings;
} sheet;

/* A gap is an empty row, a comment, a row of NaN, or the header again. A file may have an empty
 * line after every row, so only more than the fewest count. */
static fs_status read_vertices(sheet *list, size_t x, size_t y, fs_error *error)
{
    const fs_csv *table = list->table;
    list->count = 0;
    for (const fs_csv_line *row = list->first_row; row < table->rows + table->count; ++row) {
        if (*fs_csv_cell(row, list->header->count) != '\0') {
            return FS_REFUSE(error,
                             "line %d has more cells than the columns %s; outlines need a header "
                             "that names x and y, and may name curve",
                             row->line, fs_columns_of(list->header).text);
        }
        vertex next = {row, {NAN, NAN}, false, false};
        if (strcmp(fs_csv_cell(row, x), list->header->cells[x]) != 0) {
            FS_TRY(fs_csv_value(table, row, x, &next.place.x, error));
            FS_TRY(fs_csv_value(table, row, y, &next.place.y, error));
        }
        if (isnan(next.place.x) != isnan(next.place.y)) {
            return FS_REFUSE(error, "line %d lacks x or y", row->line);
        }
        list->vertices[list->count] = next;
        list->count += isnan(next.place.x) ? 0 : 1;
    }
    int fewest = INT_MAX;
    for (int pass = 0; pass < 2; ++pass) {
        for (vertex *at = list->vertices + 1; at < list->vertices + list->count; ++at) {
            const int lines = at->row->line - at[-1].row->line;
            fewest = lines < fewest ? lines : fewest;
            at->follows_gap = lines > fewest;
        }
    }
    return FS_OK;
}

static size_t count_outlines(const sheet *list, size_t *shortest)
{
    size_t outlines = 0;
    *shortest = list->count;
    for (size_t k = 1, start = 0; k <= list->count; ++k) {
        if (k == list->count || list->vertices[k].is_first) {
            *shortest = k - start < *shortest ? k - start : *shortest;
            start = k;
            ++outlines;
        }
    }
    return outlines;
}

static double number_at(const sheet *list, size_t k, size_t column)
{
    double value = NAN;
    fs_csv_value(list->table, list->vertices[k].row, column, &value, NULL);
    return value;
}

/* Whether a column numbers the points, from the start again in each outline or not. */
static bool counts_points(const sheet *list, size_t column)
{
    const double first = number_at(list, 0, column);
    bool counts = list->count >= FEWEST_POINTS && (first == 0 || first == 1);
    for (size_t k = 1; counts && k < list->count; ++k) {
        const double last = number_at(list, k - 1, column);
        const double value = number_at(list, k, column);
        counts = value == last + 1 || (value == first && last >= first + FEWEST_POINTS - 1);
    }
    return counts;
}

/* Marks where a column's value changes, or its count starts again. An empty cell changes nothing.
 */
static void mark_changes(const sheet *list, size_t column)
{
    const bool counts = counts_points(list, column);
    const char *last = fs_csv_cell(list->vertices->row, column);
    for (size_t k = 1; k < list->count; ++k) {
        const char *cell = fs_csv_cell(list->vertices[k].row, column);
        list->vertices[k].is_first = counts
                                         ? number_at(list, k, column) == number_at(list, 0, column)
                                         : *cell != '\0' && strcmp(cell, last) != 0;
        last = *cell == '\0' ? last : cell;
    }
}

static bool repeats_first_cell(const sheet *list, size_t column)
{
    bool repeats = false;
    for (size_t k = 1; k < list->count; ++k) {
        repeats = repeats || strcmp(fs_csv_cell(list->vertices[k].row, column),
                                    fs_csv_cell(list->vertices->row, column)) == 0;
    }
    return repeats;
}

/* Whether a column tells outlines apart. One that is named for it does so even where that leaves
 * too few points, which is then an error. */
static bool separates(const sheet *list, size_t column, fs_column_list *passed_over)
{
    const fs_heading heading = fs_heading_of(list->header->cells[column]);
    const bool is_named = fs_is_one_of(heading.name, "curve roi id label name object outline");
    size_t shortest = 0;
    mark_changes(list, column);
    const size_t outlines = count_outlines(list, &shortest);
    if (outlines == 1) {
        return false;
    }
    if (is_named && (outlines < list->count || repeats_first_cell(list, column))) {
        return true;
    }
    if (shortest < FEWEST_POINTS || fs_is_one_of(heading.name, "value intensity gray grey")) {
        fs_list_column(passed_over, list->header, column);
        return false;
    }
    fs_warn(list->warnings,
            "a new outline starts where the column '%.40s' changes, and all of them count; name it "
            "curve if that is right, or else remove it",
            list->header->cells[column]);
    return true;
}

/* With no column to say so, an outline ends at a gap, or where it is back at its first point. */
static void split_without_names(const sheet *list)
{
    for (size_t k = 1, start = 0; k < list->count; ++k) {
        vertex *at = &list->vertices[k];
        const bool has_closed = k > start + FEWEST_POINTS &&
                                at[-1].place.x == list->vertices[start].place.x &&
                                at[-1].place.y == list->vertices[start].place.y;
        at->is_first = at->follows_gap || (has_closed && k + FEWEST_POINTS <= list->count);
        start = at->is_first ? k : start;
    }
    size_t shortest = 0;
    const size_t outlines = count_outlines(list, &shortest);
    const bool is_stray = outlines == 2 && shortest < FEWEST_POINTS;
    for (size_t k = 1; is_stray && k < list->count; ++k) {
        list->vertices[k].is_first = false;
    }
    if (is_stray) {
        fs_warn(list->warnings, "a gap in the outline's rows is passed over, since it would leave "
                                "one with fewer than three points");
    } else if (outlines > 1) {
        fs_warn(list->warnings,
                "the points are read as %zu outlines, each up to a gap or back to its start; a "
                "column curve would say so",
                outlines);
    }
}

static fs_status split(const sheet *list, fs_error *error)
{
    bool *is_first = calloc(list->count, sizeof *is_first);
    if (is_first == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    bool is_told = false;
    fs_column_list passed_over = {""};
    for (size_t column = 0; column < list->header->count; ++column) {
        const char *cell = list->header->cells[column];
        if (!names_axis(cell, 'x') && !names_axis(cell, 'y') &&
            separates(list, column, &passed_over)) {
            is_told = true;
            for (size_t k = 0; k < list->count; ++k) {
                is_first[k] = is_first[k] || list->vertices[k].is_first;
            }
        }
        is_told = is_told || fs_same_word(cell, "curve");
    }
    for (size_t k = 0; k < list->count; ++k) {
        list->vertices[k].is_first = is_first[k];
    }
    free(is_first);
    if (!is_told) {
        split_without_names(list);
    }
    if (*passed_over.text != '\0') {
        fs_warn(list->warnings, "the outlines' columns %s are passed over", passed_over.text);
    }
    return FS_OK;
}

static fs_status add_outlines(const sheet *list, fs_polygons *polygons, fs_error *error)
{
    size_t start = polygons->count == 0 ? 0 : polygons->ends[polygons->count - 1];
    size_t points = start;
    for (size_t k = 0; k < list->count; ++k) {
        polygons->points[points++] = list->vertices[k].place;
        if (k + 1 < list->count && !list->vertices[k + 1].is_first) {
            continue;
        }
        if (points - start < FEWEST_POINTS) {
            return FS_REFUSE(error,
                             "the outline that ends on line %d has fewer than three points; the "
                             "rows of a curve must follow each other, with no gap",
                             list->vertices[k].row->line);
        }
        start = polygons->ends[polygons->count++] = points;
    }
    return FS_OK;
}

static fs_status read_pairs(sheet *list, fs_polygons *polygons, fs_error *error)
{
    const fs_csv_line *header = list->header;
    size_t x = next_axis(header, 0, 'x');
    size_t y = next_axis(header, 0, 'y');
    polygons->like_a_front = x == 1 && y == 2 && fs_same_word(*header->cells, "curve");
    polygons->unit = fs_heading_of(header->cells[x]).unit;
    const fs_csv *table = list->table;
    list->first_row = fs_csv_below(table, header);
    fs_unit_name below = {""};
    if (list->first_row < table->rows + table->count && fs_is_units_row(table, list->first_row)) {
        below = fs_unit_in_cell(fs_csv_cell(list->first_row++, x));
    }
    for (; x < header->count && y < header->count;
         x = next_axis(header, x + 1, 'x'), y = next_axis(header, y + 1, 'y')) {
        if (!fs_same_unit(fs_heading_of(header->cells[x]).unit.text, polygons->unit.text)) {
            fs_warn(list->warnings,
                    "the columns '%.40s' and '%.40s' are passed over, since their unit is not that "
                    "of the first outline",
                    header->cells[x], header->cells[y]);
            continue;
        }
        FS_TRY(read_vertices(list, x, y, error));
        FS_TRY(list->count == 0 ? FS_OK : split(list, error));
        FS_TRY(add_outlines(list, polygons, error));
    }
    if (x < header->count || y < header->count) {
        fs_warn(list->warnings, "the column '%.40s' has no partner, and is passed over",
                header->cells[x < y ? x : y]);
    }
    polygons->unit = *below.text == '\0' ? polygons->unit : below;
    return polygons->count > 0 ? FS_OK : FS_REFUSE(error, "it has no points");
}

fs_status fs_polygons_read(const fs_csv *table, fs_polygons *polygons, fs_warnings *warnings,
                           fs_error *error)
{
    char names[][2] = {"x", "y"};
    const fs_csv_line unnamed = {(char *[]){names[0], names[1]}, 2, 0};
    const fs_csv_line *header = fs_csv_header(table, HEADER_DEPTH, fs_names_points);
    if (header == NULL && fs_csv_is_text(table, table->rows, 0)) {
        return FS_REFUSE(error, "its columns are %s; name those of an outline's points x and y",
                         fs_columns_of(table->rows).text);
    }
    size_t cells = 1;
    for (size_t k = 0; k < table->count; ++k) {
        cells += table->rows[k].count;
    }
    *polygons = (fs_polygons){.points = calloc(cells, sizeof(fs_vector)),
                              .ends = calloc(cells, sizeof(size_t))};
    sheet list = {table, header == NULL ? &unnamed : header,
                  NULL,  calloc(table->count + 1, sizeof(vertex)),
                  0,     warnings};
    const fs_status status =
        polygons->points == NULL || polygons->ends == NULL || list.vertices == NULL
            ? FS_OUT_OF_MEMORY(error)
            : read_pairs(&list, polygons, error);
    free(list.vertices);
    return status;
}

void fs_polygons_free(fs_polygons *polygons)
{
    free(polygons->points);
    free(polygons->ends);
}

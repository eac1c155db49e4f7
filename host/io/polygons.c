#include "io/polygons.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const fs_csv_line *find_header(const fs_csv *table)
{
    for (size_t k = 0; k < table->count && k < 10; ++k) {
        if (fs_csv_column(&table->rows[k], "x") >= 0 && fs_csv_column(&table->rows[k], "y") >= 0) {
            return &table->rows[k];
        }
    }
    return NULL;
}

bool fs_holds_polygons(const fs_csv *table)
{
    return find_header(table) != NULL || table->rows[table->count - 1].count <= 3;
}

static fs_status end_curve(fs_polygons *polygons, size_t points, int line, fs_error *error)
{
    const size_t start = polygons->count == 0 ? 0 : polygons->ends[polygons->count - 1];
    polygons->ends[polygons->count++] = points;
    return points - start >= 3 ? FS_OK
                               : FS_REFUSE(error,
                                           "the outline that ends on line %d has fewer than three "
                                           "points; the rows of a curve must follow each other",
                                           line);
}

fs_status fs_polygons_read(const fs_csv *table, fs_polygons *polygons, fs_error *error)
{
    *polygons = (fs_polygons){calloc(table->count + 1, sizeof(fs_vector)),
                              calloc(table->count + 1, sizeof(size_t)), 0, false};
    if (polygons->points == NULL || polygons->ends == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    const fs_csv_line *header = find_header(table);
    const int x = header == NULL ? 0 : fs_csv_column(header, "x");
    const int y = header == NULL ? 1 : fs_csv_column(header, "y");
    const int curve = header == NULL ? -1 : fs_csv_column(header, "curve");
    polygons->like_a_front = curve == 0 && x == 1 && y == 2;
    size_t points = 0;
    const fs_csv_line *last = NULL;
    for (size_t index = header == NULL ? 0 : (size_t)(header - table->rows) + 1;
         table->rows != NULL && index < table->count; ++index) {
        const fs_csv_line *row = &table->rows[index];
        if (fs_csv_is_blank(row)) {
            continue;
        }
        if (*fs_csv_cell(row, header == NULL ? 2 : header->count) != '\0') {
            return FS_REFUSE(error,
                             "line %d has more cells than the header names; outlines need the "
                             "columns x and y, and may have curve",
                             row->line);
        }
        if (last != NULL && curve >= 0 &&
            strcmp(fs_csv_cell(row, (size_t)curve), fs_csv_cell(last, (size_t)curve)) != 0) {
            FS_TRY(end_curve(polygons, points, last->line, error));
        }
        fs_vector *point = &polygons->points[points++];
        FS_TRY(fs_csv_value(table, row, (size_t)x, &point->x, error));
        FS_TRY(fs_csv_value(table, row, (size_t)y, &point->y, error));
        if (isnan(point->x) || isnan(point->y)) {
            return FS_REFUSE(error, "line %d lacks x or y", row->line);
        }
        last = row;
    }
    return last == NULL ? FS_REFUSE(error, "it has no points")
                        : end_curve(polygons, points, last->line, error);
}

void fs_polygons_free(fs_polygons *polygons)
{
    free(polygons->points);
    free(polygons->ends);
}

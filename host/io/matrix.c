#include "io/matrix.h"

#include "base/text.h"
#include "io/heading.h"
#include "io/samples.h"

#include <string.h>

/* Of text, or of pandas' column numbers. */
static bool is_header(const fs_csv *table, const fs_csv_line *row)
{
    const size_t corner = row->cells[0][0] == '\0' ? 1 : 0;
    size_t texts = 0;
    size_t numbers = 0;
    size_t counting = 0;
    for (size_t k = corner; k < row->count; ++k) {
        double value = 0;
        texts += fs_csv_value(table, row, k, &value, NULL) != FS_OK;
        numbers += isnan(value) ? 0 : 1;
        counting += value == (double)(k - corner) && strpbrk(row->cells[k], ".,") == NULL;
    }
    return texts > numbers || (counting + corner == row->count && counting + corner > 2);
}

static size_t filled_width(const fs_csv_line *row)
{
    size_t width = row->count;
    while (width > 0 && row->cells[width - 1][0] == '\0') {
        --width;
    }
    return width;
}

typedef struct {
    const fs_csv_line *first, *end;
    size_t left, right; /* columns */
    size_t rows;
    bool keeps_blank_rows;
} extent;

/* Where some cells are empty, empty means vacant. Elsewhere empty rows and columns are padding. */
static extent find_extent(const fs_csv *table, fs_warnings *warnings)
{
    extent found = {.first = table->rows, .end = table->rows + table->count};
    const bool has_header = table->count > 1 && is_header(table, found.first);
    if (has_header) {
        found.left =
            found.first->cells[0][0] == '\0' || fs_same_word(found.first->cells[0], "index") ? 1
                                                                                             : 0;
        found.right = filled_width(found.first++);
    }
    size_t widest = 0;
    size_t filled = 0;
    for (const fs_csv_line *row = found.first; row < found.end; ++row) {
        found.right = filled_width(row) > found.right ? filled_width(row) : found.right;
        widest = row->count > widest ? row->count : widest;
        found.rows += !fs_csv_is_blank(row);
        for (size_t k = found.left; k < row->count; ++k) {
            filled += row->cells[k][0] != '\0';
        }
    }
    found.keeps_blank_rows = filled < found.rows * (found.right - found.left);
    if (found.keeps_blank_rows) {
        found.rows = (size_t)(found.end - found.first);
        found.right = has_header ? found.right : widest;
    } else if (found.rows < (size_t)(found.end - found.first) ||
               (!has_header && widest > found.right)) {
        fs_warn(warnings, "a table's empty rows and columns are left out; write NaN in them if "
                          "they are vacant ground");
    }
    return found;
}

fs_status fs_matrix_read(const fs_csv *table, const fs_raster_request *request, fs_raster *raster,
                         fs_error *error)
{
    const extent found = find_extent(table, request->warnings);
    if (found.rows == 0 || found.right <= found.left) {
        return FS_REFUSE(error, "it holds no numbers");
    }
    for (const fs_csv_line *row = found.first; row < found.end; ++row) {
        if (row->count < found.right && (found.keeps_blank_rows || !fs_csv_is_blank(row))) {
            return FS_REFUSE(error, "line %d has %zu cells, where others have %zu", row->line,
                             row->count, found.right);
        }
    }
    FS_TRY(fs_raster_allocate(raster, found.right - found.left, found.rows, request, error));
    float *next = raster->values;
    for (const fs_csv_line *row = found.first; next != NULL && row < found.end; ++row) {
        if (!found.keeps_blank_rows && fs_csv_is_blank(row)) {
            continue;
        }
        for (size_t k = found.left; k < found.right; ++k) {
            double value = 0;
            FS_TRY(fs_csv_value(table, row, k, &value, error));
            *next++ = fs_narrow(value);
        }
    }
    return FS_OK;
}

/* Along a line of a lattice one coordinate stays, and the other moves. Each line starts as the
 * first does, and is as long. */
static bool runs_along(const fs_csv_line *rows, size_t count, size_t moving)
{
    const size_t fixed = 1 - moving;
    size_t length = 1;
    while (length < count &&
           strcmp(fs_csv_cell(&rows[length], fixed), fs_csv_cell(rows, fixed)) == 0) {
        ++length;
    }
    bool is_lattice = length > 1 && length < count && count % length == 0 && count > 4;
    for (size_t k = 1; is_lattice && k < count; ++k) {
        const bool starts_line = k % length == 0;
        const char *place = fs_csv_cell(&rows[k], moving);
        is_lattice = strcmp(place, fs_csv_cell(&rows[k % length], moving)) == 0 &&
                     strcmp(place, fs_csv_cell(&rows[k - 1], moving)) != 0 &&
                     (strcmp(fs_csv_cell(&rows[k], fixed), fs_csv_cell(&rows[k - 1], fixed)) !=
                      0) == starts_line;
    }
    return is_lattice;
}

bool fs_lists_pixels(const fs_csv *table)
{
    const size_t header = fs_csv_is_text(table, table->rows, 0);
    const size_t count = table->count - header;
    const bool is_outline =
        header && fs_is_one_of(fs_heading_of(fs_csv_cell(table->rows, 2)).name, "x y");
    return count > 0 && !is_outline && filled_width(&table->rows[table->count - 1]) == 3 &&
           (runs_along(table->rows + header, count, 0) ||
            runs_along(table->rows + header, count, 1));
}

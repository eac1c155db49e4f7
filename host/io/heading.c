#include "io/heading.h"

#include "base/text.h"

#include <math.h>
#include <string.h>

static const char digits[] = "0123456789";

static void join_words(const char *cell, size_t length, char *name, size_t size)
{
    size_t count = 0;
    bool is_apart = false;
    for (size_t k = 0; k < length && count + 2 < size; ++k) {
        const size_t space = strncmp(cell + k, "\u00A0", 2) == 0 ? 2 : strspn(cell + k, " _-.,:/#");
        if (space > 0) {
            is_apart = true;
            k += space - 1;
            continue;
        }
        const bool is_hump = k > 0 && fs_lower(cell[k]) != cell[k] && cell[k - 1] >= 'a';
        if (count > 0 && (is_apart || is_hump)) {
            name[count++] = '_';
        }
        name[count++] = fs_lower(cell[k]);
        is_apart = false;
    }
    name[count] = '\0';
}

static bool cut_last_word(char *name, const char *list)
{
    char *last = strrchr(name, '_');
    const bool is_listed = last != NULL && fs_is_one_of(last + 1, list);
    if (is_listed) {
        *last = '\0';
    }
    return is_listed;
}

/* The longest ending that is a unit. In x_min and u_min, "min" is none. */
static void cut_unit(fs_heading *heading)
{
    char *mark = fs_is_one_of(heading->name, "x_min u_min") ? NULL : strchr(heading->name, '_');
    while (mark != NULL && fs_unit_of(mark + 1).dimension == FS_UNKNOWN_UNIT &&
           strcmp(mark + 1, "%") != 0) {
        mark = strchr(mark + 1, '_');
    }
    if (mark != NULL && *heading->unit.text == '\0') {
        fs_format(heading->unit.text, sizeof heading->unit.text, "%s", mark + 1);
        *mark = '\0';
        cut_last_word(heading->name, "in");
    }
}

static void cut_number(char *name)
{
    size_t length = strlen(name);
    const size_t whole = length;
    while (length > 0 && (strchr(digits, name[length - 1]) != NULL || name[length - 1] == '_')) {
        --length;
    }
    if (length > 0 && length < whole) {
        name[length] = '\0';
        cut_last_word(name, "r rep replicate well sample");
    }
}

fs_unit_name fs_unit_in_cell(const char *cell)
{
    fs_unit_name unit;
    cell += strspn(cell, "([");
    fs_format(unit.text, sizeof unit.text, "%.*s", (int)strcspn(cell, ")]"), cell);
    return strcmp(unit.text, "-") == 0 ? (fs_unit_name){""} : unit;
}

bool fs_is_units_row(const fs_csv *table, const fs_csv_line *row)
{
    bool has_unit = false;
    for (size_t column = 0; column < row->count; ++column) {
        const char *cell = row->cells[column];
        double value = NAN;
        fs_csv_value(table, row, column, &value, NULL);
        if (!isnan(value)) {
            return false;
        }
        has_unit = has_unit || strspn(cell, "([") > 0 || strcmp(cell, "-") == 0 ||
                   fs_unit_of(cell).dimension != FS_UNKNOWN_UNIT;
    }
    return has_unit;
}

fs_heading fs_heading_of(const char *cell)
{
    fs_heading heading = {0};
    const size_t length = strcspn(cell, "([");
    join_words(cell, length, heading.name, sizeof heading.name);
    heading.unit = fs_unit_in_cell(cell + length);
    cut_unit(&heading);
    cut_number(heading.name);
    cut_unit(&heading);
    return heading;
}

fs_time_name fs_time_name_of(const char *name)
{
    if (fs_is_one_of(name, "t time")) {
        return FS_PLAINLY_TIME;
    }
    if (fs_is_one_of(name,
                     "elapsed elapsed_time time_elapsed timepoint time_point relative_time") ||
        strncmp(name, "time_since_", 11) == 0 || strncmp(name, "time_after_", 11) == 0) {
        return FS_LIKE_TIME;
    }
    /* "Min" and "d" are more often something else. */
    return fs_unit_of(name).dimension == FS_TIME_UNIT && !fs_is_one_of(name, "min d s")
               ? FS_UNIT_AS_TIME
               : FS_NOT_TIME;
}

fs_unit_name fs_unit_of_times(const fs_heading *heading)
{
    fs_unit_name unit = heading->unit;
    if (fs_unit_of(heading->name).dimension == FS_TIME_UNIT) {
        fs_format(unit.text, sizeof unit.text, "%s", heading->name);
    }
    return unit;
}

fs_status fs_read_time(const fs_csv *table, const fs_csv_line *row, size_t column, const char *name,
                       double *t, fs_unit_name *unit, fs_warnings *warnings, fs_error *error)
{
    if (fs_csv_value(table, row, column, t, error) == FS_OK) {
        return FS_OK;
    }
    const char *cell = fs_csv_cell(row, column);
    const fs_measure given = fs_unit_of(unit->text);
    const bool in_minutes = fs_same_unit(unit->text, "mm:ss") ||
                            fs_same_unit(unit->text, "min:s") ||
                            (given.dimension == FS_TIME_UNIT && given.size <= 60);
    double seconds = 0;
    if (!fs_read_duration(cell, in_minutes ? 60 : 3600, &seconds)) {
        return strpbrk(cell, "/-:") == NULL || *cell == '-'
                   ? FS_BAD_INPUT
                   : FS_REFUSE(
                         error,
                         "line %d: '%.40s' is no time since the case's start; write a number, "
                         "or such as 90 min or 01:30, but no date",
                         row->line, cell);
    }
    const char *colon = strchr(cell, ':');
    if (colon != NULL && strchr(cell, ' ') == NULL) {
        fs_warn(warnings, "%s: a clock is read as %s since the case's start", name,
                strchr(colon + 1, ':') != NULL ? "hours:minutes:seconds"
                : in_minutes                   ? "minutes:seconds"
                                               : "hours:minutes");
    }
    *t = seconds / 3600;
    *unit = (fs_unit_name){"h"};
    return FS_OK;
}

void fs_list_column(fs_column_list *list, const fs_csv_line *header, size_t column)
{
    const char *cell = fs_csv_cell(header, column);
    const char *comma = *list->text == '\0' ? "" : ", ";
    if (strlen(list->text) + 50 > sizeof list->text) {
        fs_append(list->text, sizeof list->text, "%s", strstr(list->text, ", ...") ? "" : ", ...");
    } else if (*cell == '\0') {
        fs_append(list->text, sizeof list->text, "%snumber %zu (unnamed)", comma, column + 1);
    } else {
        fs_append(list->text, sizeof list->text, "%s'%.36s'", comma, cell);
    }
    fs_repair_utf8(list->text);
}

fs_column_list fs_columns_of(const fs_csv_line *header)
{
    fs_column_list list = {""};
    for (size_t column = 0; column < header->count; ++column) {
        fs_list_column(&list, header, column);
    }
    return list;
}

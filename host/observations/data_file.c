/* Reads observations from the rows of a CSV table. */
#include "base/system.h"
#include "base/text.h"
#include "io/decode.h"
#include "observations/layout.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *path;
    const fs_csv *table;
    fs_layout layout;
    fs_held *const *arrays; /* that the cells "@0", "@1", ... stand for */
    size_t array_count;
    fs_data *data;
    const char **labels; /* of each column that says whose a row is, as they now stand */
} sheet;

/* An empty cell, or an absent column, leaves the number as it is. */
static fs_status whole_number_in(const sheet *file, const fs_csv_line *row, int role, int *number,
                                 fs_error *error)
{
    const size_t column = fs_layout_find(&file->layout, role);
    double value = NAN;
    FS_TRY(fs_csv_value(file->table, row, column, &value, error));
    if (!isnan(value) && !(value >= 1 && value <= 1e6 && value == floor(value))) {
        return FS_REFUSE(error, "line %d: a %s is a whole number from 1, not %g", row->line,
                         role == FS_PAGE_ROLE ? "page" : "channel", value);
    }
    *number = isnan(value) ? *number : (int)value;
    return FS_OK;
}

static fs_status read_time(const sheet *file, const fs_csv_line *row, fs_datum *datum,
                           fs_error *error)
{
    const size_t column = fs_layout_find(&file->layout, FS_TIME_ROLE);
    datum->time_unit = file->layout.columns[column].unit;
    FS_TRY(fs_read_time(file->table, row, column, file->path, &datum->t, &datum->time_unit,
                        &file->data->warnings, error));
    return isnan(datum->t) ? FS_REFUSE(error, "line %d needs a time t", row->line) : FS_OK;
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

static fs_status add_image(const sheet *file, const char *cell, fs_datum datum, fs_error *error)
{
    const bool is_index = *cell == '@' && cell[1 + strspn(cell + 1, "0123456789")] == '\0';
    const size_t index = is_index ? strtoul(cell + 1, NULL, 10) : file->array_count;
    fs_path path = {"the array"};
    if (index < file->array_count) {
        datum.held = file->arrays[index];
    } else {
        path = path_in(file, cell);
    }
    datum.path = path.text;
    return fs_data_insert(file->data, &datum, error);
}

static fs_status read_place(const sheet *file, const fs_csv_line *row, fs_datum *datum,
                            fs_error *error)
{
    const size_t column = fs_layout_find(&file->layout, FS_X_ROLE);
    FS_TRY(fs_csv_value(file->table, row, column, &datum->x, error));
    if (!isfinite(datum->x)) {
        return FS_REFUSE(error, "line %d has a number as its density, but no x or r", row->line);
    }
    datum->is_radial = *fs_heading_of(file->layout.header->cells[column]).name == 'r';
    datum->x_unit = file->layout.columns[column].unit;
    return FS_OK;
}

/* "" where the column is absent, or the cell has no value. */
static const char *label_of(const sheet *file, int role)
{
    const size_t column = fs_layout_find(&file->layout, role);
    return column == file->layout.header->count || file->labels[column] == NULL
               ? ""
               : file->labels[column];
}

/* A name is often written once, above or beside all its rows. So an empty cell repeats the one
 * above, until the experiment changes. */
static void read_labels(const sheet *file, const fs_csv_line *row)
{
    const fs_layout *layout = &file->layout;
    const char *name = fs_csv_cell(row, fs_layout_find(layout, FS_EXPERIMENT_ROLE));
    const char *path = fs_csv_cell(row, fs_layout_find(layout, FS_CASE_ROLE));
    const bool is_new = *name != '\0'
                            ? strcmp(name, label_of(file, FS_EXPERIMENT_ROLE)) != 0
                            : *path != '\0' && strcmp(path, label_of(file, FS_CASE_ROLE)) != 0;
    const bool has_name = *name == '\0' && *label_of(file, FS_EXPERIMENT_ROLE) != '\0';
    for (size_t column = 0; column < layout->header->count; ++column) {
        const int role = layout->columns[column].role;
        const char *cell = fs_csv_cell(row, column);
        double value = NAN;
        if (*cell != '\0' || is_new || file->labels[column] == NULL ||
            !(role == FS_CONSTANT_ROLE ||
              (has_name && (role == FS_CASE_ROLE || role == FS_EXPERIMENT_ROLE)))) {
            const bool is_none =
                fs_csv_value(file->table, row, column, &value, NULL) == FS_OK && isnan(value);
            file->labels[column] = is_none ? NULL : cell;
        } else if (role != FS_CASE_ROLE) {
            fs_warn(&file->data->warnings,
                    "%s: an empty cell of '%.40s' is read as the one above it", file->path,
                    layout->header->cells[column]);
        }
    }
}

static fs_status read_conditions(const sheet *file, const fs_csv_line *row, fs_path *conditions,
                                 fs_error *error)
{
    *conditions->text = '\0';
    for (size_t column = 0; column < file->layout.header->count; ++column) {
        const fs_column *found = &file->layout.columns[column];
        const fs_csv_line label = {(char **)file->labels, column + 1, row->line};
        double value = NAN;
        if (found->role == FS_CONSTANT_ROLE && file->labels[column] != NULL) {
            FS_TRY(fs_csv_value(file->table, &label, column, &value, error));
            fs_append(conditions->text, sizeof conditions->text, "%s%s=%s",
                      *conditions->text == '\0' ? "" : ", ", found->owner.text,
                      fs_number_text(value).text);
        }
    }
    return FS_OK;
}

/* Makes a density or a profile that of the row's field. */
static fs_status read_field(const sheet *file, const fs_csv_line *row, fs_kind *kind,
                            fs_error *error)
{
    const char *name = label_of(file, FS_FIELD_ROLE);
    if (*name == '\0' || file->layout.series == NULL ||
        (*kind != FS_DENSITY_DATA && *kind != FS_PROFILE_DATA)) {
        return FS_OK;
    }
    for (int field = 0; field <= FS_MOST_FIELDS; ++field) {
        if (fs_same_word(name, file->layout.series->fields[field])) {
            *kind =
                field == 0
                    ? *kind
                    : (fs_kind)(FS_FIRST_FIELD_DATA + 2 * (field - 1) + (*kind == FS_PROFILE_DATA));
            return FS_OK;
        }
    }
    return FS_REFUSE(error, "line %d: the case has no field '%.40s'", row->line, name);
}

static bool has_datum(const sheet *file, const fs_csv_line *row, size_t column)
{
    double value = NAN;
    return file->layout.columns[column].role < FS_DATA_KINDS &&
           (fs_csv_value(file->table, row, column, &value, NULL) != FS_OK || !isnan(value));
}

static fs_status read_row(const sheet *file, const fs_csv_line *row, fs_error *error)
{
    const fs_csv_line *header = file->layout.header;
    for (size_t column = header->count; column < row->count; ++column) {
        if (*row->cells[column] != '\0') {
            return FS_REFUSE(error,
                             "line %d has more cells than the header, from '%.40s' on; its columns "
                             "are %s",
                             row->line, row->cells[column], fs_columns_of(header).text);
        }
    }
    read_labels(file, row);
    fs_path conditions;
    FS_TRY(read_conditions(file, row, &conditions, error));
    const char *case_cell = label_of(file, FS_CASE_ROLE);
    fs_path case_path = *case_cell == '\0' ? (fs_path){""} : path_in(file, case_cell);
    char experiment[FS_LONGEST_EXPERIMENT + 1];
    if (!fs_format(experiment, sizeof experiment, "%s", label_of(file, FS_EXPERIMENT_ROLE))) {
        return FS_REFUSE(error, "line %d: an experiment's name may have at most %d bytes",
                         row->line, FS_LONGEST_EXPERIMENT);
    }
    for (size_t column = 0; column < header->count; ++column) {
        if (!has_datum(file, row, column)) {
            continue;
        }
        const fs_column found = file->layout.columns[column];
        fs_name specimen;
        fs_format(specimen.text, FS_LONGEST_EXPERIMENT + 1, "%s%s%s", experiment,
                  *experiment != '\0' && *found.owner.text != '\0' ? " " : "", found.owner.text);
        fs_path origin;
        fs_datum datum = {.kind = (fs_kind)found.role,
                          .value = NAN,
                          .plane.page = 1,
                          .origin = origin.text,
                          .unit = found.unit,
                          .experiment = specimen.text,
                          .conditions = conditions.text,
                          .case_path = case_path.text};
        FS_TRY(read_time(file, row, &datum, error));
        FS_TRY(whole_number_in(file, row, FS_PAGE_ROLE, &datum.plane.page, error));
        FS_TRY(whole_number_in(file, row, FS_CHANNEL_ROLE, &datum.plane.channel, error));
        fs_format(origin.text, sizeof origin.text, "%s: t = %.10g on line %d: ", file->path,
                  datum.t, row->line);
        FS_TRY(datum.kind == FS_PROFILE_DATA ? read_place(file, row, &datum, error) : FS_OK);
        FS_TRY(read_field(file, row, &datum.kind, error));
        if (found.role > FS_DENSITY_DATA) {
            FS_TRY(fs_csv_value(file->table, row, column, &datum.value, error));
            FS_TRY(fs_data_insert(file->data, &datum, error));
        } else {
            FS_TRY(add_image(file, fs_csv_cell(row, column), datum, error));
        }
    }
    return FS_OK;
}

/* The word that makes a row one of statistics, as ImageJ and spreadsheets add them; or NULL. */
static const char *summary_word(const fs_csv_line *row)
{
    static const char words[] = "mean average avg median sd std stdev std_dev std_deviation "
                                "standard_deviation sem se std_error variance cv min max minimum "
                                "maximum sum total count";
    for (size_t column = 0; column < row->count; ++column) {
        const char *cell = fs_csv_cell(row, column);
        /* SD1 would name a specimen. */
        if (strpbrk(cell, "0123456789") == NULL && fs_is_one_of(fs_heading_of(cell).name, words)) {
            return cell;
        }
    }
    return NULL;
}

static bool repeats_header(const sheet *file, const fs_csv_line *row)
{
    const size_t column = fs_layout_find(&file->layout, FS_TIME_ROLE);
    bool repeats = strcmp(fs_csv_cell(row, column), file->layout.header->cells[column]) == 0;
    for (size_t k = 0; repeats && k < file->layout.header->count; ++k) {
        repeats = strcmp(fs_csv_cell(row, k), file->layout.header->cells[k]) == 0;
    }
    return repeats;
}

static fs_status read_rows(const sheet *file, fs_error *error)
{
    const fs_csv_line *end = file->table->rows + file->table->count;
    const size_t before = file->data->count;
    /* Where the first row is a mean, the means are the data. */
    const char *data_word =
        file->layout.first_row < end ? summary_word(file->layout.first_row) : NULL;
    char summaries[FS_WARNING_SIZE / 2] = "";
    for (const fs_csv_line *row = file->layout.first_row; row < end; ++row) {
        const char *word = summary_word(row);
        if (repeats_header(file, row) || fs_csv_is_blank(row)) {
            continue;
        }
        if (word == NULL || (data_word != NULL && strcmp(word, data_word) == 0)) {
            FS_TRY(read_row(file, row, error));
        } else {
            fs_append(summaries, sizeof summaries, "%s%.20s (line %d)",
                      *summaries == '\0' ? "" : ", ", word, row->line);
        }
    }
    if (*summaries != '\0') {
        fs_warn(&file->data->warnings, "%s: rows of statistics are passed over: %s", file->path,
                summaries);
    }
    return file->data->count > before
               ? FS_OK
               : FS_REFUSE(error, "it has no values to fit under its columns %s",
                           fs_columns_of(file->layout.header).text);
}

/* Without the case and its `series`, a table that may need them is left unread. */
static fs_status read_sheet(fs_data *data, fs_sheet *given, const fs_case *settings,
                            const fs_columns *series, fs_error *error)
{
    fs_csv table = {0};
    sheet file = {given->path,
                  &table,
                  .layout = {.settings = settings, .series = series},
                  .arrays = given->arrays,
                  .array_count = given->array_count,
                  .data = data};
    const fs_bytes content = fs_held_bytes(given->content);
    const bool is_workbook =
        fs_has_extension(file.path, ".xlsx") || fs_has_extension(file.path, ".xls");
    fs_status status = is_workbook && !fs_starts_as_text(content.bytes, content.size)
                           ? FS_REFUSE(error, "export the sheet as CSV")
                           : fs_csv_parse(&content, &table, error);
    given->first = data->count;
    if (status == FS_OK && (series != NULL || !fs_awaits_case(&table))) {
        status = fs_layout_read(&table, file.path, &file.layout, &data->warnings, error);
        file.labels =
            status == FS_OK ? calloc(file.layout.header->count, sizeof *file.labels) : NULL;
        status = status != FS_OK       ? status
                 : file.labels == NULL ? FS_OUT_OF_MEMORY(error)
                                       : read_rows(&file, error);
    }
    given->end = data->count;
    if (status != FS_OK) {
        fs_error_prefix(error, "%s: ", file.path);
    }
    free(file.labels);
    free(file.layout.columns);
    fs_csv_free(&table);
    return status;
}

static fs_status add_sheet(fs_data *data, const char *path, fs_bytes content,
                           const void *const *npys, const size_t *sizes, size_t count,
                           fs_error *error)
{
    FS_TRY(fs_reserve(&data->sheets, &data->sheet_capacity, data->sheet_count + 1,
                      sizeof *data->sheets, error));
    fs_sheet *given = &data->sheets[data->sheet_count++];
    *given = (fs_sheet){strdup(path), .arrays = calloc(count + 1, sizeof(fs_held *)),
                        .first = data->count, .end = data->count};
    if (given->path == NULL || given->arrays == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    for (; given->array_count < count; ++given->array_count) {
        FS_TRY(fs_held_create(npys[given->array_count], sizes[given->array_count],
                              &given->arrays[given->array_count], error));
    }
    FS_TRY(fs_held_create(content.bytes, content.size, &given->content, error));
    FS_TRY(read_sheet(data, given, NULL, NULL, error));
    given->is_sound = true;
    return FS_OK;
}

fs_status fs_data_read(fs_data *data, const char *path, fs_error *error)
{
    fs_bytes content;
    FS_TRY(fs_map_file(path, &content, error));
    const fs_status status = add_sheet(data, path, content, NULL, NULL, 0, error);
    fs_bytes_free(&content);
    return status;
}

fs_status fs_data_read_text(fs_data *data, const char *csv, const void *const *npys,
                            const size_t *sizes, size_t count, fs_error *error)
{
    return add_sheet(data, "the data", (fs_bytes){(const unsigned char *)csv, strlen(csv), false},
                     npys, sizes, count, error);
}

static fs_status add_named_cell(fs_data *data, fs_datum datum, const fs_columns *columns,
                                fs_error *error)
{
    datum.kind = datum.kind < FS_DATA_KINDS ? datum.kind : fs_own_kind(columns, datum.path);
    if (datum.kind < FS_DATA_KINDS) {
        return fs_data_insert(data, &datum, error);
    }
    const char *names[FS_DATA_KINDS];
    const size_t count = FS_FIRST_OWN_DATA + (size_t)(columns->count - FS_SERIES_COLUMNS);
    for (fs_kind kind = 0; kind < count; ++kind) {
        names[kind] = fs_kind_name(columns, kind);
    }
    return FS_REFUSE(error, "unknown column '%.80s'; %s", datum.path,
                     fs_hint_for(datum.path, names, count).text);
}

fs_status fs_data_for(const fs_data *given, const fs_case *settings, fs_data **read,
                      fs_error *error)
{
    fs_columns columns;
    FS_TRY(fs_data_create(read, error));
    FS_TRY(fs_case_columns(settings, &columns, error));
    size_t next = 0;
    for (size_t k = 0; k <= given->sheet_count; ++k) {
        fs_sheet again = k < given->sheet_count
                             ? given->sheets[k]
                             : (fs_sheet){.first = given->count, .end = given->count};
        for (; next < again.first; ++next) {
            FS_TRY(add_named_cell(*read, given->items[next], &columns, error));
        }
        next = again.end;
        FS_TRY(again.is_sound ? read_sheet(*read, &again, settings, &columns, error) : FS_OK);
    }
    return FS_OK;
}

#include "observations/data.h"

#include "base/system.h"
#include "base/text.h"
#include "formula/formula.h"

#include <stdlib.h>
#include <string.h>

const char *fs_kind_name(const fs_columns *columns, fs_kind kind)
{
    return kind >= FS_FIRST_FIELD_DATA ? columns->fields[fs_field_of(kind)]
           : kind >= FS_FIRST_OWN_DATA
               ? columns->names[kind - FS_FIRST_OWN_DATA + FS_SERIES_COLUMNS].name
           : kind == FS_MASK_DATA                               ? "file"
           : kind == FS_DENSITY_DATA || kind == FS_PROFILE_DATA ? "density"
           : kind == FS_RADIUS_DATA                             ? "radius"
                                                                : fs_series_names[kind];
}

fs_kind fs_own_kind(const fs_columns *columns, const char *name)
{
    const int column = columns == NULL ? -1 : fs_column_named(columns, name);
    return column < FS_SERIES_COLUMNS ? FS_DATA_KINDS
                                      : (fs_kind)(FS_FIRST_OWN_DATA + column - FS_SERIES_COLUMNS);
}

fs_dimension fs_dimension_of(const fs_columns *columns, fs_kind kind)
{
    const int column =
        (int)kind + (kind < FS_FIRST_OWN_DATA ? 0 : FS_SERIES_COLUMNS - FS_FIRST_OWN_DATA);
    if (kind >= FS_FIRST_OWN_DATA) {
        return column >= columns->first_of_fields ? FS_UNKNOWN_UNIT
               : column == FS_SERIES_VOLUME       ? FS_VOLUME_UNIT
                                                  : FS_AREA_UNIT;
    }
    const bool is_length = kind == FS_RADIUS_DATA || column == FS_SERIES_PERIMETER ||
                           (column >= FS_SERIES_X_MIN && column <= FS_SERIES_AMPLITUDE);
    return is_length ? FS_LENGTH_UNIT : column == FS_SERIES_AREA ? FS_AREA_UNIT : FS_UNKNOWN_UNIT;
}

fs_status fs_data_create(fs_data **created, fs_error *error)
{
    *created = calloc(1, sizeof **created);
    return *created == NULL ? FS_OUT_OF_MEMORY(error) : FS_OK;
}

static void free_datum(const fs_datum *datum)
{
    free(datum->path);
    free(datum->origin);
    free(datum->experiment);
    free(datum->case_path);
    free(datum->conditions);
    fs_held_release(datum->held);
}

void fs_data_free(fs_data *data)
{
    if (data != NULL) {
        for (size_t k = 0; k < data->count; ++k) {
            free_datum(&data->items[k]);
        }
        for (const fs_sheet *sheet = data->sheets; sheet < data->sheets + data->sheet_count;
             ++sheet) {
            for (size_t k = 0; k < sheet->array_count; ++k) {
                fs_held_release(sheet->arrays[k]);
            }
            fs_held_release(sheet->content);
            free(sheet->arrays);
            free(sheet->path);
        }
        free(data->sheets);
        free(data->items);
        free(data);
    }
}

fs_status fs_data_insert(fs_data *data, const fs_datum *datum, fs_error *error)
{
    if (!isfinite(datum->t)) {
        return FS_REFUSE(error, "%st must be finite", datum->origin);
    }
    FS_TRY(fs_reserve(&data->items, &data->capacity, data->count + 1, sizeof *data->items, error));
    fs_datum copy = *datum;
    char **texts[] = {&copy.path, &copy.origin, &copy.experiment, &copy.case_path,
                      &copy.conditions};
    bool has_room = true;
    for (size_t k = 0; k < FS_LENGTH(texts); ++k) {
        *texts[k] = strdup(*texts[k] == NULL ? "" : *texts[k]);
        has_room = has_room && *texts[k] != NULL;
    }
    fs_held_share(copy.held);
    if (!has_room) {
        free_datum(&copy);
        return FS_OUT_OF_MEMORY(error);
    }
    data->items[data->count++] = copy;
    return FS_OK;
}

static fs_status add_cell(fs_data *data, double t, const char *column, const char *text,
                          fs_held *held, fs_error *error)
{
    fs_kind kind = 0;
    while (kind < FS_FIRST_OWN_DATA && !fs_same_word(column, fs_kind_name(NULL, kind))) {
        ++kind;
    }
    const bool is_usual = kind < FS_FIRST_OWN_DATA;
    char origin[160];
    fs_path path;
    fs_format(origin, sizeof origin,
              "%.80s at t = %g: ", is_usual ? fs_kind_name(NULL, kind) : column, t);
    fs_format(path.text, sizeof path.text, "%s", is_usual ? text : column);
    fs_datum datum = {.t = t,
                      .kind = is_usual ? kind : FS_DATA_KINDS,
                      .value = NAN,
                      .path = path.text,
                      .held = held,
                      .plane.page = 1,
                      .origin = origin};
    if ((!is_usual || fs_is_series(kind)) && fs_parse_number(text, &datum.value, NULL) != FS_OK) {
        return FS_REFUSE(error, "%s'%.80s' is not a number%s", origin, text,
                         is_usual ? "" : ", and only the columns 'file' and 'density' take images");
    }
    return fs_data_insert(data, &datum, error);
}

fs_status fs_data_add(fs_data *data, double t, const char *column, const char *value,
                      fs_error *error)
{
    return add_cell(data, t, column, value, NULL, error);
}

fs_status fs_data_add_array(fs_data *data, double t, const char *column, const void *npy,
                            size_t size, fs_error *error)
{
    fs_held *held = NULL;
    FS_TRY(fs_held_create(npy, size, &held, error));
    const fs_status status = add_cell(data, t, column, "the array", held, error);
    fs_held_release(held);
    return status;
}

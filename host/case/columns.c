#include "case/columns.h"

const char *const fs_series_names[FS_SERIES_COLUMNS] = {
    "t",     "dt",        "area",  "perimeter", "mass",         "x_min",
    "x_max", "amplitude", "u_min", "u_max",     "outside_mass", "balance"};

static void add_column(fs_columns *columns, const char *name, const char *ending)
{
    fs_constant *column = &columns->names[columns->count];
    fs_format(column->name, sizeof column->name, "%s%s", name, ending);
    column->value = columns->count++;
}

int fs_column_named(const fs_columns *columns, const char *name)
{
    int index = 0;
    while (index < columns->count && !fs_same_word(columns->names[index].name, name)) {
        ++index;
    }
    return index < columns->count ? index : -1;
}

fs_status fs_case_columns(const fs_case *settings, fs_columns *columns, fs_error *error)
{
    static const char *const endings[FS_COLUMNS_A_FIELD] = {"_mass", "_min", "_max"};
    *columns = (fs_columns){.fields = {"u", "v"}};
    for (size_t k = 0; k < settings->field_count; ++k) {
        fs_format(columns->fields[2 + k], sizeof *columns->fields, "%s",
                  fs_declared_name(settings, k));
    }
    for (int column = 0; column < FS_SERIES_COLUMNS; ++column) {
        add_column(columns, fs_series_names[column], "");
    }
    if (fs_case_is_revolved(settings)) {
        add_column(columns, "volume", "");
        add_column(columns, "surface", "");
    }
    columns->first_of_fields = columns->count;
    for (size_t k = 0; k < FS_COLUMNS_A_FIELD * settings->field_count; ++k) {
        add_column(columns, fs_declared_name(settings, k / FS_COLUMNS_A_FIELD),
                   endings[k % FS_COLUMNS_A_FIELD]);
    }
    columns->first_measure = columns->count;
    for (size_t k = 0; k < settings->measure_count; ++k) {
        if (fs_column_named(columns, settings->measures[k].name) >= 0) {
            return fs_case_refuse(settings, (fs_key)(FS_KEY_FIRST_MEASURE + k), error,
                                  "a column of the series has that name; choose another");
        }
        add_column(columns, settings->measures[k].name, "");
    }
    return FS_OK;
}

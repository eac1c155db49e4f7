#include "observations/layout.h"

#include "base/text.h"

#include <stdlib.h>
#include <string.h>

/* A column by another name serves only where none has a role's own. */
typedef struct {
    int role;
    enum { UNKNOWN, ONE_WORD, OTHER_NAME, OWN_NAME } fit;
} meaning;

static int role_named(const char *name)
{
    const char *names[FS_CONSTANT_ROLE] = {
        [FS_TIME_ROLE] = "t",     [FS_PAGE_ROLE] = "page", [FS_CHANNEL_ROLE] = "channel",
        [FS_X_ROLE] = "x",        [FS_CASE_ROLE] = "case", [FS_EXPERIMENT_ROLE] = "experiment",
        [FS_FIELD_ROLE] = "field"};
    for (fs_kind kind = 0; kind < FS_DATA_KINDS; ++kind) {
        names[kind] = fs_kind_name(NULL, kind < FS_FIRST_OWN_DATA ? kind : 0);
    }
    const int index = fs_word_index(strcmp(name, "time") == 0 ? "t"
                                    : strcmp(name, "r") == 0  ? "x"
                                                              : name,
                                    names, FS_CONSTANT_ROLE);
    return index < 0 ? FS_NO_ROLE : index;
}

/* "Total area" is the area, but "wound area" is not. */
static int role_of_other_name(const char *name)
{
    static const char qualifiers[] = "total mean average avg measured observed occupied covered "
                                     "colony tissue cell spheroid tumour tumor";
    if (fs_is_one_of(name, "filename file_name path mask mask_file image")) {
        return FS_MASK_DATA;
    }
    char words[sizeof(fs_heading)];
    char rest[sizeof(fs_heading)] = "";
    fs_format(words, sizeof words, "%s", name);
    for (char *next = words; next != NULL;) {
        const char *word = strsep(&next, "_");
        if (!fs_is_one_of(word, qualifiers)) {
            fs_append(rest, sizeof rest, "%s%s", *rest == '\0' ? "" : "_", word);
        }
    }
    const int role = role_named(rest);
    return fs_is_series((fs_kind)role) ? role : FS_NO_ROLE;
}

static meaning meaning_of(const fs_heading *heading)
{
    const char *name = heading->name;
    if (role_named(name) != FS_NO_ROLE) {
        return (meaning){role_named(name), OWN_NAME};
    }
    const fs_time_name as_time = fs_time_name_of(name);
    if (as_time != FS_NOT_TIME) {
        return (meaning){FS_TIME_ROLE, as_time == FS_LIKE_TIME ? OTHER_NAME : ONE_WORD};
    }
    const int role = fs_names_specimens(name) ? FS_EXPERIMENT_ROLE : role_of_other_name(name);
    return (meaning){role, role == FS_NO_ROLE ? UNKNOWN : OTHER_NAME};
}

static bool has_role(const fs_csv_line *row, int first, int last)
{
    for (size_t column = 0; column < row->count; ++column) {
        fs_heading heading;
        fs_well_in(row->cells[column], &heading);
        const int role = meaning_of(&heading).role;
        if (role >= first && role <= last) {
            return true;
        }
    }
    return false;
}

static bool names_time(const fs_csv_line *row)
{
    return has_role(row, FS_TIME_ROLE, FS_TIME_ROLE);
}

static bool names_data(const fs_csv_line *row)
{
    return has_role(row, 0, FS_DATA_KINDS - 1);
}

static bool names_both(const fs_csv_line *row)
{
    return names_time(row) && names_data(row);
}

/* By its name as it stands, or without a unit. */
static fs_kind own_kind_of(const fs_columns *series, const char *cell)
{
    const fs_kind kind = fs_own_kind(series, cell);
    return kind < FS_DATA_KINDS ? kind : fs_own_kind(series, fs_heading_of(cell).name);
}

static bool is_metric(const char *name)
{
    return fs_is_series((fs_kind)role_of_other_name(name));
}

/* Above wells as columns, a line such as "Time Stamp" may name a time too. */
static bool heads_wells(const fs_csv_line *row)
{
    return names_time(row) && row->count > 1 && strchr(row->cells[0], ':') == NULL;
}

static const fs_csv_line *header_of(const fs_csv *table, const fs_columns *series)
{
    const fs_csv_line *usual = fs_csv_header(table, table->count, names_both);
    const fs_csv_line *timed =
        usual != NULL ? NULL : fs_csv_header(table, table->count, names_time);
    for (size_t column = 0; timed != NULL && column < timed->count; ++column) {
        usual = own_kind_of(series, timed->cells[column]) < FS_DATA_KINDS ? timed : usual;
    }
    const fs_csv_line *wide =
        usual != NULL ? NULL : fs_csv_header(table, table->count, heads_wells);
    return wide != NULL && *fs_metric_of(table, wide, is_metric).name != '\0' ? wide : usual;
}

bool fs_awaits_case(const fs_csv *table)
{
    const fs_csv_line *timed = fs_csv_header(table, table->count, names_time);
    return header_of(table, NULL) == NULL && timed != NULL && timed->count > 1;
}

/* Of a table that will be refused, the row that its message should list. */
static const fs_csv_line *likeliest_header(const fs_csv *table)
{
    const fs_csv_line *header = table->rows;
    int best = 0;
    for (const fs_csv_line *row = table->rows; row < table->rows + table->count; ++row) {
        const int score = 2 * (row->count == table->rows[table->count - 1].count) +
                          (names_time(row) || names_data(row));
        header = score > best ? row : header;
        best = score > best ? score : best;
    }
    return header;
}

size_t fs_layout_find(const fs_layout *layout, int role)
{
    size_t column = 0;
    while (column < layout->header->count && layout->columns[column].role != role) {
        ++column;
    }
    return column;
}

static bool has_number(const fs_csv *table, const fs_layout *layout, size_t column)
{
    double value = NAN;
    for (const fs_csv_line *row = layout->first_row;
         isnan(value) && row < table->rows + table->count; ++row) {
        value = fs_csv_value(table, row, column, &value, NULL) == FS_OK ? value : NAN;
    }
    return !isnan(value);
}

/* A density is a profile's if it is a number. Without one, an x is such as a centroid's. */
static bool has_profiles(const fs_csv *table, const fs_layout *layout)
{
    bool found = false;
    for (size_t column = 0; !found && column < layout->header->count; ++column) {
        found = role_named(fs_heading_of(layout->header->cells[column]).name) == FS_DENSITY_DATA &&
                has_number(table, layout, column);
    }
    return found;
}

/* A column "case" may also hold labels, such as "control". */
static bool names_files(const fs_csv *table, const fs_layout *layout, size_t column)
{
    for (const fs_csv_line *row = layout->first_row; row < table->rows + table->count; ++row) {
        if (strpbrk(fs_csv_cell(row, column), "./") != NULL) {
            return true;
        }
    }
    return false;
}

/* "" unless the heading, but for its unit, is the name of one of the case's constants. */
static fs_name constant_in(const fs_layout *layout, const char *cell)
{
    fs_name name;
    fs_format(name.text, sizeof name.text, "%.*s", (int)strcspn(cell, " (["), cell);
    const bool is_whole =
        strchr("([", cell[strlen(name.text) + strspn(cell + strlen(name.text), " ")]) != NULL;
    return is_whole && layout->settings != NULL &&
                   fs_case_constant_index(layout->settings, name.text) <
                       layout->settings->constant_count
               ? name
               : (fs_name){""};
}

/* Beside an elapsed time, a column "Time" with a clock in it gives the time of day. */
static meaning meaning_in(const fs_csv *table, const fs_layout *layout, size_t column,
                          fs_column *found)
{
    const char *cell = layout->header->cells[column];
    fs_heading heading;
    const fs_kind own = own_kind_of(layout->series, cell);
    found->owner = fs_well_in(cell, &heading);
    if (*layout->metric.name != '\0' && meaning_of(&heading).role == FS_NO_ROLE && *cell != '\0' &&
        strpbrk(cell, "([") == NULL && has_number(table, layout, column)) {
        heading = layout->metric;
        fs_format(found->owner.text, sizeof found->owner.text, "%.*s", FS_LONGEST_EXPERIMENT, cell);
    }
    meaning meant = own < FS_DATA_KINDS ? (meaning){(int)own, OWN_NAME} : meaning_of(&heading);
    found->unit = meant.role == FS_TIME_ROLE ? fs_unit_of_times(&heading) : heading.unit;
    found->owner = own < FS_DATA_KINDS ? (fs_name){""} : found->owner;
    if (meant.role == FS_TIME_ROLE &&
        strchr(fs_csv_cell(&table->rows[table->count - 1], column), ':') != NULL) {
        meant.fit = ONE_WORD;
    }
    if (meant.role == FS_DENSITY_DATA && has_profiles(table, layout)) {
        meant.role = FS_PROFILE_DATA;
    }
    if ((meant.role == FS_X_ROLE && !has_profiles(table, layout)) ||
        (meant.role == FS_FIELD_ROLE &&
         !has_role(layout->header, FS_DENSITY_DATA, FS_DENSITY_DATA)) ||
        (meant.role == FS_CASE_ROLE && !names_files(table, layout, column))) {
        meant = (meaning){FS_NO_ROLE, UNKNOWN};
    }
    if (meant.fit < OTHER_NAME && *constant_in(layout, cell).text != '\0') {
        found->owner = constant_in(layout, cell);
        meant = (meaning){FS_CONSTANT_ROLE, OWN_NAME};
    }
    return meant;
}

static fs_status assign_roles(const fs_csv *table, fs_layout *layout, fs_error *error)
{
    const fs_csv_line *header = layout->header;
    unsigned best[FS_NO_ROLE + 1] = {UNKNOWN}; /* all data count as the first */
    for (size_t column = 0; column < header->count; ++column) {
        const meaning meant = meaning_in(table, layout, column, &layout->columns[column]);
        unsigned *kept = &best[meant.role < FS_TIME_ROLE ? 0 : meant.role];
        *kept = meant.fit > *kept ? meant.fit : *kept;
        layout->columns[column].role = FS_NO_ROLE;
    }
    for (size_t column = 0; column < header->count; ++column) {
        const meaning meant = meaning_in(table, layout, column, &layout->columns[column]);
        const bool is_best = meant.fit >= best[meant.role < FS_TIME_ROLE ? 0 : meant.role];
        const bool is_second = meant.role >= FS_TIME_ROLE && meant.role < FS_CONSTANT_ROLE &&
                               fs_layout_find(layout, meant.role) < header->count;
        if (is_best && is_second && (meant.role != FS_EXPERIMENT_ROLE || meant.fit == OWN_NAME)) {
            return FS_REFUSE(error,
                             "line %d has two columns like '%.40s', among %s; keep one, and give "
                             "each replicate its own row",
                             header->line, header->cells[column], fs_columns_of(header).text);
        }
        layout->columns[column].role = is_best && !is_second ? meant.role : FS_NO_ROLE;
    }
    return FS_OK;
}

static bool take_units(const fs_csv *table, const fs_csv_line *row, fs_layout *layout)
{
    const bool has_units = fs_is_units_row(table, row);
    for (size_t column = 0; has_units && column < layout->header->count; ++column) {
        const fs_unit_name unit = fs_unit_in_cell(fs_csv_cell(row, column));
        layout->columns[column].unit = *unit.text == '\0' ? layout->columns[column].unit : unit;
    }
    return has_units;
}

static void find_units_row(const fs_csv *table, fs_layout *layout)
{
    for (const fs_csv_line *note = table->notes; note < table->notes + table->note_count; ++note) {
        if (note->line == layout->header->line + 1 && note->count == layout->header->count) {
            take_units(table, note, layout);
        }
    }
    if (layout->first_row < table->rows + table->count &&
        take_units(table, layout->first_row, layout)) {
        ++layout->first_row;
    }
}

/* The sum of one column over that of another, in the rows where both have numbers. */
static double size_ratio(const fs_csv *table, const fs_layout *layout, size_t column, size_t other)
{
    double sums[2] = {0, 0};
    for (const fs_csv_line *row = layout->first_row; row < table->rows + table->count; ++row) {
        double values[2] = {NAN, NAN};
        fs_csv_value(table, row, column, &values[0], NULL);
        fs_csv_value(table, row, other, &values[1], NULL);
        for (int k = 0; k < 2 && !isnan(values[0] + values[1]); ++k) {
            sums[k] += values[k];
        }
    }
    return sums[0] / sums[1];
}

/* Under a merged heading, only the first replicate has a name. A spread or a count may stand there
 * too, but is of another size. */
static void find_replicates(const fs_csv *table, fs_layout *layout, fs_column_list *replicates)
{
    const fs_csv_line *header = layout->header;
    for (size_t column = 1; column < header->count; ++column) {
        const char *name = header->cells[column];
        const fs_column before = layout->columns[column - 1];
        const bool is_unnamed = *name == '\0' || strncmp(name, "Unnamed: ", 9) == 0;
        if (is_unnamed && before.role > FS_DENSITY_DATA && before.role < FS_DATA_KINDS &&
            fabs(log2(size_ratio(table, layout, column, column - 1))) < 1) {
            layout->columns[column] = before;
            fs_list_column(replicates, header, column);
        }
    }
}

/* The rows' own numbers, an empty column, or one of a run's series that is never fitted. */
static bool is_harmless(const fs_csv *table, const fs_layout *layout, size_t column)
{
    const char *name = layout->header->cells[column];
    bool is_empty = true;
    for (const fs_csv_line *row = layout->first_row; row < table->rows + table->count; ++row) {
        is_empty = is_empty && *fs_csv_cell(row, column) == '\0';
    }
    return is_empty || (column == 0 && *name == '\0') || fs_is_one_of(name, "dt balance");
}

static void tell_of_columns(const fs_csv *table, const fs_layout *layout, const char *name,
                            fs_warnings *warnings)
{
    fs_column_list passed_over = {""};
    const char *hint = "";
    for (size_t column = 0; column < layout->header->count; ++column) {
        const int role = layout->columns[column].role;
        const char *cell = layout->header->cells[column];
        const fs_heading heading = fs_heading_of(cell);
        const meaning named = meaning_of(&heading);
        if (role == FS_NO_ROLE && !is_harmless(table, layout, column)) {
            fs_list_column(&passed_over, layout->header, column);
            hint = strcmp(heading.name, "replicate") == 0 &&
                           fs_layout_find(layout, FS_EXPERIMENT_ROLE) == layout->header->count
                       ? "; one that names the specimens must be renamed 'experiment'"
                       : hint;
        } else if (role < FS_NO_ROLE && named.role == role && named.fit != OWN_NAME) {
            fs_warn(warnings, "%s: the column '%.40s' is read as %s", name, cell,
                    role == FS_TIME_ROLE         ? "t"
                    : role == FS_EXPERIMENT_ROLE ? "experiment"
                                                 : fs_kind_name(layout->series, (fs_kind)role));
        }
    }
    if (*layout->metric.name != '\0') {
        fs_warn(warnings, "%s: each column of numbers is read as one experiment's %s", name,
                layout->metric.name);
    }
    if (*passed_over.text != '\0') {
        fs_warn(warnings, "%s: these columns are not fitted: %s%s", name, passed_over.text, hint);
    }
}

fs_status fs_layout_read(fs_csv *table, const char *name, fs_layout *layout, fs_warnings *warnings,
                         fs_error *error)
{
    layout->header = header_of(table, layout->series);
    if (layout->header == NULL) {
        const fs_csv_line *header = likeliest_header(table);
        return FS_REFUSE(error, "its columns are %s; %s%s%s", fs_columns_of(header).text,
                         names_time(header) ? "" : "a column 't' must hold the time",
                         names_time(header) || names_data(header) ? "" : ", and ",
                         names_data(header)
                             ? ""
                             : "the one to fit must be renamed 'area' (that occupied), 'file', "
                               "'density' or another column of the series. If each column is a "
                               "well's, put a line such as 'Metric: area' above them");
    }
    const fs_csv_line *header = layout->header;
    const fs_heading first = fs_heading_of(header->cells[0]);
    fs_admit_numbered_rows(table, header->line, header->count,
                           meaning_of(&first).role == FS_EXPERIMENT_ROLE, name, warnings);
    layout->metric =
        names_data(header) ? (fs_heading){.name = ""} : fs_metric_of(table, header, is_metric);
    layout->first_row = fs_csv_below(table, header);
    layout->columns = calloc(layout->header->count, sizeof *layout->columns);
    if (layout->columns == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    FS_TRY(assign_roles(table, layout, error));
    find_units_row(table, layout);
    fs_column_list replicates = {""};
    find_replicates(table, layout, &replicates);
    if (*replicates.text != '\0') {
        fs_warn(warnings, "%s: these columns are read as replicates of the one on their left: %s",
                name, replicates.text);
    }
    tell_of_columns(table, layout, name, warnings);
    return FS_OK;
}

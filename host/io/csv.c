#include "io/csv.h"

#include "base/system.h"
#include "base/text.h"
#include "io/decode.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A spreadsheet's errors, such as #N/A and #DIV/0!, start like one. So does a header whose
 * first column is named '#'. */
static bool is_comment(const char *line)
{
    const char after = line[strspn(line, "#ABCDEFGHIJKLMNOPQRSTUVWXYZ/0")];
    return *line == '#' && strchr(",;\t", line[1] == '\0' ? ' ' : line[1]) == NULL &&
           strncmp(line, "#N/A", 4) != 0 && after != '!' && after != '?';
}

static size_t count_unquoted(const char *line, char separator)
{
    size_t count = 0;
    for (bool quoted = false; *line != '\0' && *line != '\n'; ++line) {
        quoted = quoted != (*line == '"');
        count += !quoted && *line == separator;
    }
    return count;
}

/* The first candidate that is in most lines, or in the last three lines, which are below any
 * preamble. A comma comes late, since it may be a decimal one. */
static char find_separator(const char *text)
{
    static const char candidates[] = "\t;|,";
    size_t lines = 0;
    size_t holding[sizeof candidates] = {0};
    size_t in_a_row[sizeof candidates] = {0};
    for (const char *line = text; *line != '\0' && lines < 200; line += strcspn(line, "\n")) {
        line += strspn(line, "\n \t");
        const bool counts = *line != '#' && *line != '\0';
        lines += counts;
        for (size_t k = 0; counts && k + 1 < sizeof candidates; ++k) {
            const bool holds = count_unquoted(line, candidates[k]) > 0;
            holding[k] += holds;
            in_a_row[k] = holds ? in_a_row[k] + 1 : 0;
        }
    }
    for (size_t k = 0; k + 1 < sizeof candidates; ++k) {
        if (2 * holding[k] > lines || in_a_row[k] >= 3) {
            return candidates[k];
        }
    }
    return ' ';
}

/* Between spaces, a unit in brackets stays with its name. */
static bool ends_cell(const char *cell, const char *at, char separator)
{
    return *at == separator &&
           (separator != ' ' || strspn(cell, "([") > 0 || strspn(at + strspn(at, " "), "([") == 0);
}

/* Cuts the next cell out of a line, in place. *rest becomes NULL after the last. */
static char *next_cell(char **rest, char separator)
{
    char *in = *rest + strspn(*rest, " ");
    char *const cell = in;
    char *out = in;
    for (bool quoted = false; *in != '\0' && (quoted || !ends_cell(cell, in, separator)); ++in) {
        if (*in == '"' && !(quoted && in[1] == '"')) {
            quoted = !quoted;
        } else {
            in += *in == '"' ? 1 : 0;
            *out++ = *in;
        }
    }
    *rest = *in == '\0' ? NULL : in + 1;
    *out = '\0';
    return fs_trim(cell);
}

const char *fs_csv_cell(const fs_csv_line *row, size_t column)
{
    return column < row->count ? row->cells[column] : "";
}

static size_t filled_cells(const fs_csv_line *row)
{
    size_t count = 0;
    for (size_t k = 0; k < row->count; ++k) {
        count += row->cells[k][0] != '\0';
    }
    return count;
}

bool fs_csv_is_blank(const fs_csv_line *row)
{
    return filled_cells(row) == 0;
}

/* Lines at the top with one cell of text, and the empty rows under them. */
static void drop_title(fs_csv *table)
{
    size_t title = 0;
    double value = 0;
    while (title + 1 < table->count && filled_cells(&table->rows[title]) <= 1 &&
           (fs_csv_value(table, &table->rows[title], 0, &value, NULL) != FS_OK ||
            (title > 0 && fs_csv_is_blank(&table->rows[title])))) {
        ++title;
    }
    table->count -= title;
    table->rows += title;
}

/* Uses cells from *next on. */
static fs_csv_line cut_line(char *line, int number, char separator, char ***next)
{
    fs_csv_line row = {*next, 0, number};
    for (line = separator == ' ' ? fs_trim(line) : line; line != NULL; ++row.count) {
        *(*next)++ = next_cell(&line, separator);
    }
    return row;
}

/* numpy writes a header as it is given, whatever separates the numbers. */
static void add_note(fs_csv *table, char *line, int number, char ***next)
{
    if (table->note_count == FS_MOST_NOTES) {
        memmove(table->notes, table->notes + 1, --table->note_count * sizeof *table->notes);
    }
    line += strspn(line, "# ");
    table->notes[table->note_count++] = cut_line(line, number, find_separator(line), next);
}

static bool has_decimal_point(const fs_csv_line *row)
{
    double value = 0;
    for (size_t k = 0; k < row->count; ++k) {
        if (strchr(row->cells[k], '.') != NULL && fs_read_decimal(row->cells[k], &value)) {
            return true;
        }
    }
    return false;
}

static size_t most_cells(const char *text, char separator)
{
    size_t cells = 1;
    for (bool is_note = *text == '#'; *text != '\0'; ++text) {
        cells += *text == '\n' || *text == separator || is_note;
        is_note = *text == '\n' ? text[1] == '#' : is_note;
    }
    return cells;
}

fs_status fs_csv_parse(const fs_bytes *file, fs_csv *table, fs_error *error)
{
    const size_t largest = (size_t)1 << 30;
    *table = (fs_csv){0};
    if (file->size > largest) {
        return FS_REFUSE(error, "a table may have at most %zu bytes; save it as TIFF or .npy",
                         largest);
    }
    FS_TRY(fs_decode_text(file->bytes, file->size, &table->text, error));
    char *rest = table->text;
    const bool declared = strncmp(rest, "sep=", 4) == 0 && rest[4] != '\0' && rest[5] == '\n';
    const char separator = (char)(declared ? rest[4] : find_separator(rest));
    rest += declared ? 5 : 0;
    size_t lines = 1;
    for (const char *at = rest; *at != '\0'; ++at) {
        lines += *at == '\n';
    }
    table->titles = table->rows = calloc(2 * lines, sizeof *table->rows);
    table->cells = calloc(most_cells(rest, separator), sizeof *table->cells);
    if (table->rows == NULL || table->cells == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    table->remarks = table->rows + lines;
    table->decimal_comma = true;
    char **next = table->cells;
    for (int number = 1; rest != NULL; ++number) {
        char *line = strsep(&rest, "\n");
        if (is_comment(line) && table->count == 0) {
            add_note(table, line, number, &next);
        } else if (is_comment(line)) {
            table->remarks[table->remark_count++] = cut_line(line, number, separator, &next);
        } else if (line[strspn(line, " ")] != '\0') {
            fs_csv_line *row = &table->rows[table->count++];
            *row = cut_line(line, number, separator, &next);
            /* Beside decimal points, a comma would group thousands. */
            table->decimal_comma = table->decimal_comma && !has_decimal_point(row);
        }
    }
    drop_title(table);
    return table->count > 0 ? FS_OK : FS_REFUSE(error, "it has no rows");
}

void fs_csv_free(fs_csv *table)
{
    free(table->titles);
    free(table->cells);
    free(table->text);
    *table = (fs_csv){0};
}

fs_status fs_csv_value(const fs_csv *table, const fs_csv_line *row, size_t column, double *value,
                       fs_error *error)
{
    static const char *const missing[] = {"",     "nan",  "-nan",    "na",   "n/a", "#n/a",
                                          "null", "none", "missing", "<na>", "--"};
    const char *cell = fs_csv_cell(row, column);
    char plain[80] = "";
    const bool fits = strlen(cell) < sizeof plain;
    memcpy(plain, cell, strnlen(cell, sizeof plain - 1));
    if (plain[strspn(plain, "0123456789.,eE+-")] != '\0') {
        fs_plain_symbols(plain);
    }
    char *comma = strchr(plain, ',');
    if (comma != NULL && table->decimal_comma) {
        *comma = '.';
    }
    const char *bare = fs_trim(plain);
    if (fits && fs_read_decimal(bare, value) && isfinite(*value)) {
        return FS_OK;
    }
    *value = NAN;
    return fs_word_index(bare, missing, FS_LENGTH(missing)) >= 0
               ? FS_OK
               : FS_REFUSE(error, "line %d, column %zu: '%.40s' is not a number%s", row->line,
                           column + 1, cell,
                           comma != NULL
                               ? "; use one decimal mark throughout, and no mark for thousands"
                               : "");
}

bool fs_csv_is_text(const fs_csv *table, const fs_csv_line *row, size_t column)
{
    double value = 0;
    return fs_csv_value(table, row, column, &value, NULL) != FS_OK;
}

const fs_csv_line *fs_csv_header(const fs_csv *table, size_t depth,
                                 bool (*is_header)(const fs_csv_line *))
{
    for (size_t k = 0; k < table->count && k < depth; ++k) {
        if (is_header(&table->rows[k])) {
            return &table->rows[k];
        }
    }
    for (size_t k = table->note_count; k-- > 0;) {
        const fs_csv_line *note = &table->notes[k];
        if (note->count == table->rows->count && is_header(note)) {
            return note;
        }
    }
    return NULL;
}

const fs_csv_line *fs_csv_below(const fs_csv *table, const fs_csv_line *line)
{
    const fs_csv_line *row = table->rows;
    while (row < table->rows + table->count && row->line <= line->line) {
        ++row;
    }
    return row;
}

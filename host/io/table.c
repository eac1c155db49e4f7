#include "io/table.h"

#include "base/text.h"

#include <math.h>
#include <string.h>

enum { MOST_COLUMNS = 96 };

typedef struct {
    const char *names[MOST_COLUMNS];
    size_t count;
} columns;

static bool is_scalar(const cJSON *member)
{
    return !cJSON_IsArray(member) && !cJSON_IsObject(member);
}

static void add_columns(columns *found, const cJSON *row)
{
    const cJSON *member = NULL;
    cJSON_ArrayForEach (member, row) {
        if (is_scalar(member) && found->count < MOST_COLUMNS &&
            fs_word_index(member->string, found->names, found->count) < 0) {
            found->names[found->count++] = member->string;
        }
    }
}

/* In the order of the fullest row, so that a failed one does not change it. */
static columns columns_of(const cJSON *list)
{
    const cJSON *fullest = NULL;
    const cJSON *row = NULL;
    cJSON_ArrayForEach (row, list) {
        fullest = cJSON_GetArraySize(row) > cJSON_GetArraySize(fullest) ? row : fullest;
    }
    columns found = {0};
    add_columns(&found, fullest);
    cJSON_ArrayForEach (row, list) {
        add_columns(&found, row);
    }
    return found;
}

static const char *cell_text(const cJSON *cell, fs_number *digits)
{
    if (cJSON_IsString(cell)) {
        return cell->valuestring;
    }
    if (cJSON_IsBool(cell)) {
        return cJSON_IsTrue(cell) ? "yes" : "no";
    }
    const double value = cJSON_GetNumberValue(cell);
    fs_format(digits->text, sizeof digits->text,
              value == floor(value) && fabs(value) < 1e16 ? "%.0f" : "%.9g", value);
    return isfinite(value) ? digits->text : "-";
}

static void print_list(FILE *stream, const cJSON *list)
{
    const columns heads = columns_of(list);
    int widths[MOST_COLUMNS] = {0};
    const cJSON *row = NULL;
    fs_number digits;
    for (size_t k = 0; k + 1 < heads.count; ++k) {
        size_t width = strlen(heads.names[k]);
        cJSON_ArrayForEach (row, list) {
            const size_t length =
                strlen(cell_text(cJSON_GetObjectItemCaseSensitive(row, heads.names[k]), &digits));
            width = length > width ? length : width;
        }
        widths[k] = (int)width + 2;
    }
    for (size_t k = 0; k < heads.count; ++k) {
        fprintf(stream, "%-*s", widths[k], heads.names[k]);
    }
    cJSON_ArrayForEach (row, list) {
        fputc('\n', stream);
        for (size_t k = 0; k < heads.count; ++k) {
            fprintf(stream, "%-*s", widths[k],
                    cell_text(cJSON_GetObjectItemCaseSensitive(row, heads.names[k]), &digits));
        }
    }
    fputc('\n', stream);
}

void fs_table_print(FILE *stream, const cJSON *value)
{
    if (cJSON_IsArray(value)) {
        print_list(stream, value);
        return;
    }
    const cJSON *member = NULL;
    cJSON_ArrayForEach (member, value) {
        fs_number digits;
        if (is_scalar(member)) {
            fprintf(stream, "%-22s %s\n", member->string, cell_text(member, &digits));
        }
    }
}

fs_status fs_table_write_csv(const char *path, const cJSON *list, fs_error *error)
{
    fs_output output;
    FS_TRY(fs_output_open(&output, path, error));
    const columns heads = columns_of(list);
    for (size_t k = 0; k < heads.count; ++k) {
        fprintf(output.stream, "%s%c", heads.names[k], k + 1 < heads.count ? ',' : '\n');
    }
    const cJSON *row = NULL;
    cJSON_ArrayForEach (row, list) {
        for (size_t k = 0; k < heads.count; ++k) {
            const cJSON *cell = cJSON_GetObjectItemCaseSensitive(row, heads.names[k]);
            fs_number digits;
            if (cJSON_IsString(cell) || cJSON_IsBool(cell)) {
                fs_csv_text(output.stream, cell_text(cell, &digits));
            } else {
                fs_csv_number(output.stream, cJSON_GetNumberValue(cell));
            }
            fputc(k + 1 < heads.count ? ',' : '\n', output.stream);
        }
    }
    return fs_output_close(&output, FS_OK, error);
}

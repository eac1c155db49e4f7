#include "io/plate.h"

#include "base/text.h"

#include <stdlib.h>
#include <string.h>

static const char digits[] = "0123456789";

static bool is_digit(char letter)
{
    return letter >= '0' && letter <= '9';
}

static bool is_in_word(char letter)
{
    return is_digit(letter) || (fs_lower(letter) >= 'a' && fs_lower(letter) <= 'z');
}

bool fs_names_specimens(const char *name)
{
    return fs_is_one_of(name, "well well_id well_name well_label specimen specimen_id sample "
                              "sample_id sample_name");
}

fs_name fs_well_in(const char *cell, fs_heading *rest)
{
    fs_name well = {""};
    for (const char *at = cell; *at != '\0' && *at != '(' && *at != '['; ++at) {
        const size_t length = 1 + strspn(at + 1, digits);
        if (*at >= 'A' && *at <= 'P' && length > 1 && length <= 3 && !is_in_word(at[length]) &&
            (at == cell || !is_in_word(at[-1]))) {
            char others[2 * sizeof well.text];
            fs_format(well.text, sizeof well.text, "%.*s", (int)length, at);
            fs_format(others, sizeof others, "%.*s %s", (int)(at - cell), cell, at + length);
            *rest = fs_heading_of(others);
            return well;
        }
    }
    *rest = fs_heading_of(cell);
    return well;
}

static fs_heading metric_in(const fs_csv_line *line, bool (*is_metric)(const char *name))
{
    char text[200] = "";
    for (size_t column = 0; column < line->count; ++column) {
        fs_append(text, sizeof text, " %s", line->cells[column]);
    }
    const char *colon = strchr(text, ':');
    fs_heading heading = fs_heading_of(colon == NULL ? text : colon + 1);
    heading.unit.text[strcspn(heading.unit.text, "/")] = '\0'; /* as in mm2/Well */
    return is_metric(heading.name) ? heading : (fs_heading){.name = ""};
}

fs_heading fs_metric_of(const fs_csv *table, const fs_csv_line *header,
                        bool (*is_metric)(const char *name))
{
    fs_heading found = {.name = ""};
    for (size_t k = 0; *found.name == '\0' && k < table->note_count; ++k) {
        found = metric_in(&table->notes[k], is_metric);
    }
    for (const fs_csv_line *line = table->titles;
         *found.name == '\0' && line < table->rows + table->count && line->line < header->line;
         ++line) {
        found = metric_in(line, is_metric);
    }
    return found;
}

static int by_line(const void *first, const void *second)
{
    return ((const fs_csv_line *)first)->line - ((const fs_csv_line *)second)->line;
}

static bool has_row_named(const fs_csv *table, size_t count, const char *name)
{
    size_t k = 0;
    while (k < count && strcmp(table->rows[k].cells[0], name) != 0) {
        ++k;
    }
    return k < count;
}

void fs_admit_numbered_rows(fs_csv *table, int header_line, size_t columns, bool starts_with_name,
                            const char *path, fs_warnings *warnings)
{
    const size_t count = table->count;
    int passed_over = 0;
    for (size_t k = 0; k < table->remark_count; ++k) {
        const fs_csv_line *remark = &table->remarks[k];
        const char *name = remark->cells[0] + strspn(remark->cells[0], "# ");
        const bool is_like_row = starts_with_name && remark->line > header_line &&
                                 remark->count == columns && !fs_csv_is_blank(remark) &&
                                 !fs_csv_is_text(table, remark, 1) &&
                                 !has_row_named(table, count, name);
        if (is_like_row && is_digit(*name)) {
            table->rows[table->count++] = *remark;
        } else if (is_like_row && passed_over == 0) {
            passed_over = remark->line;
        }
    }
    qsort(table->rows, table->count, sizeof *table->rows, by_line);
    if (passed_over > 0) {
        fs_warn(warnings,
                "%s: line %d starts with '#', so it is a comment; if that is part of a "
                "name, put the name in quotes",
                path, passed_over);
    }
}

/* The plain letter of a character from U+00C0 to U+017F; '.' for one that has none. */
static char without_accent(const unsigned char *bytes)
{
    static const char letters[] =
        "aaaaaa.ceeeeiiii.nooooo.ouuuuy..aaaaaa.ceeeeiiii.nooooo.ouuuuy.y"
        "aaaaaaccccccccddddeeeeeeeeeegggggggghhhhiiiiiiiiii..jjkk.lllllll"
        "lllnnnnnn...oooooo..rrrrrrssssssssttttttuuuuuuuuuuuuwwyyyzzzzzz.";
    const bool is_listed = bytes[0] >= 0xC3 && bytes[0] <= 0xC5 && (bytes[1] & 0xC0) == 0x80;
    return (char)(is_listed ? letters[(bytes[0] - 0xC3) * 64 + (bytes[1] & 0x3F)] : '.');
}

/* A mark between two digits stays, and so does a point before one: 0.1, 01 and .1 differ. */
fs_name fs_bare_name(const char *name)
{
    fs_name bare = {""};
    size_t length = 0;
    for (const char *at = name; *at != '\0' && length + 1 < sizeof bare.text; ++at) {
        const unsigned char *bytes = (const unsigned char *)at;
        const bool is_combining = bytes[0] == 0xCC && bytes[1] != 0;
        const bool follows_digit = length > 0 && is_digit(bare.text[length - 1]);
        if (is_combining || strncmp(at, "\u00A0", 2) == 0) {
            ++at;
        } else if (without_accent(bytes) != '.') {
            bare.text[length++] = without_accent(bytes);
            ++at;
        } else if (strchr(" .", *at) == NULL ||
                   (is_digit(at[1]) && (follows_digit || *at == '.'))) {
            bare.text[length++] = fs_lower(*at);
        }
    }
    return bare;
}

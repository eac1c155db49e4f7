#include "io/list.h"
#include "base/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void fs_list_free(fs_list *list)
{
    for (size_t k = 0; k < list->count; ++k) {
        free(list->items[k]);
    }
    free(list->items);
    *list = (fs_list){NULL, 0};
}

static fs_status add_item(fs_list *list, const char *text, size_t length, fs_error *error)
{
    char *item = strndup(text, length);
    if (item == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    const char *trimmed = fs_trim(item);
    memmove(item, trimmed, strlen(trimmed) + 1);
    list->items[list->count++] = item;
    return *item == '\0' ? FS_REFUSE(error, "item %zu of the list is empty", list->count) : FS_OK;
}

/* At separators outside brackets, so that an item may be max(1, 2). */
static fs_status split(const char *text, char separator, fs_list *list, fs_error *error)
{
    const size_t length = strlen(text);
    *list = (fs_list){calloc(length / 2 + 2, sizeof(char *)), 0};
    if (list->items == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    long depth = 0;
    size_t start = 0;
    for (size_t k = 0; k <= length; ++k) {
        depth += (text[k] == '(') - (text[k] == ')');
        if (k == length || (text[k] == separator && depth == 0)) {
            if (list->count == FS_LONGEST_LIST) {
                return FS_REFUSE(error, "a list may have at most %d items", FS_LONGEST_LIST);
            }
            FS_TRY(add_item(list, text + start, k - start, error));
            start = k + 1;
        }
    }
    return FS_OK;
}

static fs_status expand_range(const fs_list *parts, fs_list *list, fs_error *error)
{
    if (parts->count != 3) {
        return FS_REFUSE(error, "a range is first:last:count");
    }
    double first = 0;
    double last = 0;
    long long count = 0;
    FS_TRY(fs_parse_number(parts->items[0], &first, error));
    FS_TRY(fs_parse_number(parts->items[1], &last, error));
    if (fs_parse_integer(parts->items[2], first == last ? 1 : 2, FS_LONGEST_LIST, &count, error) !=
        FS_OK) {
        fs_error_prefix(error, "the count of first:last:count: ");
        return FS_BAD_INPUT;
    }
    *list = (fs_list){calloc((size_t)count, sizeof(char *)), 0};
    if (list->items == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    for (long long k = 0; k < count; ++k) {
        /* Rounded, so that -0.3:0.3:7 holds 0.1 and 0 as one would type them. */
        const double share = count == 1 ? 0 : (double)k / (double)(count - 1);
        const double value = first * (1 - share) + last * share;
        const bool is_zero = fabs(value) < 1e-15 * fmin(fabs(first), fabs(last));
        fs_number item = fs_number_text(value);
        if (k > 0 && k < count - 1 && fabs(value) < 1e13) {
            fs_format(item.text, sizeof item.text, "%.14g", is_zero ? 0 : value);
        }
        FS_TRY(add_item(list, item.text, sizeof item.text, error));
    }
    return FS_OK;
}

fs_status fs_parse_list(const char *text, fs_list *list, fs_error *error)
{
    FS_TRY(split(text, ',', list, error));
    if (list->count > 1 || strchr(text, ':') == NULL || strchr(text, '?') != NULL) {
        return FS_OK;
    }
    fs_list_free(list);
    fs_list parts;
    fs_status status = split(text, ':', &parts, error);
    if (status == FS_OK) {
        status = expand_range(&parts, list, error);
    }
    fs_list_free(&parts);
    return status;
}

fs_status fs_parse_numbers(const char *text, fs_numbers *numbers, fs_error *error)
{
    fs_list list;
    fs_status status = fs_parse_list(text, &list, error);
    *numbers = (fs_numbers){calloc(list.count + 1, sizeof(double)), list.count};
    if (numbers->values == NULL) {
        status = FS_OUT_OF_MEMORY(error);
    }
    for (size_t k = 0; status == FS_OK && k < list.count; ++k) {
        status = fs_parse_number(list.items[k], &numbers->values[k], error);
    }
    fs_list_free(&list);
    return status;
}

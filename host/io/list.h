/* Lists of values, as users type them. */
#ifndef FS_IO_LIST_H
#define FS_IO_LIST_H

#include "formula/formula.h"

enum { FS_LONGEST_LIST = 100000 };

typedef struct {
    char **items;
    size_t count;
} fs_list;

/* `a,b,c` or `first:last:count`, as the text of each item. Free the list whatever the status. */
fs_status fs_parse_list(const char *text, fs_list *list, fs_error *error);
void fs_list_free(fs_list *list);

typedef struct {
    double *values; /* release with free, whatever the status */
    size_t count;
} fs_numbers;

fs_status fs_parse_numbers(const char *text, fs_numbers *numbers, fs_error *error);

#endif

/* Numbers, formulas and lists, as users type them. */
#ifndef FS_FORMULA_H
#define FS_FORMULA_H

#include "base/error.h"

enum { FS_LONGEST_FORMULA = 19000, FS_LONGEST_LIST = 100000 };

typedef struct fs_formula fs_formula;

/* A formula of x, y and r. */
fs_status fs_formula_create(const char *text, fs_formula **created, fs_error *error);
double fs_formula_at(fs_formula *formula, double x, double y, double r);
void fs_formula_free(fs_formula *formula);

/* A finite number, which may be an expression such as 6*pi/5. */
fs_status fs_parse_number(const char *text, double *value, fs_error *error);
fs_status fs_parse_integer(const char *text, long long least, long long most, long long *value,
                           fs_error *error);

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

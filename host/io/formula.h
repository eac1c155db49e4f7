/* Numbers, formulas and lists, as users type them. */
#ifndef FS_FORMULA_H
#define FS_FORMULA_H

#include "algebra/map.h"

enum { FS_LONGEST_FORMULA = 19000, FS_LONGEST_LIST = 100000 };

typedef struct fs_formula fs_formula;

enum { FS_MOST_VARIABLES = 8, FS_CONSTANT_NAME_SIZE = 32 };

typedef struct {
    char name[FS_CONSTANT_NAME_SIZE];
    double value;
} fs_constant;

/* The names that a formula may use, beside the built-in ones. A constant hides a variable. */
typedef struct {
    const char *meaning; /* for messages, such as "a formula of u" */
    const char *variables[FS_MOST_VARIABLES];
    const fs_constant *constants;
    size_t constant_count;
    bool takes_maps; /* as further variables */
    const fs_constant *maps;
    size_t map_count;
} fs_scope;

#define FS_NUMBER_SCOPE ((fs_scope){.meaning = "a number"})
#define FS_PLACE_SCOPE                                                                             \
    ((fs_scope){.meaning = "a formula of x, y and r (or theta)",                                   \
                .variables = {"x", "y", "r", "theta"},                                             \
                .takes_maps = true})

fs_status fs_formula_create(const char *text, const fs_scope *scope, fs_formula **created,
                            fs_error *error);
/* `values` are those of the scope's variables, and then of its maps. A formula serves one thread at
 * a time. */
double fs_formula_at(fs_formula *formula, const double *values);
void fs_formula_free(fs_formula *formula);

/* A finite number, which may be an expression such as 6*pi/5. */
fs_status fs_parse_number(const char *text, double *value, fs_error *error);
/* The same with the constants of a scope. */
fs_status fs_evaluate(const char *text, const fs_scope *names, double *value, fs_error *error);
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

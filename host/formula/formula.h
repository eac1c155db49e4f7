/* Numbers and formulas that the host alone evaluates. */
#ifndef FS_FORMULA_H
#define FS_FORMULA_H

#include "formula/parser.h"

/* The formula is the node `root`, and the graph holds nothing else. Threads may share it. */
typedef struct {
    fs_graph graph;
    fs_node root;
} fs_formula;

/* Free the formula whatever the status. */
fs_status fs_formula_read(const char *text, const fs_scope *scope, const fs_maps *maps,
                          fs_formula *formula, fs_error *error);
/* Copies a term of a larger graph. */
fs_status fs_formula_of_term(const fs_graph *graph, fs_node term, fs_formula *formula,
                             fs_error *error);
double fs_formula_at(const fs_formula *formula, fs_site site);
void fs_formula_free(fs_formula *formula);

/* A finite number, which may be an expression such as 6*pi/5. */
fs_status fs_parse_number(const char *text, double *value, fs_error *error);
/* A number, which may name the constants of a scope. */
fs_status fs_evaluate(const char *text, const fs_scope *scope, double *value, fs_error *error);
fs_status fs_parse_integer(const char *text, long long least, long long most, long long *value,
                           fs_error *error);

#endif

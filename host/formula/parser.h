/* From the text of a formula to a node of a graph. */
#ifndef FS_FORMULA_PARSER_H
#define FS_FORMULA_PARSER_H

#include "formula/graph.h"

enum { FS_LONGEST_FORMULA = 19000, FS_MOST_ALIASES = 3, FS_CONSTANT_NAME_SIZE = 32 };

typedef struct {
    char name[FS_CONSTANT_NAME_SIZE];
    double value;
} fs_constant;

typedef struct {
    const char *name;
    fs_node node;
} fs_alias;

typedef struct fs_reductions fs_reductions;

/* The names that a formula may use, beside the built-in ones. A constant hides any other. */
typedef struct {
    const char *meaning; /* for messages, such as "a formula of u" */
    int inputs;          /* FS_OF_PLACE allows x, y, r, theta and the maps; FS_OF_T allows t */
    fs_alias aliases[FS_MOST_ALIASES];
    const fs_constant *constants, *maps;
    const fs_constant *variables; /* each with its index as its value. FS_OF_FIELDS allows them */
    size_t constant_count, map_count, variable_count;
    fs_reductions *reductions;   /* allows integral and at; may be NULL */
    double centre[2], period[2]; /* r and theta are from its nearest image; a period may be 0 */
    double start;                /* what t is at the graph's time 0 */
} fs_scope;

/* integral(term), or at(term, x, y). The place is in the graph of the formula that has the call. */
typedef struct {
    bool is_integral;
    fs_node term, x, y;
} fs_reduction;

enum { FS_MOST_REDUCTIONS = 64 };

/* Their terms have a graph and a scope of their own. Each call stands as a variable. */
struct fs_reductions {
    fs_graph *graph;
    const fs_scope *scope;
    int first_variable, count;
    fs_reduction items[FS_MOST_REDUCTIONS];
    bool has_overflowed;
};

#define FS_NUMBER_SCOPE ((fs_scope){.meaning = "a number"})
#define FS_PLACE_SCOPE                                                                             \
    ((fs_scope){.meaning = "a formula of x, y and r (or theta)", .inputs = FS_OF_PLACE})

fs_status fs_parse(fs_graph *graph, const char *text, const fs_scope *scope, fs_node *node,
                   fs_error *error);
/* One of the program's own formulas, in the parser's spelling, with nodes for its a, b and c. */
fs_node fs_expand(fs_graph *graph, const char *formula, fs_node a, fs_node b, fs_node c);

#endif

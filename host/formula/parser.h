/* From the text of a formula to a node of a graph. */
#ifndef FS_FORMULA_PARSER_H
#define FS_FORMULA_PARSER_H

#include "formula/graph.h"

enum { FS_LONGEST_FORMULA = 19000, FS_MOST_VARIABLES = 3, FS_CONSTANT_NAME_SIZE = 32 };

typedef struct {
    char name[FS_CONSTANT_NAME_SIZE];
    double value;
} fs_constant;

typedef struct {
    const char *name;
    fs_node node;
} fs_variable;

/* The names that a formula may use, beside the built-in ones. A constant hides any other. */
typedef struct {
    const char *meaning; /* for messages, such as "a formula of u" */
    int inputs;          /* FS_OF_PLACE allows x, y, r, theta and the maps; FS_OF_T allows t */
    fs_variable variables[FS_MOST_VARIABLES];
    const fs_constant *constants, *maps;
    size_t constant_count, map_count;
    double centre[2], period[2]; /* r and theta are from its nearest image; a period may be 0 */
} fs_scope;

#define FS_NUMBER_SCOPE ((fs_scope){.meaning = "a number"})
#define FS_PLACE_SCOPE                                                                             \
    ((fs_scope){.meaning = "a formula of x, y and r (or theta)", .inputs = FS_OF_PLACE})

fs_status fs_parse(fs_graph *graph, const char *text, const fs_scope *scope, fs_node *node,
                   fs_error *error);
/* One of the program's own formulas, in the parser's spelling, with nodes for its a, b and c. */
fs_node fs_expand(fs_graph *graph, const char *formula, fs_node a, fs_node b, fs_node c);

#endif

/* Formulas of place, time, the density and other variables, as one graph. Each node comes after its
 * operands, equal terms are one node, and constant ones are numbers. */
#ifndef FS_FORMULA_GRAPH_H
#define FS_FORMULA_GRAPH_H

#include "formula/map.h"

enum { FS_MOST_NODES = 32768 };

/* What a node depends on. */
enum {
    FS_OF_X = 1 << FS_OP_X,
    FS_OF_Y = 1 << FS_OP_Y,
    FS_OF_U = 1 << FS_OP_U,
    FS_OF_T = 1 << FS_OP_T,
    FS_OF_FIELDS = 2 * FS_OF_T,    /* a variable that has a value at each node */
    FS_OF_HOST = 2 * FS_OF_FIELDS, /* one that the host sets */
    FS_OF_PLACE = FS_OF_X | FS_OF_Y
};

/* Node 0 is the number 0, and stands for any operand that an operation lacks. */
typedef int fs_node;

/* Every graph starts with that, and with the inputs. */
enum { FS_NODE_X = 1, FS_NODE_Y, FS_NODE_U, FS_NODE_T, FS_FIRST_NODE };

/* A C function. One of the two is set. */
typedef struct {
    double (*of_one)(double);
    double (*of_two)(double, double);
} fs_routine;

typedef struct {
    fs_operation operation;
    fs_node a, b, c;
    double number; /* or the index of a map, or of a variable */
    const fs_routine *routine;
    int depends;
    int height; /* of its longest chain of operands */
} fs_term_node;

typedef struct {
    fs_term_node *nodes;
    int count;
    size_t capacity;
    bool has_overflowed; /* then later nodes are 0 */
    bool is_host_only;   /* so that it may hold calls, which have no ranges and no programs */
    const fs_maps *maps;
} fs_graph;

/* Free the graph whatever the status. */
fs_status fs_graph_begin(fs_graph *graph, const fs_maps *maps, fs_error *error);
void fs_graph_free(fs_graph *graph);
/* Refuses a graph that has overflowed. */
fs_status fs_graph_check_size(const fs_graph *graph, fs_error *error);

fs_node fs_graph_number(fs_graph *graph, double value);
fs_node fs_graph_map(fs_graph *graph, int index);
fs_node fs_graph_curve(fs_graph *graph, int index, fs_node place);
fs_node fs_graph_variable(fs_graph *graph, int index, int depends);
fs_node fs_graph_unary(fs_graph *graph, fs_operation operation, fs_node a);
fs_node fs_graph_binary(fs_graph *graph, fs_operation operation, fs_node a, fs_node b);
fs_node fs_graph_choose(fs_graph *graph, fs_node condition, fs_node first, fs_node second);
fs_node fs_graph_mix(fs_graph *graph, fs_node share, fs_node first, fs_node second);
fs_node fs_graph_scaled(fs_graph *graph, double factor, fs_node node);
fs_node fs_graph_call(fs_graph *graph, const fs_routine *routine, fs_node a, fs_node b);
/* Adds a term of the graph `from`, which may be this one, with `density` in the place of u. */
fs_node fs_graph_copy(fs_graph *graph, const fs_graph *from, fs_node term, fs_node density);

/* Adds a term with `part` replaced. If that is by 0, a product with it is 0, whatever the rest. */
fs_node fs_graph_replace(fs_graph *graph, fs_node term, fs_node part, fs_node replacement);

static inline bool fs_depends(const fs_graph *graph, fs_node node, int on)
{
    return (graph->nodes[node].depends & on) != 0;
}

static inline bool fs_is_switch(fs_operation operation)
{
    return operation >= FS_OP_FLOOR && operation <= FS_OP_EQUAL;
}

/* Marks the nodes that a term is made of, and itself. There must be room for those up to it. */
void fs_graph_mark_parts(const fs_graph *graph, fs_node term, bool *is_part);
/* Whether `part` is one of the nodes that a term is made of. */
bool fs_graph_holds(const fs_graph *graph, fs_node term, fs_node part);
/* Whether it names a variable from `first` up to `end`. */
bool fs_graph_names(const fs_graph *graph, fs_node term, int first, int end);
/* Whether it is a u + b u^2 by its form, where a and b do not depend on u. */
bool fs_graph_is_logistic(const fs_graph *graph, fs_node term);

typedef struct {
    double x, y, u, t;
} fs_site;

double fs_operate(fs_operation operation, double a, double b, double c);
/* Of a node that has operands, from their values. */
double fs_graph_result(const fs_graph *graph, const fs_term_node *node, double a, double b,
                       double c);
/* Fills in the values of the nodes up to `last`, and returns that one's. They need room for all. */
double fs_graph_evaluate(const fs_graph *graph, fs_node last, fs_site site, double *values);
/* The same with values for the variables, which are otherwise 0. */
double fs_graph_evaluate_with(const fs_graph *graph, fs_node last, fs_site site,
                              const double *variables, double *values);
/* Evaluates on one smooth branch: each switch, min and max is as it is among `branches`. */
void fs_graph_continue(const fs_graph *graph, fs_node last, fs_site site, const double *branches,
                       double *values);
double fs_graph_at(const fs_graph *graph, fs_node node, fs_site site);

#endif

/* From the text of a formula to a graph. */
#ifndef FS_IO_GRAPH_READER_H
#define FS_IO_GRAPH_READER_H

#include "algebra/graph.h"
#include "io/formula.h"

/* A name stands for a node, or where that is -1, for a formula of the others. */
typedef struct {
    const char *name;
    fs_node node;
    const char *formula;
} fs_binding;

/* The text must have passed fs_formula_create. A constant of the scope hides a binding. */
fs_status fs_graph_read(fs_graph *graph, const char *text, const fs_scope *scope,
                        const fs_binding *bindings, size_t count, fs_node *node, fs_error *error);

#endif

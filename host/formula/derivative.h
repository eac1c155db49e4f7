#ifndef FS_FORMULA_DERIVATIVE_H
#define FS_FORMULA_DERIVATIVE_H

#include "formula/graph.h"

/* Adds a term's derivative with respect to u. A jump counts for nothing. */
fs_node fs_graph_derivative(fs_graph *graph, fs_node term);

#endif

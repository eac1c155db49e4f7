#ifndef FS_FORMULA_IDENTITY_H
#define FS_FORMULA_IDENTITY_H

#include "formula/graph.h"

/* As fs_graph_binary. Round-off alone would decide between two terms that are equal by the rules of
 * arithmetic, as x t and t x / 3 + 2 t x / 3 are, so then one of them stands on both sides. */
fs_node fs_graph_compare(fs_graph *graph, fs_operation comparison, fs_node a, fs_node b);

#endif

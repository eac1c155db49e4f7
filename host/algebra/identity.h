#ifndef FS_ALGEBRA_IDENTITY_H
#define FS_ALGEBRA_IDENTITY_H

#include "algebra/graph.h"

/* Whether two terms are equal by the rules of arithmetic, as x t and t x / 3 + 2 t x / 3 are.
 * Round-off alone would decide a comparison of them. */
bool fs_are_identical(const fs_graph *graph, fs_node a, fs_node b);

#endif

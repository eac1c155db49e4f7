/* From a graph to the programs that the kernels evaluate (kernels/formula/evaluator.h). They read
 * two buffers: the code, and the numbers, which are the value of each node, and then the maps. */
#ifndef FS_FORMULA_COMPILE_H
#define FS_FORMULA_COMPILE_H

#include "formula/graph.h"
#include "shared/values.h"

enum { FS_MOST_VARIABLES = 96 };

/* A variable gets a plane when a program first reads it. */
typedef struct {
    fs_instruction *lines; /* release with free */
    size_t count, capacity;
    int plane_after[FS_MOST_VARIABLES]; /* 1 more than its own, so 0 for none */
    int plane_count;
} fs_code;

enum { FS_MOST_LAYERS = 8 };

/* Terms of place alone, which are evaluated once and stored. */
typedef struct {
    fs_node nodes[FS_MOST_LAYERS];
    int count;
} fs_layers;

/* Of a map among the numbers. The index of no map gives their count. */
size_t fs_first_number_of(const fs_graph *graph, int map);

/* Adds a program for two terms, which may be the same, once the graph is complete. Unless `layers`
 * is NULL, it reads what it can from them, and adds to them. */
fs_status fs_compile(const fs_graph *graph, fs_node first, fs_node second, fs_layers *layers,
                     fs_code *code, fs_program *program, fs_error *error);

#endif

#include "formula/sampler.h"

#include <stdlib.h>
#include <string.h>

/* Of one node at so many places (x, y), from the `values` there of the nodes before it. */
static void evaluate_node(const fs_graph *graph, fs_node node, double *const *values,
                          const double *x, double y, int count)
{
    const fs_term_node *term = &graph->nodes[node];
    const double *a = values[term->a];
    const double *b = values[term->b];
    const double *c = values[term->c];
    double *to = values[node];
#define OPERATION(value)                                                                           \
    for (int m = 0; m < count; ++m) {                                                              \
        to[m] = (value);                                                                           \
    }                                                                                              \
    break
    switch (term->operation) {
    case FS_OP_MAP:
        OPERATION(fs_map_at(&graph->maps->items[(int)term->number], x[m], y));
    case FS_OP_ADD:
        OPERATION(a[m] + b[m]);
    case FS_OP_SUBTRACT:
        OPERATION(a[m] - b[m]);
    case FS_OP_MULTIPLY:
        OPERATION(a[m] * b[m]);
    case FS_OP_DIVIDE:
        OPERATION(a[m] / b[m]);
    default:
        OPERATION(fs_graph_result(graph, term, a[m], b[m], c[m]));
    }
}

static void fill_columns(const fs_sampler *sampler, int columns)
{
    const fs_graph *graph = &sampler->formula->graph;
    double values[graph->count];
    for (int i = 0; i < columns; ++i) {
        fs_graph_evaluate(graph, graph->count - 1, (fs_site){.x = i * sampler->spacing}, values);
        for (fs_node node = 0; node < graph->count; ++node) {
            if (sampler->of_x[node] != NULL) {
                sampler->of_x[node][i] = values[node];
            }
        }
    }
}

fs_status fs_sampler_begin(const fs_formula *formula, int columns, double spacing,
                           fs_sampler *sampler, fs_error *error)
{
    const fs_graph *graph = &formula->graph;
    *sampler = (fs_sampler){formula, spacing, calloc((size_t)graph->count, sizeof(double *))};
    if (sampler->of_x == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    for (fs_node node = graph->count - 1; node >= FS_NODE_X; --node) {
        if (graph->nodes[node].depends == FS_OF_X) {
            sampler->of_x[node] = malloc((size_t)columns * sizeof(double));
            if (sampler->of_x[node] == NULL) {
                return FS_OUT_OF_MEMORY(error);
            }
        }
    }
    fill_columns(sampler, columns);
    return FS_OK;
}

static int least_of(int a, int b)
{
    return a < b ? a : b;
}

void fs_sample_span(const fs_sampler *sampler, int j, int first, int end, double *row)
{
    const int longest_batch = 64;
    const fs_graph *graph = &sampler->formula->graph;
    const int batch = least_of(least_of(longest_batch, end - first), FS_MOST_NODES / graph->count);
    const double y = j * sampler->spacing;
    double batches[graph->count][batch];
    double *values[graph->count];
    double at_wall[graph->count];
    fs_graph_evaluate(graph, graph->count - 1, (fs_site){.y = y}, at_wall);
    for (fs_node node = 0; node < graph->count; ++node) {
        values[node] = batches[node];
        for (int m = 0; m < batch && !fs_depends(graph, node, FS_OF_X); ++m) {
            batches[node][m] = at_wall[node];
        }
    }
    for (int i = first; i < end; i += batch) {
        const int count = least_of(batch, end - i);
        for (fs_node node = 0; node < graph->count; ++node) {
            if (sampler->of_x[node] != NULL) {
                values[node] = sampler->of_x[node] + i;
            } else if (fs_depends(graph, node, FS_OF_X)) {
                evaluate_node(graph, node, values, sampler->of_x[FS_NODE_X] + i, y, count);
            }
        }
        memcpy(row + i, values[sampler->formula->root], (size_t)count * sizeof *row);
    }
}

void fs_sampler_free(fs_sampler *sampler)
{
    for (fs_node node = 0; sampler->of_x != NULL && node < sampler->formula->graph.count; ++node) {
        free(sampler->of_x[node]);
    }
    free(sampler->of_x);
    sampler->of_x = NULL;
}

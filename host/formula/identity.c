/* Two rational functions that agree at arbitrary arguments are the same. Every part of a term but
 * its sums, products and quotients counts as such an argument. */
#include "formula/identity.h"

#include <float.h>
#include <math.h>

/* A value, and a bound on its round-off in units of the machine's. */
typedef struct {
    double value, error;
} rounded;

/* From 1e-12 to 1e12, so that no term hides behind a larger one in every trial. */
static double arbitrary(fs_node node, int trial)
{
    const double share = fmod(0.7548776662 * node * (trial + 1) + 0.5698402910 * trial, 1);
    return pow(10, trial == 0 ? share : 24 * share - 12);
}

static rounded rounded_at(const fs_graph *graph, fs_node node, int trial, const rounded *known)
{
    const fs_term_node *term = &graph->nodes[node];
    if (term->operation < FS_OP_ADD || term->operation > FS_OP_DIVIDE) {
        return term->operation == FS_OP_NUMBER ? (rounded){term->number, fabs(term->number)}
                                               : (rounded){arbitrary(node, trial), 0};
    }
    const rounded a = known[term->a];
    const rounded b = known[term->b];
    const double value = fs_operate(term->operation, a.value, b.value, 0);
    const double product = a.error * fabs(b.value) + b.error * fabs(a.value);
    return (rounded){value, fabs(value) + (term->operation == FS_OP_MULTIPLY ? product
                                           : term->operation == FS_OP_DIVIDE
                                               ? product / (b.value * b.value)
                                               : a.error + b.error)};
}

static bool are_identical(const fs_graph *graph, fs_node a, fs_node b)
{
    const int trials = 24;
    bool agree = fs_depends(graph, a, ~0) || fs_depends(graph, b, ~0);
    rounded known[graph->count];
    for (int trial = 0; agree && trial < trials; ++trial) {
        for (fs_node node = 0; node <= a || node <= b; ++node) {
            known[node] = rounded_at(graph, node, trial, known);
        }
        const double bound = DBL_EPSILON * (known[a].error + known[b].error);
        agree = isfinite(bound) ? fabs(known[a].value - known[b].value) <= bound : trial > 0;
    }
    return agree;
}

fs_node fs_graph_compare(fs_graph *graph, fs_operation comparison, fs_node a, fs_node b)
{
    if (are_identical(graph, a, b)) {
        a = b = (graph->nodes[b].depends & ~graph->nodes[a].depends) == 0 ? a : b;
    }
    return fs_graph_binary(graph, comparison, a, b);
}

#include "algebra/graph.h"

#include <math.h>

void fs_graph_begin(fs_graph *graph, const fs_maps *maps)
{
    graph->nodes[0] = (fs_term_node){.operation = FS_OP_NUMBER};
    graph->count = 1;
    graph->has_overflowed = false;
    graph->maps = maps;
}

static fs_node add(fs_graph *graph, fs_term_node node)
{
    for (fs_node k = 0; k < graph->count; ++k) {
        const fs_term_node *own = &graph->nodes[k];
        if (own->operation == node.operation && own->a == node.a && own->b == node.b &&
            own->c == node.c && own->number == node.number) {
            return k;
        }
    }
    if (graph->count == FS_MOST_NODES) {
        graph->has_overflowed = true;
        return 0;
    }
    graph->nodes[graph->count] = node;
    return graph->count++;
}

fs_node fs_graph_number(fs_graph *graph, double value)
{
    return add(graph, (fs_term_node){.operation = FS_OP_NUMBER, .number = value});
}

fs_node fs_graph_input(fs_graph *graph, fs_operation input)
{
    return add(graph, (fs_term_node){.operation = input, .depends = 1 << input});
}

fs_node fs_graph_map(fs_graph *graph, int index)
{
    return add(graph,
               (fs_term_node){.operation = FS_OP_MAP, .number = index, .depends = FS_OF_PLACE});
}

static bool is_number(const fs_graph *graph, fs_node node, double value)
{
    return graph->nodes[node].depends == 0 && graph->nodes[node].number == value;
}

static fs_node combine(fs_graph *graph, fs_operation operation, fs_node a, fs_node b, fs_node c)
{
    const fs_term_node *nodes = graph->nodes;
    const int depends = nodes[a].depends | nodes[b].depends | nodes[c].depends;
    if (depends == 0) {
        return fs_graph_number(
            graph, fs_operate(operation, nodes[a].number, nodes[b].number, nodes[c].number));
    }
    if (operation == FS_OP_CHOOSE && nodes[a].depends == 0) {
        return nodes[a].number != 0 ? b : c;
    }
    const bool is_sum = operation == FS_OP_ADD || operation == FS_OP_SUBTRACT;
    const bool is_product = operation == FS_OP_MULTIPLY || operation == FS_OP_DIVIDE;
    const bool commutes = operation == FS_OP_ADD || operation == FS_OP_MULTIPLY;
    if ((is_sum || is_product) && is_number(graph, b, is_product)) {
        return a;
    }
    return commutes && is_number(graph, a, is_product)
               ? b
               : add(graph, (fs_term_node){operation, a, b, c, 0, depends});
}

fs_node fs_graph_unary(fs_graph *graph, fs_operation operation, fs_node a)
{
    return combine(graph, operation, a, 0, 0);
}

/* By squaring, which is quicker than a logarithm, and exact. */
static fs_node whole_power(fs_graph *graph, fs_node base, int exponent)
{
    if (exponent <= 0) {
        const fs_node one = fs_graph_number(graph, 1);
        return exponent == 0
                   ? one
                   : combine(graph, FS_OP_DIVIDE, one, whole_power(graph, base, -exponent), 0);
    }
    const fs_node root = whole_power(graph, base, exponent / 2);
    const fs_node even = combine(graph, FS_OP_MULTIPLY, root, root, 0);
    return exponent % 2 == 0 ? even : combine(graph, FS_OP_MULTIPLY, even, base, 0);
}

fs_node fs_graph_binary(fs_graph *graph, fs_operation operation, fs_node a, fs_node b)
{
    const double most_exponent = 16;
    const double exponent =
        operation == FS_OP_POWER && graph->nodes[b].depends == 0 ? graph->nodes[b].number : NAN;
    if (exponent == floor(exponent) && fabs(exponent) <= most_exponent) {
        return whole_power(graph, a, (int)exponent);
    }
    return combine(graph, operation, a, b, 0);
}

fs_node fs_graph_choose(fs_graph *graph, fs_node condition, fs_node first, fs_node second)
{
    return combine(graph, FS_OP_CHOOSE, condition, first, second);
}

fs_node fs_graph_scaled(fs_graph *graph, double factor, fs_node node)
{
    return combine(graph, FS_OP_MULTIPLY, fs_graph_number(graph, factor), node, 0);
}

static fs_node substitute(fs_graph *graph, fs_node term, fs_node density, fs_node *done)
{
    const fs_term_node own = graph->nodes[term];
    if ((own.depends & FS_OF_U) == 0 || own.operation == FS_OP_U) {
        return own.operation == FS_OP_U ? density : term;
    }
    if (done[term] == 0) {
        const fs_node a = substitute(graph, own.a, density, done);
        const fs_node b = substitute(graph, own.b, density, done);
        done[term] = combine(graph, own.operation, a, b, substitute(graph, own.c, density, done));
    }
    return done[term];
}

fs_node fs_graph_at_density(fs_graph *graph, fs_node term, fs_node density)
{
    fs_node done[FS_MOST_NODES] = {0};
    return substitute(graph, term, density, done);
}

bool fs_graph_holds(const fs_graph *graph, fs_node term, fs_node part)
{
    bool holds[FS_MOST_NODES] = {false};
    for (fs_node node = part; node <= term; ++node) {
        const fs_term_node *own = &graph->nodes[node];
        holds[node] = node == part || holds[own->a] || holds[own->b] || holds[own->c];
    }
    return holds[term];
}

/* The least and the greatest power of u in a polynomial. */
typedef struct {
    float low, high;
} powers;

static powers powers_of(const fs_graph *graph, fs_node node, const powers *known)
{
    const powers of_nothing = {INFINITY, 0};
    const powers of_no_polynomial = {0, INFINITY};
    const fs_term_node *own = &graph->nodes[node];
    if (!fs_depends(graph, node, FS_OF_U)) {
        return node == 0 ? of_nothing : (powers){0, 0};
    }
    const powers a = known[own->a];
    const powers b = known[own->b];
    const powers c = known[own->c];
    switch (own->operation) {
    case FS_OP_U:
        return (powers){1, 1};
    case FS_OP_ADD:
    case FS_OP_SUBTRACT:
        return (powers){fminf(a.low, b.low), fmaxf(a.high, b.high)};
    case FS_OP_MULTIPLY:
        return (powers){a.low + b.low, a.high + b.high};
    case FS_OP_DIVIDE:
        return b.high == 0 ? a : of_no_polynomial;
    case FS_OP_CHOOSE:
        return a.high == 0 ? (powers){fminf(b.low, c.low), fmaxf(b.high, c.high)}
                           : of_no_polynomial;
    default:
        return of_no_polynomial;
    }
}

bool fs_graph_is_logistic(const fs_graph *graph, fs_node term)
{
    powers known[FS_MOST_NODES] = {{0, 0}};
    for (fs_node node = 0; node <= term; ++node) {
        known[node] = powers_of(graph, node, known);
    }
    return known[term].low >= 1 && known[term].high <= 2;
}

double fs_operate(fs_operation operation, double a, double b, double c)
{
    static double (*const unary[])(double) = {
        [FS_OP_SQRT] = sqrt, [FS_OP_EXP] = exp,     [FS_OP_EXPM1] = expm1,
        [FS_OP_LOG] = log,   [FS_OP_LOG1P] = log1p, [FS_OP_SIN] = sin,
        [FS_OP_COS] = cos,   [FS_OP_ERFC] = erfc,   [FS_OP_FLOOR] = floor};
    switch (operation) {
    case FS_OP_IS_FINITE:
        return isfinite(a) != 0;
    case FS_OP_LESS:
        return a < b;
    case FS_OP_LESS_OR_EQUAL:
        return a <= b;
    case FS_OP_EQUAL:
        return a == b;
    case FS_OP_ADD:
        return a + b;
    case FS_OP_SUBTRACT:
        return a - b;
    case FS_OP_MULTIPLY:
        return a * b;
    case FS_OP_DIVIDE:
        return a / b;
    case FS_OP_MIN:
        return b < a ? b : a;
    case FS_OP_MAX:
        return b > a ? b : a;
    case FS_OP_POWER:
        return pow(a, b);
    case FS_OP_ATAN2:
        return atan2(a, b);
    case FS_OP_CHOOSE:
        return a != 0 ? b : c;
    default:
        return operation >= FS_OP_SQRT ? unary[operation](a) : NAN;
    }
}

static double value_of(const fs_graph *graph, const fs_term_node *own, fs_site site,
                       const double *values)
{
    const double inputs[] = {site.x, site.y, site.u, site.t};
    return own->operation <= FS_OP_T        ? inputs[own->operation]
           : own->operation == FS_OP_NUMBER ? own->number
           : own->operation == FS_OP_MAP
               ? fs_map_at(&graph->maps->items[(int)own->number], site.x, site.y)
               : fs_operate(own->operation, values[own->a], values[own->b], values[own->c]);
}

double fs_graph_evaluate(const fs_graph *graph, fs_node last, fs_site site, double *values)
{
    values[0] = 0;
    for (fs_node node = 1; node <= last; ++node) {
        values[node] = value_of(graph, &graph->nodes[node], site, values);
    }
    return values[last];
}

void fs_graph_continue(const fs_graph *graph, fs_node last, fs_site site, const double *branches,
                       double *values)
{
    values[0] = 0;
    for (fs_node node = 1; node <= last; ++node) {
        const fs_term_node *own = &graph->nodes[node];
        values[node] = fs_is_switch(own->operation) ? branches[node]
                       : own->operation == FS_OP_MIN || own->operation == FS_OP_MAX
                           ? values[branches[node] == branches[own->a] ? own->a : own->b]
                           : value_of(graph, own, site, values);
    }
}

double fs_graph_at(const fs_graph *graph, fs_node node, fs_site site)
{
    double values[FS_MOST_NODES];
    return fs_graph_evaluate(graph, node, site, values);
}

#include "formula/graph.h"

#include "base/system.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static fs_node add(fs_graph *graph, fs_term_node node)
{
    for (fs_node k = node.a > node.b ? node.a : node.b; k < graph->count; ++k) {
        const fs_term_node *known = &graph->nodes[k];
        if (known->operation == node.operation && known->a == node.a && known->b == node.b &&
            known->c == node.c && known->number == node.number && known->routine == node.routine) {
            return k;
        }
    }
    if (graph->count == FS_MOST_NODES ||
        fs_reserve(&graph->nodes, &graph->capacity, (size_t)graph->count + 1, sizeof node, NULL) !=
            FS_OK) {
        graph->has_overflowed = true;
        return 0;
    }
    graph->nodes[graph->count] = node;
    return graph->count++;
}

fs_status fs_graph_begin(fs_graph *graph, const fs_maps *maps, fs_error *error)
{
    *graph = (fs_graph){.maps = maps};
    fs_graph_number(graph, 0);
    for (fs_operation input = FS_OP_X; input <= FS_OP_T; ++input) {
        add(graph, (fs_term_node){.operation = input, .depends = 1 << input});
    }
    return graph->has_overflowed ? FS_OUT_OF_MEMORY(error) : FS_OK;
}

void fs_graph_free(fs_graph *graph)
{
    free(graph->nodes);
    graph->nodes = NULL;
}

fs_status fs_graph_check_size(const fs_graph *graph, fs_error *error)
{
    return graph->has_overflowed
               ? FS_REFUSE(error, "the formulas are too long; give a part of them as a map")
               : FS_OK;
}

fs_node fs_graph_number(fs_graph *graph, double value)
{
    return add(graph, (fs_term_node){.operation = FS_OP_NUMBER, .number = value});
}

fs_node fs_graph_map(fs_graph *graph, int index)
{
    return add(graph,
               (fs_term_node){.operation = FS_OP_MAP, .number = index, .depends = FS_OF_PLACE});
}

fs_node fs_graph_variable(fs_graph *graph, int index, int depends)
{
    return add(graph,
               (fs_term_node){.operation = FS_OP_VARIABLE, .number = index, .depends = depends});
}

static bool is_number(const fs_graph *graph, fs_node node, double value)
{
    return graph->nodes[node].depends == 0 && graph->nodes[node].number == value;
}

double fs_graph_result(const fs_graph *graph, const fs_term_node *node, double a, double b,
                       double c)
{
    return node->operation == FS_OP_CURVE  ? fs_curve_at(&graph->maps->items[(int)node->number], a)
           : node->routine == NULL         ? fs_operate(node->operation, a, b, c)
           : node->routine->of_one != NULL ? node->routine->of_one(a)
                                           : node->routine->of_two(a, b);
}

/* Adds an operation, unless it is constant or changes nothing. */
static fs_node combine(fs_graph *graph, fs_term_node node)
{
    const fs_operation operation = node.operation;
    const fs_term_node a = graph->nodes[node.a];
    const fs_term_node b = graph->nodes[node.b];
    const fs_term_node c = graph->nodes[node.c];
    node.depends = a.depends | b.depends | c.depends;
    node.height = 1 + (int)fmax(a.height, fmax(b.height, c.height));
    if (node.depends == 0) {
        return fs_graph_number(graph, fs_graph_result(graph, &node, a.number, b.number, c.number));
    }
    if (operation == FS_OP_CHOOSE && a.depends == 0) {
        return a.number != 0 ? node.b : node.c;
    }
    if (operation == FS_OP_MIX && node.b == node.c) {
        return node.b;
    }
    const bool is_sum = operation == FS_OP_ADD || operation == FS_OP_SUBTRACT;
    const bool is_product = operation == FS_OP_MULTIPLY || operation == FS_OP_DIVIDE;
    const bool commutes = operation == FS_OP_ADD || operation == FS_OP_MULTIPLY;
    if ((is_sum || is_product) && is_number(graph, node.b, is_product)) {
        return node.a;
    }
    return commutes && is_number(graph, node.a, is_product) ? node.b : add(graph, node);
}

fs_node fs_graph_curve(fs_graph *graph, int index, fs_node place)
{
    return combine(graph, (fs_term_node){FS_OP_CURVE, .a = place, .number = index});
}

fs_node fs_graph_unary(fs_graph *graph, fs_operation operation, fs_node a)
{
    return combine(graph, (fs_term_node){operation, .a = a});
}

/* By squaring, which is quicker than a logarithm, and exact. */
static fs_node whole_power(fs_graph *graph, fs_node base, int exponent)
{
    if (exponent <= 0) {
        const fs_node one = fs_graph_number(graph, 1);
        return exponent == 0
                   ? one
                   : fs_graph_binary(graph, FS_OP_DIVIDE, one, whole_power(graph, base, -exponent));
    }
    const fs_node root = whole_power(graph, base, exponent / 2);
    const fs_node even = fs_graph_binary(graph, FS_OP_MULTIPLY, root, root);
    return exponent % 2 == 0 ? even : fs_graph_binary(graph, FS_OP_MULTIPLY, even, base);
}

fs_node fs_graph_binary(fs_graph *graph, fs_operation operation, fs_node a, fs_node b)
{
    const double most_exponent = 16;
    const double exponent =
        operation == FS_OP_POWER && graph->nodes[b].depends == 0 ? graph->nodes[b].number : NAN;
    if (exponent == floor(exponent) && fabs(exponent) <= most_exponent &&
        fs_depends(graph, a, ~0)) {
        return whole_power(graph, a, (int)exponent);
    }
    return combine(graph, (fs_term_node){operation, .a = a, .b = b});
}

fs_node fs_graph_choose(fs_graph *graph, fs_node condition, fs_node first, fs_node second)
{
    return combine(graph, (fs_term_node){FS_OP_CHOOSE, .a = condition, .b = first, .c = second});
}

fs_node fs_graph_mix(fs_graph *graph, fs_node share, fs_node first, fs_node second)
{
    return combine(graph, (fs_term_node){FS_OP_MIX, .a = share, .b = first, .c = second});
}

fs_node fs_graph_scaled(fs_graph *graph, double factor, fs_node node)
{
    return fs_graph_binary(graph, FS_OP_MULTIPLY, fs_graph_number(graph, factor), node);
}

fs_node fs_graph_call(fs_graph *graph, const fs_routine *routine, fs_node a, fs_node b)
{
    return combine(graph, (fs_term_node){FS_OP_CALL, .a = a, .b = b, .routine = routine});
}

void fs_graph_mark_parts(const fs_graph *graph, fs_node term, bool *is_part)
{
    memset(is_part, false, (size_t)term);
    is_part[term] = true;
    for (fs_node node = term; node > 0; --node) {
        const fs_term_node *part = &graph->nodes[node];
        if (is_part[node]) {
            is_part[part->a] = is_part[part->b] = is_part[part->c] = true;
        }
    }
}

static bool vanishes(fs_term_node node)
{
    return (node.operation == FS_OP_MULTIPLY && (node.a == 0 || node.b == 0)) ||
           (node.operation == FS_OP_DIVIDE && node.a == 0);
}

static fs_node rewrite(fs_graph *graph, const fs_graph *from, fs_node term, fs_node old,
                       fs_node replacement)
{
    bool is_part[term + 1];
    fs_node copies[term + 1];
    fs_graph_mark_parts(from, term, is_part);
    for (fs_node node = 0; node <= term; ++node) {
        fs_term_node part = from->nodes[node];
        copies[node] = node == old ? replacement : node;
        if (is_part[node] && node >= FS_FIRST_NODE && node != old) {
            part.a = copies[part.a], part.b = copies[part.b], part.c = copies[part.c];
            copies[node] = part.height == 0                     ? add(graph, part)
                           : replacement == 0 && vanishes(part) ? 0
                                                                : combine(graph, part);
        }
    }
    return copies[term];
}

fs_node fs_graph_copy(fs_graph *graph, const fs_graph *from, fs_node term, fs_node density)
{
    return rewrite(graph, from, term, FS_NODE_U, density);
}

fs_node fs_graph_replace(fs_graph *graph, fs_node term, fs_node part, fs_node replacement)
{
    return fs_graph_holds(graph, term, part) ? rewrite(graph, graph, term, part, replacement)
                                             : term;
}

bool fs_graph_holds(const fs_graph *graph, fs_node term, fs_node part)
{
    bool is_part[term + 1];
    fs_graph_mark_parts(graph, term, is_part);
    return part <= term && is_part[part];
}

bool fs_graph_names(const fs_graph *graph, fs_node term, int first, int end)
{
    bool is_part[term + 1];
    fs_graph_mark_parts(graph, term, is_part);
    bool is_named = false;
    for (fs_node node = 0; node <= term; ++node) {
        const fs_term_node *part = &graph->nodes[node];
        is_named = is_named || (is_part[node] && part->operation == FS_OP_VARIABLE &&
                                part->number >= first && part->number < end);
    }
    return is_named;
}

/* The least and the greatest power of u in a polynomial. */
typedef struct {
    float low, high;
} powers;

static powers powers_of(const fs_graph *graph, fs_node node, const powers *known)
{
    const powers of_nothing = {INFINITY, 0};
    const powers of_no_polynomial = {0, INFINITY};
    const fs_term_node *term = &graph->nodes[node];
    if (!fs_depends(graph, node, FS_OF_U)) {
        return node == 0 ? of_nothing : (powers){0, 0};
    }
    const powers a = known[term->a];
    const powers b = known[term->b];
    const powers c = known[term->c];
    switch (term->operation) {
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
    powers known[term + 1];
    for (fs_node node = 0; node <= term; ++node) {
        known[node] = powers_of(graph, node, known);
    }
    return known[term].low >= 1 && known[term].high <= 2;
}

double fs_operate(fs_operation operation, double a, double b, double c)
{
    static double (*const unary[])(double) = {
        [FS_OP_SQRT] = sqrt,   [FS_OP_EXP] = exp,   [FS_OP_EXPM1] = expm1, [FS_OP_LOG] = log,
        [FS_OP_LOG1P] = log1p, [FS_OP_SIN] = sin,   [FS_OP_COS] = cos,     [FS_OP_TANH] = tanh,
        [FS_OP_ERF] = erf,     [FS_OP_ERFC] = erfc, [FS_OP_FLOOR] = floor};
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
    case FS_OP_MIX:
        return a == 1 ? b : a == 0 ? c : c + a * (b - c);
    default:
        return operation >= FS_OP_SQRT ? unary[operation](a) : NAN;
    }
}

static inline double value_of(const fs_graph *graph, const fs_term_node *node, fs_site site,
                              const double *values)
{
    return node->operation == FS_OP_NUMBER ? node->number
           : node->operation == FS_OP_MAP
               ? fs_map_at(&graph->maps->items[(int)node->number], site.x, site.y)
               : fs_graph_result(graph, node, values[node->a], values[node->b], values[node->c]);
}

double fs_graph_evaluate_with(const fs_graph *graph, fs_node last, fs_site site,
                              const double *variables, double *values)
{
    memcpy(values, (const double[]){0, site.x, site.y, site.u, site.t},
           FS_FIRST_NODE * sizeof *values);
    for (fs_node node = FS_FIRST_NODE; node <= last; ++node) {
        const fs_term_node *term = &graph->nodes[node];
        values[node] = term->operation != FS_OP_VARIABLE ? value_of(graph, term, site, values)
                       : variables != NULL               ? variables[(int)term->number]
                                                         : 0;
    }
    return values[last];
}

double fs_graph_evaluate(const fs_graph *graph, fs_node last, fs_site site, double *values)
{
    return fs_graph_evaluate_with(graph, last, site, NULL, values);
}

void fs_graph_continue(const fs_graph *graph, fs_node last, fs_site site, const double *branches,
                       double *values)
{
    fs_graph_evaluate(graph, 0, site, values);
    for (fs_node node = FS_FIRST_NODE; node <= last; ++node) {
        const fs_term_node *term = &graph->nodes[node];
        values[node] = fs_is_switch(term->operation) ? branches[node]
                       : term->operation == FS_OP_MIN || term->operation == FS_OP_MAX
                           ? values[branches[node] == branches[term->a] ? term->a : term->b]
                           : value_of(graph, term, site, values);
    }
}

double fs_graph_at(const fs_graph *graph, fs_node node, fs_site site)
{
    double values[graph->count];
    return fs_graph_evaluate(graph, node, site, values);
}

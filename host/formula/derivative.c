#include "formula/derivative.h"

#include "formula/parser.h"

/* Of a node with respect to its first operand or its second. In each formula c is the node. */
static const char *partial_of(fs_operation operation, bool is_second)
{
    static const char *const partials[FS_OP_CALL][2] = {
        [FS_OP_SQRT] = {"0.5/c"},
        [FS_OP_EXP] = {"c"},
        [FS_OP_EXPM1] = {"c+1"},
        [FS_OP_LOG] = {"1/a"},
        [FS_OP_LOG1P] = {"1/(1+a)"},
        [FS_OP_SIN] = {"cos(a)"},
        [FS_OP_COS] = {"-sin(a)"},
        [FS_OP_TANH] = {"1-c^2"},
        [FS_OP_ERF] = {"2/sqrt(pi)*exp(-a^2)"},
        [FS_OP_ERFC] = {"-2/sqrt(pi)*exp(-a^2)"},
        [FS_OP_ADD] = {"1", "1"},
        [FS_OP_SUBTRACT] = {"1", "-1"},
        [FS_OP_MULTIPLY] = {"b", "a"},
        [FS_OP_DIVIDE] = {"1/b", "-c/b"},
        [FS_OP_POWER] = {"b*a^(b-1)", "c*log(a)"},
        [FS_OP_ATAN2] = {"b/(a^2+b^2)", "-a/(a^2+b^2)"}};
    return partials[operation][is_second];
}

static fs_node derivative_of(fs_graph *graph, fs_node node, const fs_node *known)
{
    const fs_term_node term = graph->nodes[node];
    switch (term.operation) {
    case FS_OP_U:
        return fs_graph_number(graph, 1);
    case FS_OP_CHOOSE:
        return fs_graph_choose(graph, term.a, known[term.b], known[term.c]);
    case FS_OP_MIN:
        return fs_graph_choose(graph, fs_graph_binary(graph, FS_OP_LESS, term.b, term.a),
                               known[term.b], known[term.a]);
    case FS_OP_MAX:
        return fs_graph_choose(graph, fs_graph_binary(graph, FS_OP_LESS, term.a, term.b),
                               known[term.b], known[term.a]);
    case FS_OP_MIX: {
        const fs_node within = fs_graph_mix(graph, term.a, known[term.b], known[term.c]);
        const fs_node of_share =
            known[term.a] == 0 ? 0 : fs_expand(graph, "a?a*(b-c):0", known[term.a], term.b, term.c);
        return fs_graph_binary(graph, FS_OP_ADD, within, of_share);
    }
    default:
        break;
    }
    fs_node sum = 0;
    for (int is_second = 0; is_second < 2; ++is_second) {
        const fs_node inner = known[is_second ? term.b : term.a];
        const char *partial = partial_of(term.operation, is_second);
        if (inner != 0 && partial != NULL) {
            sum = fs_expand(graph, "a+b*c", sum, fs_expand(graph, partial, term.a, term.b, node),
                            inner);
        }
    }
    return sum;
}

fs_node fs_graph_derivative(fs_graph *graph, fs_node term)
{
    bool is_part[term + 1];
    fs_node known[term + 1];
    fs_graph_mark_parts(graph, term, is_part);
    for (fs_node node = 0; node <= term; ++node) {
        known[node] = is_part[node] && fs_depends(graph, node, FS_OF_U)
                          ? derivative_of(graph, node, known)
                          : 0;
    }
    return known[term];
}

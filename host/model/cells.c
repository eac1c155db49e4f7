#include "model/cells.h"

#include "formula/derivative.h"

fs_node fs_on_side(const fs_model *model, fs_node term, int side)
{
    fs_graph *graph = &model->terms->graph;
    term = fs_graph_replace(graph, term, fs_variable_of(graph, FS_VARIABLE_OCCUPIED),
                            fs_graph_number(graph, side == FS_INSIDE));
    for (int row = 0; row < model->count; ++row) {
        if (model->fields[row].side == !side) {
            term = fs_graph_replace(graph, term, fs_variable_of(graph, row), 0);
        }
    }
    return term;
}

/* Whether a part of a term lies under a root, a logarithm, a power or a fraction's bar. */
static bool is_delicate_in(const fs_graph *graph, fs_node term, fs_node part)
{
    bool is_part[term + 1];
    fs_graph_mark_parts(graph, term, is_part);
    for (fs_node node = part + 1; node <= term; ++node) {
        const fs_term_node *user = &graph->nodes[node];
        const fs_node operand = user->operation == FS_OP_DIVIDE ? user->b : user->a;
        const bool may_fail = user->operation == FS_OP_DIVIDE || user->operation == FS_OP_SQRT ||
                              user->operation == FS_OP_LOG || user->operation == FS_OP_LOG1P ||
                              user->operation == FS_OP_POWER;
        if (is_part[node] && may_fail && fs_graph_holds(graph, operand, part)) {
            return true;
        }
    }
    return false;
}

/* Where that field is 0, and the others are typical or 0 too. */
static bool fails_at_zero(const fs_model *model, fs_node term, int row)
{
    const fs_graph *graph = &model->terms->graph;
    double values[graph->count];
    double variables[FS_VARIABLES] = {0};
    bool fails = false;
    for (int pass = 0; pass < 2; ++pass) {
        const fs_site site = {0.37, 0.41, 0, 0.43};
        fails = fails || !isfinite(fs_graph_evaluate_with(graph, term, site, variables, values));
        for (int other = 0; other < model->count; ++other) {
            variables[other] = other == row ? 0 : model->fields[other].capacity / 1.618;
        }
    }
    return fails;
}

/* A floor above 0 could seed growth on empty ground, so only a term that needs one gets it. */
static fs_node floored(const fs_model *model, fs_node term, fs_node value, int row, double least)
{
    fs_graph *graph = &model->terms->graph;
    const double above = fails_at_zero(model, term, row) ? 1e-15 * model->fields[row].capacity : 0;
    return fs_expand(graph, "max(a,b+c)", value, fs_variable_of(graph, FS_VARIABLE_FLOOR + row),
                     fs_graph_number(graph, fmax(least, above)));
}

fs_node fs_safe_density(fs_ground ground, fs_node term, double least)
{
    return is_delicate_in(&ground.model->terms->graph, term, FS_NODE_U)
               ? floored(ground.model, term, FS_NODE_U, ground.row, least)
               : FS_NODE_U;
}

static fs_node with_safe_fields(const fs_model *model, fs_node term)
{
    fs_graph *graph = &model->terms->graph;
    for (int row = 0; row < model->count; ++row) {
        const fs_node field = fs_variable_of(graph, row);
        if (is_delicate_in(graph, term, field)) {
            term = fs_graph_replace(graph, term, field, floored(model, term, field, row, 0));
        }
    }
    return term;
}

static bool is_threshold(const fs_ground *ground, fs_node node)
{
    const fs_term_node *term = &ground->model->terms->graph.nodes[node];
    return (term->operation == FS_OP_LESS || term->operation == FS_OP_LESS_OR_EQUAL) &&
           (term->depends & ground->divisions) != 0;
}

/* The innermost that both terms hold, or 0. */
static fs_node shared_threshold(const fs_ground *ground, fs_node a, fs_node b)
{
    bool in_a[a + 1];
    bool in_b[b + 1];
    fs_graph_mark_parts(&ground->model->terms->graph, a, in_a);
    fs_graph_mark_parts(&ground->model->terms->graph, b, in_b);
    for (fs_node node = 1; node <= a && node <= b; ++node) {
        if (in_a[node] && in_b[node] && is_threshold(ground, node)) {
            return node;
        }
    }
    return 0;
}

/* Its index, once it is listed. */
static int list_threshold(const fs_ground *ground, fs_node gap)
{
    const fs_model *model = ground->model;
    fs_terms *terms = model->terms;
    fs_threshold found = {.gap = gap, .side = FS_EVERYWHERE};
    if (ground->row >= 0) {
        found.gap = fs_graph_replace(&terms->graph, gap, FS_NODE_U,
                                     fs_variable_of(&terms->graph, ground->row));
    }
    for (int row = 0; row < model->count; ++row) {
        const bool is_named = fs_graph_names(&terms->graph, found.gap, row, row + 1);
        found.side = is_named && model->fields[row].side != FS_EVERYWHERE ? model->fields[row].side
                                                                          : found.side;
    }
    int index = 0;
    while (index < terms->threshold_count && terms->thresholds[index].gap != found.gap) {
        ++index;
    }
    if (index == FS_MOST_THRESHOLDS) {
        terms->has_too_many_thresholds = true;
        return 0;
    }
    if (index == terms->threshold_count) {
        terms->thresholds[terms->threshold_count++] = found;
    }
    *(ground->row >= 0 ? &terms->thresholds[index].is_in_reaction
                       : &terms->thresholds[index].is_in_measure) = true;
    return index;
}

/* On level ground the comparison itself decides. But a steady field may lie level on its own
 * threshold, as oxygen does at 0, and Newton's method then needs a ramp as wide as what the
 * `whole` term's jump does to one node. It lies on the side where that term is larger. */
static fs_node share_of(const fs_ground *ground, fs_node threshold, fs_node whole)
{
    fs_graph *graph = &ground->model->terms->graph;
    const fs_node gap = fs_graph_binary(graph, FS_OP_SUBTRACT, graph->nodes[threshold].b,
                                        graph->nodes[threshold].a);
    const int first = FS_VARIABLE_CELLS + 2 * list_threshold(ground, gap);
    const fs_node width = fs_variable_of(graph, first + 1);
    const fs_node centred = fs_graph_binary(graph, FS_OP_ADD, gap, fs_variable_of(graph, first));
    const fs_field *own = ground->row >= 0 ? &ground->model->fields[ground->row] : NULL;
    if (own == NULL || !own->is_steady || !fs_depends(graph, gap, FS_OF_U)) {
        return fs_graph_choose(graph, width,
                               fs_expand(graph, "clip(0.5+a/b,0,1)", centred, width, 0), threshold);
    }
    const fs_node holding = fs_graph_replace(graph, whole, threshold, fs_graph_number(graph, 1));
    const fs_node failing = fs_graph_replace(graph, whole, threshold, 0);
    const fs_node jump = fs_graph_binary(graph, FS_OP_SUBTRACT, holding, failing);
    const fs_node least = fs_expand(graph, "abs(a*b)*c+1e-30", fs_graph_derivative(graph, gap),
                                    jump, fs_graph_number(graph, own->terms->cell_time));
    return fs_graph_choose(graph, fs_expand(graph, "abs(a)>abs(b)", holding, failing, 0),
                           fs_expand(graph, "clip((a+b/2)/max(b,c),0,1)", centred, width, least),
                           fs_expand(graph, "clip(1+(a-b/2)/max(b,c),0,1)", centred, width, least));
}

fs_node fs_with_floor(fs_graph *graph, fs_node term, int row)
{
    const fs_node value = fs_variable_of(graph, row);
    const fs_node least = fs_variable_of(graph, FS_VARIABLE_FLOOR + row);
    return fs_graph_replace(graph, term, value, fs_graph_binary(graph, FS_OP_MAX, value, least));
}

/* In a cell that the front cuts, a field's continuation may lie below 0, where the field does not.
 */
static fs_node with_floored_ends(const fs_ground *ground, fs_node term)
{
    const fs_model *model = ground->model;
    fs_graph *graph = &model->terms->graph;
    for (int row = 0; ground->floors_ends && !model->lacks_front && row < model->count; ++row) {
        term = fs_is_held_on_front(&model->fields[row]) ? fs_with_floor(graph, term, row) : term;
    }
    return term;
}

/* The mean of the term where a threshold holds and where it does not. Sums, and products of terms
 * that share no threshold, are taken part by part, which keeps the graph small. */
static fs_node with_shares(const fs_ground *ground, fs_node term, fs_node whole)
{
    fs_terms *terms = ground->model->terms;
    fs_graph *graph = &terms->graph;
    const fs_node threshold = shared_threshold(ground, term, term);
    if (threshold == 0 || graph->has_overflowed || terms->has_too_many_thresholds) {
        return with_floored_ends(ground, term);
    }
    const fs_term_node node = graph->nodes[term];
    if (node.operation == FS_OP_ADD || node.operation == FS_OP_SUBTRACT ||
        (node.operation == FS_OP_MULTIPLY && shared_threshold(ground, node.a, node.b) == 0) ||
        (node.operation == FS_OP_DIVIDE && shared_threshold(ground, node.b, node.b) == 0)) {
        const fs_node first = with_shares(ground, node.a, whole);
        return fs_graph_binary(graph, node.operation, first, with_shares(ground, node.b, whole));
    }
    const fs_node share = share_of(ground, threshold, whole);
    const fs_node holding = with_shares(
        ground, fs_graph_replace(graph, term, threshold, fs_graph_number(graph, 1)), whole);
    return fs_graph_mix(graph, share, holding,
                        with_shares(ground, fs_graph_replace(graph, term, threshold, 0), whole));
}

static fs_node over_side(const fs_ground *ground, fs_node term, int side)
{
    term = with_safe_fields(ground->model, fs_on_side(ground->model, term, side));
    return with_shares(ground, term, term);
}

fs_node fs_over_cell(fs_ground ground, fs_node term)
{
    fs_graph *graph = &ground.model->terms->graph;
    if (ground.side != FS_EVERYWHERE || ground.model->lacks_front) {
        return over_side(&ground, term, ground.side == FS_OUTSIDE ? FS_OUTSIDE : FS_INSIDE);
    }
    const fs_node inner = over_side(&ground, term, FS_INSIDE);
    const fs_node outer = over_side(&ground, term, FS_OUTSIDE);
    return fs_graph_mix(graph, fs_variable_of(graph, FS_VARIABLE_OCCUPIED), inner, outer);
}

fs_node fs_on_front(fs_ground ground, fs_node term)
{
    const fs_model *model = ground.model;
    fs_graph *graph = &model->terms->graph;
    term = fs_graph_replace(graph, term, fs_variable_of(graph, FS_VARIABLE_OCCUPIED),
                            fs_graph_number(graph, ground.side == FS_INSIDE));
    term = fs_graph_replace(graph, term, fs_variable_of(graph, ground.row), FS_NODE_U);
    for (int row = 0; row < model->count; ++row) {
        const fs_field *field = &model->fields[row];
        if (fs_is_held_on_front(field) && (field->is_declared || model->gamma == 0)) {
            const fs_node typed = field->terms->given[FS_TERM_ON_FRONT];
            term = fs_graph_replace(graph, term, fs_variable_of(graph, row),
                                    typed != 0 ? typed : fs_graph_number(graph, field->on_front));
        }
    }
    return with_safe_fields(model, term);
}

#include "model/coupling.h"

#include "formula/derivative.h"
#include "model/cells.h"

static fs_node with_own_variable(fs_graph *graph, fs_node term, int variable)
{
    return fs_graph_replace(graph, term, FS_NODE_U, fs_variable_of(graph, variable));
}

static bool names(const fs_graph *graph, const fs_field *field, int row)
{
    bool is_named = false;
    for (int k = 0; k < FS_KEYED_TERMS; ++k) {
        is_named = is_named || fs_graph_names(graph, field->terms->given[k], row, row + 1);
    }
    return is_named;
}

static bool compares_density(const fs_graph *graph, fs_node term)
{
    bool is_part[term + 1];
    fs_graph_mark_parts(graph, term, is_part);
    bool compares = false;
    for (fs_node node = 0; node <= term; ++node) {
        compares = compares || (is_part[node] && fs_is_switch(graph->nodes[node].operation) &&
                                fs_depends(graph, node, FS_OF_U));
    }
    return compares;
}

static void couple_reaction(fs_ground ground, fs_device_terms *nodes)
{
    const fs_model *model = ground.model;
    fs_graph *graph = &model->terms->graph;
    const fs_field *field = &model->fields[ground.row];
    fs_coupled_terms *coupled = &field->terms->coupled;
    const fs_node given = field->terms->given[FS_TERM_REACTION];
    ground.floors_ends = field->side == FS_EVERYWHERE;
    const fs_node sharp = fs_over_cell(ground, given);
    const fs_node sharp_slope = fs_graph_derivative(graph, sharp);
    ground.divisions = FS_OF_FIELDS | FS_OF_U;
    const fs_node rate = fs_over_cell(ground, given);
    const fs_node slope = fs_graph_derivative(graph, rate);
    const fs_node safe =
        fs_safe_density(ground, fs_graph_binary(graph, FS_OP_ADD, sharp, sharp_slope), 0);
    nodes->rate = fs_graph_replace(graph, rate, FS_NODE_U, safe);
    nodes->stiff_slope = fs_graph_replace(graph, slope, FS_NODE_U, safe);
    /* Below its floor, a stiff field is drawn back along the slope that it has there. */
    const fs_node below = safe == FS_NODE_U ? 0
                                            : fs_expand(graph, "a<b?min(c,0)*(a-b):0", FS_NODE_U,
                                                        safe, nodes->stiff_slope);
    nodes->stiff_rate = fs_graph_binary(graph, FS_OP_ADD, nodes->rate, below);
    nodes->front_rate =
        field->side == FS_EVERYWHERE
            ? 0
            : fs_graph_replace(graph, fs_on_front(ground, fs_on_side(model, given, field->side)),
                               FS_NODE_U, safe);

    bool has_plane = false;
    FS_FOR_EACH_FIELD (other, model) {
        has_plane = has_plane || names(graph, other, ground.row);
    }
    /* Its plane is cheaper to read than its state, but a steady field's lags behind that. */
    if (has_plane && !field->is_steady) {
        nodes->rate = with_own_variable(graph, nodes->rate, ground.row);
    }
    /* A slope that is infinite at 0, as of sqrt(u), must not set the steps. */
    const fs_node measured = fs_graph_replace(
        graph, sharp_slope, FS_NODE_U, fs_safe_density(ground, sharp_slope, field->capacity / 64));
    nodes->slope = with_own_variable(graph, measured, has_plane ? ground.row : FS_VARIABLE_OWN);
    coupled->needs_own_plane = !has_plane && fs_depends(graph, measured, FS_OF_U);
    coupled->names_itself = fs_depends(graph, rate, FS_OF_U);
    coupled->has_thresholds = rate != sharp;
    coupled->has_own_threshold = compares_density(graph, sharp);
    coupled->reaction =
        with_own_variable(graph, fs_graph_replace(graph, sharp, FS_NODE_U, safe), ground.row);
    coupled->slope =
        with_own_variable(graph, fs_graph_replace(graph, sharp_slope, FS_NODE_U, safe), ground.row);
    coupled->source = fs_graph_replace(graph, sharp, FS_NODE_U, 0);
}

/* Splits a product into the factors that name no field, and the rest. */
static void split_factors(fs_graph *graph, fs_node term, fs_node *plain, fs_node *rest)
{
    const fs_term_node node = graph->nodes[term];
    const bool names_fields = (node.depends & FS_OF_FIELDS) != 0;
    *plain = names_fields ? fs_graph_number(graph, 1) : term;
    *rest = names_fields ? term : fs_graph_number(graph, 1);
    if (names_fields && (node.operation == FS_OP_MULTIPLY || node.operation == FS_OP_DIVIDE)) {
        fs_node parts[2][2];
        split_factors(graph, node.a, &parts[0][0], &parts[1][0]);
        split_factors(graph, node.b, &parts[0][1], &parts[1][1]);
        *plain = fs_graph_binary(graph, node.operation, parts[0][0], parts[0][1]);
        *rest = fs_graph_binary(graph, node.operation, parts[1][0], parts[1][1]);
    }
}

/* The factor that names fields takes the other's sign, and is NaN where it is then below 0. Across
 * the front, two diffusivities that name none lie in series. */
static void couple_diffusivity(fs_ground ground, fs_device_terms *nodes)
{
    const fs_model *model = ground.model;
    fs_graph *graph = &model->terms->graph;
    const fs_field *field = &model->fields[ground.row];
    fs_coupled_terms *coupled = &field->terms->coupled;
    const fs_node given = field->terms->given[FS_TERM_DIFFUSIVITY];
    coupled->diffusivity = fs_over_cell(ground, given);
    coupled->has_field_factor = fs_depends(graph, given, FS_OF_FIELDS);
    if (!coupled->has_field_factor) {
        return;
    }
    fs_node plain = 0;
    fs_node rest = 0;
    split_factors(graph, given, &plain, &rest);
    double size =
        fabs(fs_graph_at(graph, fs_typical(model, rest, field->side), (fs_site){0.37, 0.41, 0, 0}));
    size = isnormal(size) ? size : 1;
    const fs_node least = fs_graph_number(graph, FS_LEAST_DIFFUSIVITY);
    nodes->diffusivity = fs_expand(graph, "max(abs(a)*b,c)", plain,
                                   fs_graph_number(graph, size / field->diffusivity), least);
    rest = fs_expand(graph, "(a<0?-b:b)*c", plain, rest, fs_graph_number(graph, 1 / size));
    const bool is_own = fs_graph_names(graph, rest, ground.row, ground.row + 1);
    coupled->names_values = fs_graph_names(graph, rest, 0, model->count);
    coupled->mean = is_own                  ? FS_MEAN_PLAIN
                    : coupled->names_values ? FS_MEAN_HERONIAN
                                            : FS_MEAN_HARMONIC;
    for (int row = 0; row < model->count; ++row) {
        rest = fs_with_floor(graph, rest, row);
    }
    const fs_node lowest = fs_graph_number(
        graph, field->is_steady ? FS_LEAST_DIFFUSIVITY : -1e-3); /* a step's own error */
    rest = fs_expand(graph, "a>=b?max(a,c):0/0", rest, lowest, least);
    nodes->field_factor =
        !coupled->names_values
            ? fs_expand(graph, "1/a", fs_over_cell(ground, fs_expand(graph, "1/a", rest, 0, 0)), 0,
                        0)
            : fs_over_cell(ground, rest);
}

void fs_couple_terms(const fs_model *model, int row, fs_device_terms *nodes)
{
    fs_graph *graph = &model->terms->graph;
    const fs_field *field = &model->fields[row];
    fs_field_terms *terms = field->terms;
    const fs_ground ground = {model, field->side, row, 0, false};
    couple_reaction(ground, nodes);
    couple_diffusivity(ground, nodes);
    if (fs_depends(graph, terms->given[FS_TERM_KAPPA], FS_OF_FIELDS)) {
        terms->has_varied_kappa = true;
        nodes->kappa = fs_graph_scaled(graph, terms->motility_size / field->kappa,
                                       fs_on_front(ground, terms->given[FS_TERM_KAPPA]));
    }
    nodes->on_front = fs_on_front(ground, terms->given[FS_TERM_ON_FRONT]);
    nodes->speed =
        fs_graph_replace(graph, fs_on_front(ground, terms->given[FS_TERM_SPEED]), FS_NODE_U,
                         fs_graph_binary(graph, FS_OP_ADD, FS_NODE_U, nodes->on_front));
    for (int k = 0; k < FS_FLOW_TERMS; ++k) {
        nodes->flows[k] = fs_over_cell(ground, terms->given[FS_TERM_ATTRACTION + k]);
        terms->coupled.has_flow[k] = nodes->flows[k] != 0;
        terms->coupled.has_drift |= nodes->flows[k] != 0;
    }
    terms->coupled.attraction = nodes->flows[0];
    terms->has_faces = !field->is_immobile && (terms->has_faces || terms->coupled.has_field_factor);
    /* Where a flow varies with place, it needs the levels that a diffusivity would. A speed counts
     * by the diffusivity that it has over the field's length. */
    for (int k = 0; k < FS_FLOW_TERMS; ++k) {
        const double weight =
            k == 0 ? 1 / field->diffusivity
                   : 1 / sqrt(field->diffusivity * (field->growth > 0 ? field->growth : 1));
        const fs_node flow = fs_depends(graph, terms->flows[k], FS_OF_PLACE) ? terms->flows[k] : 0;
        nodes->sampled_diffusivity =
            fs_expand(graph, "a+b*sqrt(1+c^2)", nodes->sampled_diffusivity,
                      fs_graph_number(graph, flow != 0), fs_graph_scaled(graph, weight, flow));
    }
}

void fs_order_fields(const fs_model *model)
{
    fs_graph *graph = &model->terms->graph;
    bool needs[FS_MOST_FIELDS][FS_MOST_FIELDS] = {{false}}; /* of steady fields, by any chain */
    for (int k = 0; k < model->count * model->count; ++k) {
        const int row = k / model->count;
        const int other = k % model->count;
        needs[row][other] = row != other && model->fields[row].is_steady &&
                            model->fields[other].is_steady &&
                            names(graph, &model->fields[row], other);
    }
    for (int via = 0; via < model->count; ++via) {
        for (int k = 0; k < model->count * model->count; ++k) {
            needs[k / model->count][k % model->count] |=
                needs[k / model->count][via] && needs[via][k % model->count];
        }
    }
    for (int row = 0; row < model->count; ++row) {
        fs_coupled_terms *coupled = &model->fields[row].terms->coupled;
        coupled->is_looped = needs[row][row];
        coupled->solve_rank = model->fields[row].is_steady ? 0 : model->count;
        for (int other = 0; other < model->count; ++other) {
            coupled->solve_rank += needs[row][other] && other != row;
        }
    }
}

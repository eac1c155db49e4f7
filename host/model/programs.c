/* Sorts the terms by what they depend on. The host evaluates those of time alone, once a step, and
 * the rest become programs for the kernels. */
#include "model/terms.h"

/* A term that the device evaluates is NaN where a condition of both place and time fails. The host
 * checks all others. */
static fs_node guarded(fs_graph *graph, fs_node term, fs_node condition)
{
    return fs_depends(graph, condition, FS_OF_PLACE) && fs_depends(graph, condition, FS_OF_T)
               ? fs_graph_choose(graph, condition, term, fs_graph_number(graph, NAN))
               : term;
}

/* The diffusivity and kappa are shares of the equation's numbers. */
typedef struct {
    fs_node diffusivity, kappa, rate, slope;
} device_terms;

static device_terms sort_terms(const fs_model *model, const fs_field *field)
{
    fs_graph *graph = &model->terms->graph;
    fs_field_terms *terms = field->terms;
    const fs_node one = fs_graph_number(graph, 1);
    terms->has_rates = terms->has_motility || fs_depends(graph, terms->reaction, FS_OF_PLACE) ||
                       !fs_graph_is_logistic(graph, terms->reaction);
    terms->has_varied_kappa = fs_depends(graph, terms->kappa_share, FS_OF_PLACE);
    terms->has_faces = fs_depends(graph, terms->diffusivity_share, FS_OF_PLACE);
    for (fs_side side = 0; side < FS_SIDES; ++side) {
        terms->has_varied_walls |= fs_depends(graph, terms->walls[side], FS_OF_PLACE);
    }
    device_terms found = {terms->has_faces ? terms->diffusivity_share : one, one, 0, 0};
    if (terms->has_varied_kappa) {
        found.kappa = guarded(graph, terms->kappa_share, model->terms->is_well_posed);
    }
    if (terms->has_rates) {
        found.rate =
            guarded(graph, terms->reaction, fs_graph_binary(graph, FS_OP_LESS, 0, terms->capacity));
        found.slope = terms->is_steady ? found.rate : fs_slope_of(graph, field);
    } else {
        const fs_node u = fs_graph_number(graph, fs_power_of_two(field->capacity));
        const fs_node above = fs_graph_copy(graph, graph, terms->reaction, u);
        const fs_node below =
            fs_graph_copy(graph, graph, terms->reaction, fs_graph_scaled(graph, -1, u));
        terms->linear = fs_expand(graph, "(a-b)/(2*c)", above, below, u);
        terms->crowding = fs_expand(graph, "(0-a-b)/(2*c)/c", above, below, u);
    }
    return found;
}

static fs_status compile_field(fs_terms *all, fs_field_terms *terms, device_terms nodes,
                               fs_error *error)
{
    const fs_graph *graph = &all->graph;
    fs_code *code = &all->code;
    fs_layers *layers = &terms->layers;
    FS_TRY(fs_compile(graph, nodes.kappa, nodes.rate, NULL, code, &terms->on_front, error));
    FS_TRY(fs_compile(graph, nodes.diffusivity, nodes.diffusivity, NULL, code, &terms->on_faces,
                      error));
    FS_TRY(fs_compile(graph, nodes.rate, nodes.rate, NULL, code, &terms->sampled_rates, error));
    FS_TRY(fs_compile(graph, nodes.rate, nodes.rate, layers, code, &terms->rates, error));
    FS_TRY(
        fs_compile(graph, nodes.rate, nodes.slope, layers, code, &terms->rates_and_slopes, error));
    terms->rates.layer_count = terms->rates_and_slopes.layer_count = layers->count;
    for (int k = 0; k < layers->count; ++k) {
        FS_TRY(fs_compile(graph, layers->nodes[k], layers->nodes[k], NULL, code,
                          &terms->of_layer[k], error));
        terms->of_layer[k].layer_count = layers->count;
    }
    return FS_OK;
}

fs_status fs_terms_compile(const fs_model *model, fs_error *error)
{
    device_terms nodes[FS_MOST_FIELDS] = {{0}};
    for (int row = 0; row < model->count; ++row) {
        nodes[row] = sort_terms(model, &model->fields[row]);
    }
    FS_TRY(fs_graph_check_size(&model->terms->graph, error));
    for (int row = 0; row < model->count; ++row) {
        const fs_status status =
            compile_field(model->terms, model->fields[row].terms, nodes[row], error);
        if (status != FS_OK) {
            fs_error_prefix(error, "a formula of [%s]: ", model->fields[row].section);
            return status;
        }
    }
    return FS_OK;
}

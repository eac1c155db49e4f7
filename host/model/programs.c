/* Sorts the terms by what they depend on. The host evaluates those of time alone, once a step, and
 * the rest become programs for the kernels. */
#include "model/coupling.h"

/* A term that the device evaluates is NaN where a condition of both place and time fails. The host
 * checks all others. */
static fs_node guarded(fs_graph *graph, fs_node term, fs_node condition)
{
    return fs_depends(graph, condition, FS_OF_PLACE) && fs_depends(graph, condition, FS_OF_T)
               ? fs_graph_choose(graph, condition, term, fs_graph_number(graph, NAN))
               : term;
}

static fs_device_terms sort_terms(const fs_model *model, const fs_field *field, const fs_grid *grid)
{
    fs_graph *graph = &model->terms->graph;
    fs_field_terms *terms = field->terms;
    const fs_node one = fs_graph_number(graph, 1);
    terms->has_rates = model->is_coupled || terms->has_motility ||
                       fs_depends(graph, terms->reaction, FS_OF_PLACE) ||
                       !fs_graph_is_logistic(graph, terms->reaction);
    terms->has_varied_kappa = fs_depends(graph, terms->kappa_share, FS_OF_PLACE);
    terms->has_faces =
        grid->is_revolved || fs_depends(graph, terms->diffusivity_share, FS_OF_PLACE);
    for (fs_side side = 0; side < FS_SIDES; ++side) {
        terms->has_varied_walls |= fs_depends(graph, terms->walls[side], FS_OF_PLACE);
    }
    if (fs_may_vanish(model, field) && fs_depends(graph, terms->diffusivity_share, ~0)) {
        terms->diffusivity_share = fs_expand(graph, "a<0?a:max(a,b)", terms->diffusivity_share,
                                             fs_graph_number(graph, FS_LEAST_DIFFUSIVITY), 0);
    }
    fs_device_terms found = {.diffusivity = terms->has_faces ? terms->diffusivity_share : one,
                             .kappa = one};
    if (terms->has_varied_kappa) {
        found.kappa = guarded(graph, terms->kappa_share, model->terms->is_well_posed);
    }
    if (terms->has_rates) {
        found.rate =
            guarded(graph, terms->reaction, fs_graph_binary(graph, FS_OP_LESS, 0, terms->capacity));
        found.slope = terms->is_autonomous ? found.rate : fs_slope_of(graph, field);
    } else {
        const fs_node u = fs_graph_number(graph, fs_power_of_two(field->capacity));
        const fs_node above = fs_graph_copy(graph, graph, terms->reaction, u);
        const fs_node below =
            fs_graph_copy(graph, graph, terms->reaction, fs_graph_scaled(graph, -1, u));
        terms->linear = fs_expand(graph, "(a-b)/(2*c)", above, below, u);
        terms->crowding = fs_expand(graph, "(0-a-b)/(2*c)/c", above, below, u);
    }
    found.front_rate = found.sampled_rate = found.rate;
    found.sampled_diffusivity = found.diffusivity;
    if (model->is_coupled) {
        fs_couple_terms(model, (int)(field - model->fields), &found);
    }
    terms->is_level = grid->has_obstacles && !terms->has_faces;
    terms->has_faces |= grid->has_obstacles && !field->is_immobile;
    terms->faces_move = fs_depends(graph, found.sampled_diffusivity, FS_OF_T);
    return found;
}

static fs_status compile_coupled(fs_terms *all, fs_field_terms *terms, const fs_device_terms *nodes,
                                 fs_error *error)
{
    const fs_graph *graph = &all->graph;
    fs_code *code = &all->code;
    fs_coupled_terms *coupled = &terms->coupled;
    FS_TRY(fs_compile(graph, nodes->stiff_rate, nodes->stiff_slope, &terms->layers, code,
                      &coupled->rates_and_decays, error));
    FS_TRY(fs_compile(graph, nodes->on_front, nodes->speed, NULL, code, &terms->front_law, error));
    FS_TRY(fs_compile(graph, nodes->slope, nodes->slope, NULL, code, &coupled->slopes, error));
    FS_TRY(fs_compile(graph, nodes->field_factor, nodes->field_factor, NULL, code,
                      &coupled->field_factor, error));
    for (int k = 0; k < FS_FLOW_TERMS; ++k) {
        FS_TRY(fs_compile(graph, nodes->flows[k], nodes->flows[k], NULL, code, &coupled->flows[k],
                          error));
    }
    return FS_OK;
}

static fs_status compile_field(const fs_model *model, fs_field_terms *terms, fs_device_terms nodes,
                               fs_error *error)
{
    const fs_graph *graph = &model->terms->graph;
    fs_code *code = &model->terms->code;
    fs_layers *layers = &terms->layers;
    FS_TRY(fs_compile(graph, nodes.kappa, nodes.front_rate, NULL, code, &terms->for_traces, error));
    FS_TRY(fs_compile(graph, nodes.diffusivity,
                      terms->is_held[FS_ON_OBSTACLES] ? terms->walls[FS_ON_OBSTACLES]
                                                      : nodes.diffusivity,
                      NULL, code, &terms->on_faces, error));
    FS_TRY(fs_compile(graph, nodes.sampled_rate, nodes.sampled_rate, NULL, code,
                      &terms->sampled_rates, error));
    FS_TRY(fs_compile(graph, nodes.sampled_diffusivity, nodes.sampled_diffusivity, NULL, code,
                      &terms->sampled_faces, error));
    FS_TRY(fs_compile(graph, nodes.rate, nodes.rate, layers, code, &terms->rates, error));
    FS_TRY(model->is_coupled ? compile_coupled(model->terms, terms, &nodes, error)
                             : fs_compile(graph, nodes.rate, nodes.slope, layers, code,
                                          &terms->rates_and_slopes, error));
    terms->rates.layer_count = terms->rates_and_slopes.layer_count =
        terms->coupled.rates_and_decays.layer_count = layers->count;
    for (int k = 0; k < layers->count; ++k) {
        FS_TRY(fs_compile(graph, layers->nodes[k], layers->nodes[k], NULL, code,
                          &terms->of_layer[k], error));
        terms->of_layer[k].layer_count = layers->count;
    }
    return FS_OK;
}

/* The first planes are scratch. */
static void reserve_planes(const fs_model *model)
{
    fs_terms *terms = model->terms;
    bool needs_one = terms->threshold_count > 0 || terms->measures.reductions.count > 0;
    bool has_drift = false;
    FS_FOR_EACH_FIELD (field, model) {
        needs_one = needs_one || field->terms->coupled.needs_own_plane ||
                    field->terms->coupled.has_field_factor;
        has_drift = has_drift || field->terms->coupled.has_drift;
    }
    terms->code.plane_count = has_drift ? FS_DRIFT_PLANES : needs_one;
    terms->code.plane_after[FS_VARIABLE_OWN] = 1;
}

static fs_status compile_thresholds(fs_terms *terms, bool of_reactions, fs_error *error)
{
    for (fs_threshold *each = terms->thresholds; each < terms->thresholds + terms->threshold_count;
         ++each) {
        if (each->is_in_reaction == of_reactions) {
            FS_TRY(fs_compile(&terms->graph, each->gap, each->gap, NULL, &terms->code,
                              &each->program, error));
        }
    }
    return FS_OK;
}

static fs_status compile_measures(fs_terms *terms, fs_error *error)
{
    fs_measures *measures = &terms->measures;
    for (int k = 0; k < measures->reductions.count; ++k) {
        const fs_node term =
            measures->reductions.items[k].is_integral ? measures->integrands[k] : 0;
        FS_TRY(fs_compile(&terms->graph, term, term, NULL, &terms->code, &measures->programs[k],
                          error));
    }
    return FS_OK;
}

fs_status fs_terms_compile(const fs_problem *problem, fs_error *error)
{
    const fs_model *model = &problem->model;
    fs_device_terms nodes[FS_MOST_FIELDS] = {{0}};
    for (int row = 0; row < model->count; ++row) {
        nodes[row] = sort_terms(model, &model->fields[row], &problem->grid);
    }
    fs_order_fields(model);
    FS_TRY(fs_graph_check_size(&model->terms->graph, error));
    if (model->terms->has_too_many_thresholds) {
        return FS_REFUSE(
            error, "the reactions and measures may have %d different comparisons of fields in all",
            FS_MOST_THRESHOLDS);
    }
    reserve_planes(model);
    for (int row = 0; row < model->count; ++row) {
        const fs_status status = compile_field(model, model->fields[row].terms, nodes[row], error);
        if (status != FS_OK) {
            fs_error_prefix(error, "a formula of [%s]: ", model->fields[row].section);
            return status;
        }
    }
    FS_TRY(compile_thresholds(model->terms, true, error));
    model->terms->step_planes = model->terms->code.plane_count;
    FS_TRY(compile_thresholds(model->terms, false, error));
    return compile_measures(model->terms, error);
}

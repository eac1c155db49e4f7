/* The typical size of each term at t = 0, from which the solver takes its units and its scales. */
#include "model/terms.h"

typedef struct {
    double least, most, mean_size;
} summary;

/* Of its finite values at t = 0. */
static summary summarise(const fs_graph *graph, fs_node node, const fs_grid *grid,
                         const fs_field *field)
{
    const int samples = fs_depends(graph, node, FS_OF_PLACE) ? 2000 : 1;
    summary found = {INFINITY, -INFINITY, 0};
    for (int k = 0; k < samples; ++k) {
        const double value = fs_graph_at(graph, node, fs_sample_site(grid, field, k, 0));
        if (isfinite(value)) {
            found = (summary){fmin(found.least, value), fmax(found.most, value),
                              found.mean_size + fabs(value) / samples};
        }
    }
    return found;
}

fs_node fs_slope_of(fs_graph *graph, const fs_field *field)
{
    const fs_node rate = field->terms->reaction;
    const double rise = field->capacity / 64;
    const fs_node higher =
        fs_graph_binary(graph, FS_OP_ADD, FS_NODE_U, fs_graph_number(graph, rise));
    const fs_node above = fs_graph_copy(graph, graph, rate, higher);
    return fs_expand(graph, "_finite((a-b)*c)?abs((a-b)*c):0", above, rate,
                     fs_graph_number(graph, 1 / rise));
}

/* The mean over the domain of the steepest slope at a few densities, as for a typed reaction. */
static double typical_growth(fs_graph *graph, const fs_grid *grid, const fs_field *field)
{
    const fs_node slope = fs_slope_of(graph, field);
    double steepest = 0;
    for (int third = 0; third <= 2; ++third) {
        const int count = graph->count;
        const fs_node density =
            fs_graph_scaled(graph, 0.001 + 0.49 * third, field->terms->capacity);
        steepest = fmax(
            steepest,
            summarise(graph, fs_graph_copy(graph, graph, slope, density), grid, field).mean_size);
        graph->count = count;
    }
    return steepest;
}

/* A formula such as u log(u) or u^1.5 fails at or below 0, which a step's own error may reach. Then
 * it takes a lower density as one just above 0. */
static fs_node safe_near_zero(fs_graph *graph, const fs_grid *grid, const fs_field *field)
{
    const fs_node rate = field->terms->reaction;
    fs_site site = fs_sample_site(grid, field, 1, 0);
    fs_range ranges[graph->count];
    fs_site lower = site;
    site.u = 0;
    lower.u = -field->capacity / 64;
    fs_graph_enclose(graph, rate, lower, site, NULL, ranges);
    for (fs_node node = 0; node <= rate; ++node) {
        if (fs_depends(graph, node, FS_OF_U) && !isfinite(ranges[node].low + ranges[node].high) &&
            fs_graph_holds(graph, rate, node)) {
            const fs_node least = fs_graph_number(graph, 1e-15 * field->capacity);
            return fs_graph_copy(graph, graph, rate,
                                 fs_graph_binary(graph, FS_OP_MAX, FS_NODE_U, least));
        }
    }
    return rate;
}

fs_node fs_typical(const fs_model *model, fs_node term, int side)
{
    fs_graph *graph = &model->terms->graph;
    for (int row = 0; row <= model->count && fs_depends(graph, term, FS_OF_FIELDS); ++row) {
        /* No two are alike, so that no difference of fields is 0. */
        const bool is_field = row < model->count;
        const double value =
            is_field ? model->fields[row].capacity / (1.618 + 0.0707 * row) : side != FS_OUTSIDE;
        term = fs_graph_replace(graph, term,
                                fs_variable_of(graph, is_field ? row : FS_VARIABLE_OCCUPIED),
                                fs_graph_number(graph, value));
    }
    return term;
}

static void take_typical_terms(const fs_model *model, const fs_field *field)
{
    for (int k = FS_TERM_KAPPA; k < FS_KEYED_TERMS; ++k) {
        field->terms->keyed[k] = fs_typical(model, field->terms->given[k], field->side);
    }
    if (field->is_declared) {
        field->terms->capacity = fs_graph_number(&model->terms->graph, field->capacity);
    }
}

/* A declared field's size is that of its start, its walls and its value on the front. If those are
 * all 0, it is what its reaction makes in the first field's time. */
static void size_fields(fs_problem *problem)
{
    fs_model *model = &problem->model;
    fs_graph *graph = &model->terms->graph;
    bool is_sized[FS_MOST_FIELDS] = {false};
    for (int row = 0; row < model->count; ++row) {
        fs_field *field = &model->fields[row];
        double size = field->is_declared ? fmax(field->capacity, fabs(field->on_front)) : 0;
        for (int side = 0; field->is_declared && side <= FS_BOUNDARIES; ++side) {
            const fs_node held = side < FS_BOUNDARIES
                                     ? field->terms->walls[side]
                                     : fs_typical(model, field->terms->on_front, field->side);
            size = fmax(size, fs_highest(problem, fs_expand(graph, "abs(a)", held, 0, 0),
                                         side < FS_SIDES ? (fs_side)side : FS_SIDES, 0));
        }
        is_sized[row] = size > 0 || !field->is_declared;
        field->capacity = size > 0 ? size : 1;
    }
    for (fs_field *field = model->fields;
         field < model->fields + model->count && !field->is_declared; ++field) {
        const double most = summarise(graph, fs_typical(model, field->terms->capacity, field->side),
                                      &problem->grid, field)
                                .most;
        field->capacity = most > 0 ? most : 1;
    }
    take_typical_terms(model, model->fields);
    const double rate = typical_growth(graph, &problem->grid, model->fields);
    for (int row = 0; row < model->count; ++row) {
        fs_field *field = &model->fields[row];
        if (!is_sized[row]) {
            take_typical_terms(model, field);
            const double source =
                summarise(graph, fs_graph_copy(graph, graph, field->terms->reaction, 0),
                          &problem->grid, field)
                    .mean_size;
            const double fastest = fmax(rate, typical_growth(graph, &problem->grid, field));
            field->capacity = source > 0 ? source / (fastest > 0 ? fastest : 1) : 1;
        }
    }
    FS_FOR_EACH_FIELD (field, model) {
        take_typical_terms(model, field);
    }
}

/* For a field whose own is 0 at first: that of the first field which has one, or else one that
 * crosses a quarter of the domain while the field changes. */
static double borrowed_diffusivity(const fs_problem *problem, const fs_field *field)
{
    fs_graph *graph = &problem->model.terms->graph;
    const fs_grid *grid = &problem->grid;
    FS_FOR_EACH_FIELD (other, &problem->model) {
        const double size = summarise(graph, other->terms->diffusivity, grid, other).mean_size;
        if (size > 0 && !other->is_steady) {
            return size;
        }
    }
    const double rate = typical_growth(graph, grid, field);
    return pow(fmax(fs_grid_width(grid), fs_grid_height(grid)) / 4, 2) * (rate > 0 ? rate : 1);
}

static void measure_field(const fs_problem *problem, fs_field *field)
{
    fs_graph *graph = &problem->model.terms->graph;
    const fs_grid *grid = &problem->grid;
    fs_field_terms *terms = field->terms;
    field->capacity = problem->model.is_coupled
                          ? field->capacity
                          : summarise(graph, terms->capacity, grid, field).most;
    const summary diffusivity = summarise(graph, terms->diffusivity, grid, field);
    const summary kappa = summarise(graph, terms->kappa, grid, field);
    field->diffusivity =
        diffusivity.mean_size > 0 ? diffusivity.mean_size : borrowed_diffusivity(problem, field);
    const double weakest = 1e-3 * field->diffusivity / field->capacity; /* if kappa starts at 0 */
    field->kappa = -kappa.least > kappa.most ? kappa.least : kappa.most;
    field->kappa =
        fs_depends(graph, terms->given[FS_TERM_KAPPA], ~0) && fabs(field->kappa) < weakest
            ? weakest
            : field->kappa;
    terms->cell_time = grid->spacing * grid->spacing / field->diffusivity;
    terms->least_diffusivity = diffusivity.least / field->diffusivity;
    terms->diffusivity_share = fs_graph_binary(graph, FS_OP_DIVIDE, terms->diffusivity,
                                               fs_graph_number(graph, field->diffusivity));
    terms->kappa_share =
        fs_expand(graph, "b?a/b:1", terms->kappa, fs_graph_number(graph, field->kappa), 0);
    terms->reaction = terms->is_autonomous ? terms->reaction : safe_near_zero(graph, grid, field);
    field->growth = terms->is_autonomous ? summarise(graph, terms->growth, grid, field).mean_size
                                         : typical_growth(graph, grid, field);
    for (fs_side side = 0; side < FS_BOUNDARIES; ++side) {
        terms->held[side] = fs_highest(problem, terms->walls[side], side, 0);
    }
}

fs_status fs_terms_measure(fs_problem *problem, fs_error *error)
{
    fs_model *model = &problem->model;
    fs_list_conditions(model);
    FS_TRY(fs_graph_check_size(&model->terms->graph, error));
    FS_TRY(fs_check_terms(model->terms, fs_search_of(&problem->grid, 0, 0), 0, error));
    if (model->is_coupled) {
        size_fields(problem);
    }
    for (int row = 0; row < model->count; ++row) {
        measure_field(problem, &model->fields[row]);
    }
    return fs_graph_check_size(&model->terms->graph, error);
}

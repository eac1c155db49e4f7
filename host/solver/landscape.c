#include "solver/landscape.h"

#include "base/text.h"

#include <stdlib.h>

static const char *const sections[FS_MOST_SPECIES] = {"model", "outside"};
static const char *const sides[FS_SIDES] = {"left", "right", "bottom", "top"};

fs_status fs_landscape_create(fs_maps *maps, fs_landscape **created, fs_error *error)
{
    fs_landscape *landscape = *created = calloc(1, sizeof *landscape);
    if (landscape == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    atomic_init(&landscape->users, 1);
    landscape->maps = fs_maps_share(maps);
    return fs_graph_begin(&landscape->graph, maps, error);
}

void fs_landscape_share(fs_landscape *landscape)
{
    if (landscape != NULL) {
        atomic_fetch_add(&landscape->users, 1);
    }
}

void fs_landscape_release(fs_landscape *landscape)
{
    if (landscape != NULL && atomic_fetch_sub(&landscape->users, 1) == 1) {
        fs_maps_release(landscape->maps);
        fs_graph_free(&landscape->graph);
        free(landscape->code.lines);
        free(landscape);
    }
}

/* Steps by powers of the root of s^4 = s + 1, which no pattern follows. */
fs_site fs_sample_site(const fs_grid *grid, const fs_species *species, int k, double t)
{
    return (fs_site){fs_grid_width(grid) * fmod(0.5 + k * 0.8191725134, 1),
                     fs_grid_height(grid) * fmod(0.5 + k * 0.6710436067, 1),
                     species->capacity * (0.1 + 0.9 * fmod(0.5 + k * 0.5497004779, 1)), t};
}

fs_search fs_search_of(const fs_grid *grid, long shifted_cells, double t)
{
    return (fs_search){grid->spacing * (double)shifted_cells,
                       0,
                       grid->spacing,
                       fs_grid_nx(grid),
                       fs_grid_ny(grid),
                       t,
                       t};
}

fs_search fs_search_along(fs_search search, fs_side side)
{
    search.first_x += side == FS_RIGHT ? (search.columns - 1) * search.spacing : 0;
    search.first_y += side == FS_TOP ? (search.rows - 1) * search.spacing : 0;
    search.columns = side == FS_LEFT || side == FS_RIGHT ? 1 : search.columns;
    search.rows = side == FS_BOTTOM || side == FS_TOP ? 1 : search.rows;
    return search;
}

double fs_landscape_highest(const fs_problem *problem, fs_node node, fs_side side, double end)
{
    const int samples = problem->landscape->graph.nodes[node].depends == 0 ? 1 : 1000;
    const fs_search within = fs_search_along(fs_search_of(&problem->grid, 0, 0), side);
    double highest = 0;
    for (int k = 0; k <= samples; ++k) {
        fs_site site = fs_sample_site(&problem->grid, problem->model.species, k, end * k / samples);
        site.x = within.columns == 1 ? within.first_x : site.x;
        site.y = within.rows == 1 ? within.first_y : site.y;
        const double value = fs_graph_at(&problem->landscape->graph, node, site);
        highest = isfinite(value) ? fmax(highest, value) : highest;
    }
    return highest;
}

fs_key_text fs_landscape_key_of(const fs_problem *problem, fs_node part)
{
    static const char *const names[] = {"kappa", "diffusivity", "growth", "capacity", "reaction"};
    const fs_landscape *landscape = problem->landscape;
    fs_key_text key = {"a term"};
    for (fs_side side = 0; side < FS_SIDES; ++side) {
        if (fs_graph_holds(&landscape->graph, landscape->walls[side], part)) {
            fs_format(key.text, sizeof key.text, "domain.%s", sides[side]);
            return key;
        }
    }
    for (int k = 0; k < problem->model.count; ++k) {
        const fs_varied_species *own = &landscape->species[k];
        const fs_node terms[] = {own->kappa, own->diffusivity, own->growth, own->capacity,
                                 own->rate};
        for (size_t m = 0; m < FS_LENGTH(terms); ++m) {
            /* The part may instead be made from a term, as the logistic reaction is. */
            if (fs_graph_holds(&landscape->graph, terms[m], part) ||
                (fs_depends(&landscape->graph, terms[m], FS_OF_T) &&
                 fs_graph_holds(&landscape->graph, part, terms[m]))) {
                fs_format(key.text, sizeof key.text, "%s.%s", sections[k], names[m]);
                return key;
            }
        }
    }
    return key;
}

fs_status fs_landscape_check(const fs_landscape *landscape, fs_search search, int passed_over,
                             fs_error *error)
{
    const fs_graph *graph = &landscape->graph;
    for (const fs_condition *own = landscape->conditions;
         own < landscape->conditions + landscape->condition_count; ++own) {
        fs_site site;
        if ((fs_depends(graph, own->holds, passed_over) && own->side == FS_SIDES) ||
            !fs_graph_find_breach(graph, own->holds, fs_search_along(search, own->side), &site)) {
            continue;
        }
        const double value = fs_graph_at(graph, own->value, site);
        char place[80] = "";
        if (fs_depends(graph, own->holds, FS_OF_PLACE)) {
            fs_format(place, sizeof place, "x = %g, y = %g, ", site.x, site.y);
        }
        if (!isfinite(value)) {
            return FS_REFUSE(error, "%s: is not finite at %st = %g", own->key, place, site.t);
        }
        return FS_REFUSE(error, "%s: is %.6g at %st = %g, but %s", own->key, value + 0, place,
                         site.t, own->rule);
    }
    return FS_OK;
}

static void require(fs_landscape *landscape, const char *section, const char *name,
                    fs_condition condition)
{
    if (landscape->graph.nodes[condition.holds].depends != 0 || condition.holds == 0) {
        fs_format(condition.key, sizeof condition.key, "%s.%s", section, name);
        landscape->conditions[landscape->condition_count++] = condition;
    }
}

static fs_condition finiteness(fs_graph *graph, fs_node value)
{
    return (fs_condition){value, fs_graph_unary(graph, FS_OP_IS_FINITE, value), FS_SIDES, "",
                          "must be finite"};
}

/* That 0 compares so with the value. */
static fs_condition sign_of(fs_graph *graph, fs_operation comparison, fs_node value, fs_side side)
{
    return (fs_condition){
        value,
        fs_graph_binary(graph, FS_OP_MULTIPLY, fs_graph_binary(graph, comparison, 0, value),
                        finiteness(graph, value).holds),
        side, "", comparison == FS_OP_LESS ? "must be above 0" : "must be at least 0"};
}

/* Which densities a run will meet is not known, so a reaction is refused only if it fails at both a
 * low one and a high one. */
static fs_condition reaction_condition(fs_graph *graph, const fs_varied_species *own)
{
    fs_condition high =
        finiteness(graph, fs_graph_copy(graph, graph, own->rate,
                                        fs_graph_scaled(graph, 0.618, own->capacity)));
    const fs_condition low =
        finiteness(graph, fs_graph_copy(graph, graph, own->rate,
                                        fs_graph_scaled(graph, 0.0118, own->capacity)));
    high.holds = fs_graph_binary(graph, FS_OP_MAX, high.holds, low.holds);
    return high;
}

static void list_conditions(fs_landscape *landscape, int species_count)
{
    fs_graph *graph = &landscape->graph;
    for (fs_side side = 0; side < FS_SIDES; ++side) {
        require(landscape, "domain", sides[side],
                sign_of(graph, FS_OP_LESS_OR_EQUAL, landscape->walls[side], side));
    }
    for (int k = 0; k < species_count; ++k) {
        const fs_varied_species *own = &landscape->species[k];
        require(landscape, sections[k], "kappa", finiteness(graph, own->kappa));
        require(landscape, sections[k], "diffusivity",
                sign_of(graph, FS_OP_LESS, own->diffusivity, FS_SIDES));
        require(landscape, sections[k], "growth", finiteness(graph, own->growth));
        require(landscape, sections[k], "capacity",
                sign_of(graph, FS_OP_LESS, own->capacity, FS_SIDES));
        if (fs_depends(graph, own->rate, FS_OF_PLACE | FS_OF_T)) {
            require(landscape, sections[k], "reaction", reaction_condition(graph, own));
        }
    }
}

typedef struct {
    double least, most, mean_size;
} summary;

/* Of its finite values at t = 0. */
static summary summarise(const fs_graph *graph, fs_node node, const fs_grid *grid,
                         const fs_species *species)
{
    const int samples = fs_depends(graph, node, FS_OF_PLACE) ? 2000 : 1;
    summary found = {INFINITY, -INFINITY, 0};
    for (int k = 0; k < samples; ++k) {
        const double value = fs_graph_at(graph, node, fs_sample_site(grid, species, k, 0));
        if (isfinite(value)) {
            found = (summary){fmin(found.least, value), fmax(found.most, value),
                              found.mean_size + fabs(value) / samples};
        }
    }
    return found;
}

/* The size of the reaction's slope, by a chord. */
static fs_node slope_of(fs_graph *graph, fs_node rate, double capacity)
{
    const double rise = capacity / 64;
    const fs_node higher =
        fs_graph_binary(graph, FS_OP_ADD, FS_NODE_U, fs_graph_number(graph, rise));
    const fs_node slope = fs_graph_scaled(
        graph, 1 / rise,
        fs_graph_binary(graph, FS_OP_SUBTRACT, fs_graph_copy(graph, graph, rate, higher), rate));
    return fs_graph_choose(
        graph, finiteness(graph, slope).holds,
        fs_graph_binary(graph, FS_OP_MAX, slope, fs_graph_scaled(graph, -1, slope)), 0);
}

/* The mean over the domain of the steepest slope at a few densities, as for a typed reaction. */
static double typical_growth(fs_graph *graph, const fs_varied_species *own, const fs_grid *grid,
                             const fs_species *species)
{
    const fs_node slope = slope_of(graph, own->rate, species->capacity);
    double steepest = 0;
    for (int third = 0; third <= 2; ++third) {
        const int count = graph->count;
        const fs_node density = fs_graph_scaled(graph, 0.001 + 0.49 * third, own->capacity);
        steepest = fmax(
            steepest,
            summarise(graph, fs_graph_copy(graph, graph, slope, density), grid, species).mean_size);
        graph->count = count;
    }
    return steepest;
}

/* A formula such as u log(u) or u^1.5 fails at or below 0, which a step's own error may reach. Then
 * it takes a lower density as one just above 0, as a table would. */
static fs_node safe_near_zero(fs_graph *graph, fs_node rate, const fs_grid *grid,
                              const fs_species *species)
{
    fs_site site = fs_sample_site(grid, species, 1, 0);
    const fs_node density = FS_NODE_U;
    fs_range ranges[graph->count];
    fs_site lower = site;
    site.u = 0;
    lower.u = -species->capacity / 64;
    fs_graph_enclose(graph, rate, lower, site, NULL, ranges);
    bool is_safe = true;
    for (fs_node node = 0; node <= rate; ++node) {
        is_safe = is_safe && (!fs_depends(graph, node, FS_OF_U) ||
                              isfinite(ranges[node].low + ranges[node].high));
    }
    return is_safe
               ? rate
               : fs_graph_copy(graph, graph, rate,
                               fs_graph_binary(graph, FS_OP_MAX, density,
                                               fs_graph_number(graph, 1e-15 * species->capacity)));
}

static void measure_species(fs_graph *graph, fs_varied_species *own, const fs_grid *grid,
                            bool has_motility, fs_species *species)
{
    species->capacity = summarise(graph, own->capacity, grid, species).most;
    const summary diffusivity = summarise(graph, own->diffusivity, grid, species);
    const summary kappa = summarise(graph, own->kappa, grid, species);
    const double weakest =
        1e-3 * diffusivity.mean_size / species->capacity; /* for a kappa that starts at 0 */
    species->diffusivity = diffusivity.mean_size;
    species->kappa = -kappa.least > kappa.most ? kappa.least : kappa.most;
    species->kappa = graph->nodes[own->kappa].depends != 0 && fabs(species->kappa) < weakest
                         ? weakest
                         : species->kappa;
    own->least_diffusivity = diffusivity.least / species->diffusivity;
    own->diffusivity_share = fs_graph_binary(graph, FS_OP_DIVIDE, own->diffusivity,
                                             fs_graph_number(graph, species->diffusivity));
    own->kappa_share = species->kappa == 0
                           ? fs_graph_number(graph, 1)
                           : fs_graph_binary(graph, FS_OP_DIVIDE, own->kappa,
                                             fs_graph_number(graph, species->kappa));
    own->kind = !fs_depends(graph, own->rate, FS_OF_PLACE | FS_OF_T) ? FS_STEADY
                : has_motility || fs_depends(graph, own->rate, FS_OF_PLACE) ||
                        !fs_graph_is_logistic(graph, own->rate)
                    ? FS_VARIED
                    : FS_SEASONAL;
    own->rate =
        own->kind == FS_VARIED ? safe_near_zero(graph, own->rate, grid, species) : own->rate;
    species->growth = own->kind == FS_STEADY
                          ? summarise(graph, own->growth, grid, species).mean_size
                          : typical_growth(graph, own, grid, species);
}

fs_status fs_landscape_measure(fs_landscape *landscape, fs_problem *problem,
                               const bool *has_motility, fs_error *error)
{
    fs_grid *grid = &problem->grid;
    landscape->given_count = landscape->graph.count;
    list_conditions(landscape, problem->model.count);
    FS_TRY(fs_graph_check_size(&landscape->graph, error));
    FS_TRY(fs_landscape_check(landscape, fs_search_of(grid, 0, 0), 0, error));
    for (int k = 0; k < problem->model.count; ++k) {
        measure_species(&landscape->graph, &landscape->species[k], grid, has_motility[k],
                        &problem->model.species[k]);
    }
    for (fs_side side = 0; side < FS_SIDES; ++side) {
        grid->walls[side].density = fs_landscape_highest(problem, landscape->walls[side], side, 0);
    }
    return fs_graph_check_size(&landscape->graph, error);
}

static fs_node weighted_kappa(fs_landscape *landscape, const fs_model *model, const double *weights)
{
    fs_node sum = 0;
    for (int k = 0; k < model->count; ++k) {
        sum = fs_graph_binary(
            &landscape->graph, FS_OP_ADD, sum,
            fs_graph_scaled(&landscape->graph, weights[k], landscape->species[k].kappa_share));
    }
    return sum;
}

double fs_largest_weighted_kappa(fs_landscape *landscape, const fs_problem *problem,
                                 const double *weights, double end)
{
    fs_graph *graph = &landscape->graph;
    const fs_node sum = weighted_kappa(landscape, &problem->model, weights);
    fs_search search = fs_search_of(&problem->grid, 0, 0);
    search.to = end;
    fs_site site;
    const bool is_found = fs_graph_find_breach(
        graph, fs_graph_binary(graph, FS_OP_LESS_OR_EQUAL, sum, 0), search, &site);
    return fmax(is_found ? fs_graph_at(graph, sum, site) : 0,
                fs_landscape_highest(problem, sum, FS_SIDES, end));
}

fs_status fs_landscape_limit_kappa(fs_landscape *landscape, const fs_problem *problem,
                                   const double *weights, fs_error *error)
{
    const double round_off = 1e-6; /* of terms that cancel, in single precision */
    fs_graph *graph = &landscape->graph;
    const fs_model *model = &problem->model;
    const double allowed =
        model->count == 1 ? 0 : round_off * (fabs(weights[FS_INSIDE]) + fabs(weights[FS_OUTSIDE]));
    const int blamed =
        graph->nodes[landscape->species->kappa].depends == 0 ? model->count - 1 : FS_INSIDE;
    landscape->is_well_posed =
        fs_graph_binary(graph, FS_OP_LESS_OR_EQUAL, weighted_kappa(landscape, model, weights),
                        fs_graph_number(graph, allowed));
    require(landscape, sections[blamed], "kappa",
            (fs_condition){landscape->species[blamed].kappa, landscape->is_well_posed, FS_SIDES, "",
                           "with this sign of model.gamma short waves would then grow like q^3, so "
                           "the problem is ill-posed"});
    return fs_landscape_check(landscape, fs_search_of(&problem->grid, 0, 0), 0, error);
}

/* A term that the device evaluates is NaN where a condition of both place and time fails. The host
 * checks all others. */
static fs_node guarded(fs_graph *graph, fs_node term, fs_node condition)
{
    return fs_depends(graph, condition, FS_OF_PLACE) && fs_depends(graph, condition, FS_OF_T)
               ? fs_graph_choose(graph, condition, term, fs_graph_number(graph, NAN))
               : term;
}

typedef struct {
    fs_node kappa, diffusivity, rate, slope;
} device_terms;

/* The law holds a share that depends on time alone. */
static device_terms device_terms_of(fs_landscape *landscape, fs_varied_species *own,
                                    const fs_species *species)
{
    fs_graph *graph = &landscape->graph;
    const fs_node one = fs_graph_number(graph, 1);
    const bool is_varied = own->kind == FS_VARIED;
    const bool has_kappa = fs_depends(graph, own->kappa_share, FS_OF_PLACE);
    const bool has_diffusivity = fs_depends(graph, own->diffusivity_share, FS_OF_PLACE);
    own->varies = (is_varied ? FS_VARIED_REACTION : 0) |
                  (has_diffusivity ? FS_VARIED_DIFFUSIVITY : 0) | (has_kappa ? FS_VARIED_KAPPA : 0);
    for (fs_side side = 0; side < FS_SIDES; ++side) {
        own->varies |= fs_depends(graph, landscape->walls[side], FS_OF_PLACE) ? FS_VARIED_WALLS : 0;
    }
    return (device_terms){
        has_kappa ? guarded(graph, own->kappa_share, landscape->is_well_posed) : one,
        has_diffusivity ? own->diffusivity_share : one,
        is_varied ? guarded(graph, own->rate, fs_graph_binary(graph, FS_OP_LESS, 0, own->capacity))
                  : 0,
        is_varied ? slope_of(graph, own->rate, species->capacity) : 0};
}

static fs_status compile_species(fs_landscape *landscape, fs_varied_species *own,
                                 device_terms terms, fs_error *error)
{
    const fs_graph *graph = &landscape->graph;
    fs_code *code = &landscape->code;
    const fs_node on_front[] = {terms.kappa, terms.rate};
    FS_TRY(fs_compile(graph, on_front, FS_LENGTH(on_front), NULL, code, &own->on_front, error));
    FS_TRY(fs_compile(graph, &terms.diffusivity, 1, NULL, code, &own->on_faces, error));
    FS_TRY(fs_compile(graph, &terms.rate, 1, NULL, code, &own->surveyed_rates, error));
    FS_TRY(fs_compile(graph, &terms.rate, 1, &own->layers, code, &own->rates, error));
    FS_TRY(fs_compile(graph, &terms.slope, 1, &own->layers, code, &own->slopes, error));
    for (int k = 0; k < own->layers.count; ++k) {
        FS_TRY(fs_compile(graph, &own->layers.nodes[k], 1, NULL, code, &own->of_layer[k], error));
    }
    return FS_OK;
}

fs_status fs_landscape_compile(fs_landscape *landscape, const fs_problem *problem, fs_error *error)
{
    device_terms terms[FS_MOST_SPECIES];
    const int count = problem->model.count == 1 ? 1 : FS_MOST_SPECIES;
    for (int k = 0; k < count; ++k) {
        terms[k] = device_terms_of(landscape, &landscape->species[k], &problem->model.species[k]);
    }
    FS_TRY(fs_graph_check_size(&landscape->graph, error));
    for (int k = 0; k < count; ++k) {
        const fs_status status =
            compile_species(landscape, &landscape->species[k], terms[k], error);
        if (status != FS_OK) {
            fs_error_prefix(error, "a formula of [%s]: ", sections[k]);
            return status;
        }
    }
    return FS_OK;
}

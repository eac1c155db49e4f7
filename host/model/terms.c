#include "model/terms.h"

#include "base/text.h"

#include <stdlib.h>
#include <string.h>

fs_key_text fs_key_of_field(const fs_field *field, int term)
{
    static const char *const names[FS_KEYED_TERMS] = {
        "left",        "right",      "bottom",   "top",      "obstacles", "kappa",
        "diffusivity", "growth",     "capacity", "reaction", "motility",  "on_front",
        "speed",       "attraction", "drift_x",  "drift_y"};
    fs_key_text key = {"model.uf"};
    if (term == FS_TERM_ON_FRONT && !field->is_declared) {
        return key;
    }
    fs_format(key.text, sizeof key.text, "%s.%s",
              term < FS_BOUNDARIES && !field->is_declared ? "domain" : field->section, names[term]);
    return key;
}

static fs_status read_field(const fs_model *model, fs_field *field, const fs_field_texts *texts,
                            fs_scope scope, fs_error *error)
{
    fs_graph *graph = &model->terms->graph;
    fs_field_terms *terms = field->terms;
    const char *const all[FS_KEYED_TERMS] = {texts->walls[0],
                                             texts->walls[1],
                                             texts->walls[2],
                                             texts->walls[3],
                                             texts->walls[FS_ON_OBSTACLES],
                                             texts->kappa,
                                             texts->diffusivity,
                                             texts->growth,
                                             texts->capacity,
                                             [FS_TERM_ON_FRONT] = texts->on_front,
                                             texts->speed,
                                             texts->flows[0],
                                             texts->flows[1],
                                             texts->flows[2]};
    for (int k = 0; k < FS_KEYED_TERMS; ++k) {
        if (all[k] != NULL && fs_parse(graph, all[k], &scope, &terms->keyed[k], error) != FS_OK) {
            fs_error_prefix(error, "%s: ", fs_key_of_field(field, k).text);
            return FS_BAD_INPUT;
        }
    }
    for (int side = 0; side < FS_BOUNDARIES; ++side) {
        terms->is_held[side] = texts->walls[side] != NULL;
    }
    field->is_immobile = terms->diffusivity == 0;
    terms->has_motility = texts->motility != NULL && !field->is_immobile;
    terms->has_typed_reaction = texts->reaction != NULL;
    const fs_field_terms *first = field->is_declared ? model->fields->terms : terms;
    scope.aliases[0] = (fs_alias){field->name, FS_NODE_U};
    scope.aliases[1] = (fs_alias){"growth", first->growth};
    scope.aliases[2] = (fs_alias){"capacity", first->capacity};
    FS_TRY(fs_parse(graph, terms->has_motility ? texts->motility : "1", &scope, &terms->motility,
                    error));
    if (!terms->has_typed_reaction) {
        terms->reaction =
            fs_expand(graph, "a*(b-a*(b/c))", FS_NODE_U, terms->growth, terms->capacity);
    } else if (fs_parse(graph, texts->reaction, &scope, &terms->reaction, error) != FS_OK) {
        fs_error_prefix(error, "%s.reaction: ", field->section);
        return FS_BAD_INPUT;
    }
    if (fs_depends(graph, terms->reaction, FS_OF_FIELDS)) {
        terms->reaction = fs_graph_replace(
            graph, terms->reaction, fs_variable_of(graph, (int)(field - model->fields)), FS_NODE_U);
    }
    memcpy(terms->given, terms->keyed, sizeof terms->given);
    return fs_depends(graph, terms->motility, ~FS_OF_U)
               ? FS_REFUSE(error,
                           "%s.motility: is of the density alone, so it cannot name a growth or a "
                           "capacity that varies",
                           field->section)
               : FS_OK;
}

static bool needs_coupling(const fs_graph *graph, const fs_field *field)
{
    bool is_needed = field->is_declared || field->is_steady || field->is_immobile;
    for (int k = 0; k < FS_KEYED_TERMS; ++k) {
        const fs_node term = field->terms->given[k];
        is_needed = is_needed || fs_depends(graph, term, FS_OF_FIELDS) ||
                    (k >= FS_TERM_ON_FRONT && term != 0);
    }
    return is_needed;
}

fs_scope fs_scope_of_terms(const fs_model *model, fs_scope scope)
{
    scope.meaning = "a term of this case's fields";
    scope.inputs = FS_OF_PLACE | FS_OF_T | FS_OF_FIELDS;
    scope.variables = model->terms->names;
    scope.variable_count = (size_t)model->count + 1;
    return scope;
}

fs_status fs_terms_read(fs_model *model, const fs_field_texts *texts, fs_scope scope, fs_maps *maps,
                        fs_error *error)
{
    fs_terms *terms = model->terms = calloc(1, sizeof *terms);
    if (terms == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    atomic_init(&terms->users, 1);
    terms->maps = fs_maps_share(maps);
    terms->start = scope.start;
    FS_TRY(fs_graph_begin(&terms->graph, maps, error));
    terms->names[model->count] = (fs_constant){"occupied", FS_VARIABLE_OCCUPIED};
    for (int row = 0; row < model->count; ++row) {
        fs_format(terms->names[row].name, sizeof terms->names[row].name, "%s",
                  model->fields[row].name);
        terms->names[row].value = row;
    }
    for (int row = 0; row < model->count; ++row) {
        model->fields[row].terms = &terms->fields[row];
        FS_TRY(read_field(model, &model->fields[row], &texts[row], fs_scope_of_terms(model, scope),
                          error));
        model->is_coupled = model->is_coupled || needs_coupling(&terms->graph, &model->fields[row]);
        for (int k = 0; k < FS_KEYED_TERMS; ++k) {
            terms->depends |= terms->graph.nodes[terms->fields[row].keyed[k]].depends;
        }
    }
    FS_FOR_EACH_FIELD (field, model) {
        field->terms->is_autonomous =
            !model->is_coupled &&
            !fs_depends(&terms->graph, field->terms->reaction, FS_OF_PLACE | FS_OF_T);
    }
    terms->given_count = terms->graph.count;
    return FS_OK;
}

void fs_terms_share(fs_terms *terms)
{
    if (terms != NULL) {
        atomic_fetch_add(&terms->users, 1);
    }
}

void fs_terms_release(fs_terms *terms)
{
    if (terms == NULL || atomic_fetch_sub(&terms->users, 1) > 1) {
        return;
    }
    for (int row = 0; row < FS_MOST_FIELDS; ++row) {
        fs_formula_free(&terms->fields[row].motility_of_u);
        fs_formula_free(&terms->fields[row].reaction_of_u);
        free(terms->tables[row]);
    }
    fs_maps_release(terms->maps);
    fs_graph_free(&terms->graph);
    fs_graph_free(&terms->measures.graph);
    free(terms->code.lines);
    free(terms);
}

double fs_motility(const fs_field *field, double u)
{
    const fs_field_terms *terms = field->terms;
    return terms->has_motility
               ? fs_formula_at(&terms->motility_of_u, (fs_site){.u = u}) / terms->motility_size
               : 1;
}

double fs_reaction(const fs_field *field, double u)
{
    return fs_formula_at(&field->terms->reaction_of_u, (fs_site){.u = u});
}

/* Steps by powers of the root of s^4 = s + 1, which no pattern follows. */
fs_site fs_sample_site(const fs_grid *grid, const fs_field *field, int k, double t)
{
    return (fs_site){fs_grid_width(grid) * fmod(0.5 + k * 0.8191725134, 1),
                     fs_grid_height(grid) * fmod(0.5 + k * 0.6710436067, 1),
                     field->capacity * (0.1 + 0.9 * fmod(0.5 + k * 0.5497004779, 1)), t};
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

double fs_highest(const fs_problem *problem, fs_node node, fs_side side, double end)
{
    const int samples = problem->model.terms->graph.nodes[node].depends == 0 ? 1 : 1000;
    const fs_search within = fs_search_along(fs_search_of(&problem->grid, 0, 0), side);
    double highest = 0;
    for (int k = 0; k <= samples; ++k) {
        fs_site site = fs_sample_site(&problem->grid, problem->model.fields, k, end * k / samples);
        site.x = within.columns == 1 ? within.first_x : site.x;
        site.y = within.rows == 1 ? within.first_y : site.y;
        const double value = fs_graph_at(&problem->model.terms->graph, node, site);
        highest = isfinite(value) ? fmax(highest, value) : highest;
    }
    return highest;
}

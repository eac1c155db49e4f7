/* What the terms must be, and the key that is to blame where one is not. */
#include "model/terms.h"

#include "base/text.h"
#include "model/clock.h"

fs_key_text fs_key_of_term(const fs_model *model, fs_node part)
{
    const fs_graph *graph = &model->terms->graph;
    FS_FOR_EACH_FIELD (field, model) {
        for (int k = 0; k < FS_KEYED_TERMS; ++k) {
            /* The part may instead be made from a term, as the logistic reaction is. */
            const fs_node term = field->terms->keyed[k];
            if (fs_graph_holds(graph, field->terms->given[k], part) ||
                fs_graph_holds(graph, term, part) ||
                (k >= FS_BOUNDARIES && fs_depends(graph, term, FS_OF_T) &&
                 fs_graph_holds(graph, part, term))) {
                return fs_key_of_field(field, k);
            }
        }
    }
    return (fs_key_text){"a term"};
}

fs_status fs_check_terms(const fs_terms *terms, fs_search search, int passed_over, fs_error *error)
{
    const fs_graph *graph = &terms->graph;
    for (const fs_condition *condition = terms->conditions;
         condition < terms->conditions + terms->condition_count; ++condition) {
        fs_site site;
        if ((fs_depends(graph, condition->holds, passed_over) && condition->side == FS_SIDES) ||
            !fs_graph_find_breach(graph, condition->holds, fs_search_along(search, condition->side),
                                  &site)) {
            continue;
        }
        const double value = fs_graph_at(graph, condition->value, site);
        const fs_number when =
            fs_clock_text(&(fs_problem){.start = terms->start, .end = NAN}, site.t, 6);
        char place[80] = "";
        if (fs_depends(graph, condition->holds, FS_OF_PLACE)) {
            fs_format(place, sizeof place, "x = %g, y = %g, ", site.x, site.y);
        }
        if (!isfinite(value)) {
            fs_error_set(error, "%s: is not finite at %st = %s", condition->key, place, when.text);
            fs_tell_of_gap(terms->maps, site.x, site.y, error);
            return FS_BAD_INPUT;
        }
        return FS_REFUSE(error, "%s: is %.6g at %st = %s, but %s", condition->key, value + 0, place,
                         when.text, condition->rule);
    }
    return FS_OK;
}

/* The device checks a term that names fields. */
static void require(fs_terms *terms, const fs_field *field, int term, fs_condition condition)
{
    const int depends = terms->graph.nodes[condition.holds].depends;
    if ((depends != 0 || condition.holds == 0) && (depends & FS_OF_FIELDS) == 0) {
        fs_format(condition.key, sizeof condition.key, "%s", fs_key_of_field(field, term).text);
        terms->conditions[terms->condition_count++] = condition;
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
static fs_condition reaction_condition(fs_graph *graph, const fs_field_terms *terms)
{
    fs_condition high =
        finiteness(graph, fs_graph_copy(graph, graph, terms->reaction,
                                        fs_graph_scaled(graph, 0.618, terms->capacity)));
    const fs_condition low =
        finiteness(graph, fs_graph_copy(graph, graph, terms->reaction,
                                        fs_graph_scaled(graph, 0.0118, terms->capacity)));
    high.holds = fs_graph_binary(graph, FS_OP_MAX, high.holds, low.holds);
    return high;
}

void fs_list_conditions(const fs_model *model)
{
    fs_terms *all = model->terms;
    fs_graph *graph = &all->graph;
    FS_FOR_EACH_FIELD (field, model) {
        const fs_field_terms *terms = field->terms;
        for (fs_side side = 0; side < FS_BOUNDARIES; ++side) {
            fs_condition held = field->is_declared
                                    ? finiteness(graph, terms->walls[side])
                                    : sign_of(graph, FS_OP_LESS_OR_EQUAL, terms->walls[side], side);
            held.side = side;
            require(all, field, (int)side, held);
        }
        require(all, field, FS_TERM_KAPPA, finiteness(graph, terms->kappa));
        require(all, field, FS_TERM_DIFFUSIVITY,
                sign_of(graph, fs_may_vanish(model, field) ? FS_OP_LESS_OR_EQUAL : FS_OP_LESS,
                        terms->diffusivity, FS_SIDES));
        for (int k = 0; k < FS_FLOW_TERMS; ++k) {
            require(all, field, FS_TERM_ATTRACTION + k, finiteness(graph, terms->flows[k]));
        }
        if (!field->is_declared) {
            require(all, field, FS_TERM_GROWTH, finiteness(graph, terms->growth));
            require(all, field, FS_TERM_CAPACITY,
                    sign_of(graph, FS_OP_LESS, terms->capacity, FS_SIDES));
        }
        if (!terms->is_autonomous && !field->is_declared) {
            require(all, field, FS_TERM_REACTION, reaction_condition(graph, terms));
        }
    }
}

static fs_node weighted_kappa(const fs_model *model, const double *weights)
{
    fs_graph *graph = &model->terms->graph;
    fs_node sum = 0;
    FS_FOR_EACH_FIELD (field, model) {
        sum = fs_graph_binary(graph, FS_OP_ADD, sum,
                              fs_graph_scaled(graph, *weights++, field->terms->kappa_share));
    }
    return sum;
}

double fs_largest_weighted_kappa(const fs_problem *problem, const double *weights, double end)
{
    fs_graph *graph = &problem->model.terms->graph;
    const fs_node sum = weighted_kappa(&problem->model, weights);
    fs_search search = fs_search_of(&problem->grid, 0, 0);
    search.to = end;
    fs_site site;
    const bool is_found = fs_graph_find_breach(
        graph, fs_graph_binary(graph, FS_OP_LESS_OR_EQUAL, sum, 0), search, &site);
    return fmax(is_found ? fs_graph_at(graph, sum, site) : 0,
                fs_highest(problem, sum, FS_SIDES, end));
}

/* The first kappa that varies is to blame. */
fs_status fs_limit_kappa(const fs_problem *problem, const double *weights, fs_error *error)
{
    const fs_model *model = &problem->model;
    const double round_off = model->count == 1 ? 0 : 1e-6; /* of terms that cancel, as floats */
    fs_terms *terms = model->terms;
    fs_graph *graph = &terms->graph;
    const fs_field *blamed = model->fields;
    double allowed = 0;
    for (int row = model->count; row-- > 0;) {
        allowed += round_off * fabs(weights[row]);
        blamed =
            fs_depends(graph, model->fields[row].terms->kappa, ~0) ? &model->fields[row] : blamed;
    }
    const fs_node sum = weighted_kappa(model, weights);
    terms->is_well_posed =
        fs_graph_binary(graph, FS_OP_LESS_OR_EQUAL, sum, fs_graph_number(graph, allowed));
    require(terms, blamed, FS_TERM_KAPPA,
            (fs_condition){blamed->terms->kappa, terms->is_well_posed, FS_SIDES, "",
                           "with this sign of model.gamma short waves would then grow like q^3, so "
                           "the problem is ill-posed"});
    return fs_check_terms(terms, fs_search_of(&problem->grid, 0, 0), 0, error);
}

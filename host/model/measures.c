#include "model/measures.h"

#include "model/cells.h"

static fs_status read_measure(const fs_model *model, int index, const char *text,
                              const fs_scope *scope, fs_error *error)
{
    fs_measures *all = &model->terms->measures;
    const int known = all->reductions.count;
    const fs_status status = fs_parse(&all->graph, text, scope, &all->roots[index], error);
    if (all->reductions.has_overflowed) {
        return FS_REFUSE(error, "the measures may have %d integrals and point values in all",
                         FS_MOST_REDUCTIONS);
    }
    FS_TRY(status);
    for (int k = known; k < all->reductions.count; ++k) {
        const fs_reduction *call = &all->reductions.items[k];
        const int end = all->reductions.first_variable + FS_MOST_REDUCTIONS;
        if (fs_graph_names(&all->graph, call->x, all->first_column, end) ||
            fs_graph_names(&all->graph, call->y, all->first_column, end)) {
            return FS_REFUSE(
                error,
                "the place of at(F, X, Y) may name t, constants and columns, but no measure");
        }
        const fs_ground ground = {model, FS_EVERYWHERE, -1,
                                  call->is_integral ? FS_OF_FIELDS | FS_OF_PLACE : 0,
                                  call->is_integral};
        all->integrands[k] = fs_over_cell(ground, call->term);
        all->name_time |=
            call->is_integral && fs_depends(&model->terms->graph, call->term, FS_OF_T);
    }
    return FS_OK;
}

/* Returns a measure that names itself, by way of any others; or -1. */
static int find_order(fs_measures *all)
{
    bool is_placed[FS_MOST_MEASURES] = {false};
    for (int place = 0; place < all->count; ++place) {
        int waiting = -1;
        all->order[place] = -1;
        for (int k = 0; k < all->count && all->order[place] < 0; ++k) {
            bool is_ready = !is_placed[k];
            for (int other = 0; is_ready && other < all->count; ++other) {
                const int column = all->first_column + other;
                is_ready = is_placed[other] ||
                           !fs_graph_names(&all->graph, all->roots[k], column, column + 1);
            }
            waiting = is_placed[k] ? waiting : k;
            all->order[place] = is_ready ? k : -1;
        }
        if (all->order[place] < 0) {
            return waiting;
        }
        is_placed[all->order[place]] = true;
    }
    return -1;
}

fs_status fs_measures_read(const fs_model *model, const char *const *texts, int count,
                           fs_scope scope, const fs_constant *columns, int column_count,
                           int *blamed, fs_error *error)
{
    fs_measures *all = &model->terms->measures;
    fs_scope of_terms = fs_scope_of_terms(model, scope);
    of_terms.aliases[0] = (fs_alias){"growth", model->fields->terms->given[FS_TERM_GROWTH]};
    of_terms.aliases[1] = (fs_alias){"capacity", model->fields->terms->given[FS_TERM_CAPACITY]};
    all->count = count;
    all->first_column = column_count - count;
    all->reductions =
        (fs_reductions){&model->terms->graph, &of_terms, .first_variable = column_count};
    scope.meaning = "a formula of t, the series' columns, integral(F) and at(F, X, Y)";
    scope.inputs = FS_OF_T | FS_OF_FIELDS;
    scope.map_count = 0;
    scope.variables = columns;
    scope.variable_count = (size_t)column_count;
    scope.reductions = &all->reductions;
    fs_status status = fs_graph_begin(&all->graph, NULL, error);
    all->graph.is_host_only = true;
    for (int k = 0; status == FS_OK && k < count; ++k) {
        *blamed = k;
        status = read_measure(model, k, texts[k], &scope, error);
    }
    all->reductions.scope = NULL;
    FS_TRY(status);
    *blamed = find_order(all);
    return *blamed < 0 ? FS_OK
                       : FS_REFUSE(error, "it depends on itself, or on a measure that does");
}

static double value_of(const fs_graph *graph, fs_node node, double t, const double *variables)
{
    double values[graph->count];
    return fs_graph_evaluate_with(graph, node, (fs_site){.t = t}, variables, values);
}

void fs_place_of_reduction(const fs_measures *measures, int index, double t,
                           const double *variables, double *x, double *y)
{
    *x = value_of(&measures->graph, measures->reductions.items[index].x, t, variables);
    *y = value_of(&measures->graph, measures->reductions.items[index].y, t, variables);
}

void fs_measures_evaluate(const fs_measures *measures, double t, double *variables)
{
    for (const int *k = measures->order; k < measures->order + measures->count; ++k) {
        const double value = value_of(&measures->graph, measures->roots[*k], t, variables);
        variables[measures->first_column + *k] = isfinite(value) ? value : NAN;
    }
}

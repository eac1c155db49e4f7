#include "formula/formula.h"

#include "base/text.h"

#include <math.h>

fs_status fs_formula_of_term(const fs_graph *graph, fs_node term, fs_formula *formula,
                             fs_error *error)
{
    FS_TRY(fs_graph_begin(&formula->graph, graph->maps, error));
    formula->root = fs_graph_copy(&formula->graph, graph, term, FS_NODE_U);
    return formula->graph.has_overflowed ? FS_OUT_OF_MEMORY(error) : FS_OK;
}

fs_status fs_formula_read(const char *text, const fs_scope *scope, const fs_maps *maps,
                          fs_formula *formula, fs_error *error)
{
    *formula = (fs_formula){.root = 0};
    fs_graph graph;
    fs_node root = 0;
    fs_status status = fs_graph_begin(&graph, maps, error);
    graph.is_host_only = true;
    status = status == FS_OK ? fs_parse(&graph, text, scope, &root, error) : status;
    status = status == FS_OK ? fs_formula_of_term(&graph, root, formula, error) : status;
    fs_graph_free(&graph);
    return status;
}

double fs_formula_at(const fs_formula *formula, fs_site site)
{
    return fs_graph_at(&formula->graph, formula->root, site);
}

void fs_formula_free(fs_formula *formula)
{
    fs_graph_free(&formula->graph);
}

fs_status fs_parse_number(const char *text, double *value, fs_error *error)
{
    return fs_evaluate(text, &FS_NUMBER_SCOPE, value, error);
}

fs_status fs_evaluate(const char *text, const fs_scope *scope, double *value, fs_error *error)
{
    if (!fs_read_decimal(text, value)) {
        fs_formula formula;
        const fs_status status = fs_formula_read(text, scope, NULL, &formula, error);
        *value = status == FS_OK ? fs_formula_at(&formula, (fs_site){.u = 0}) : *value;
        fs_formula_free(&formula);
        FS_TRY(status);
    }
    return isfinite(*value) ? FS_OK : FS_REFUSE(error, "'%.80s' is not a finite number", text);
}

fs_status fs_parse_integer(const char *text, long long least, long long most, long long *value,
                           fs_error *error)
{
    double number = 0;
    FS_TRY(fs_parse_number(text, &number, error));
    if (number != floor(number) || number < (double)least || number > (double)most) {
        return FS_REFUSE(error, "must be a whole number from %lld to %lld, not %.80s", least, most,
                         text);
    }
    *value = (long long)number;
    return FS_OK;
}

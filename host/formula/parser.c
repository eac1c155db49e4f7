/* Recursive descent. From the loosest binding to the tightest, the levels are
 *     a ? b : c,   or,   and,   not,   a < b < c,   + -,   * /,   signs and !,   ^ */
#include "formula/parser.h"

#include "base/system.h"
#include "base/text.h"
#include "formula/functions.h"
#include "formula/identity.h"
#include "formula/spelling.h"

#include <math.h>
#include <string.h>

typedef struct {
    fs_graph *graph;
    const fs_scope *scope;
    const char *at;
    const char *fault;  /* where the text first made no sense, or NULL */
    const char *advice; /* for that, or NULL */
} parser;

static fs_node read_choice(parser *in);
static fs_node read_comparisons(parser *in);

static bool takes(parser *in, const char *sign)
{
    in->at += strspn(in->at, " ");
    const bool matches = in->fault == NULL && strncmp(in->at, sign, strlen(sign)) == 0;
    in->at += matches ? strlen(sign) : 0;
    return matches;
}

static fs_node fail_at(parser *in, const char *place)
{
    in->fault = in->fault == NULL ? place : in->fault;
    return 0;
}

fs_node fs_expand(fs_graph *graph, const char *formula, fs_node a, fs_node b, fs_node c)
{
    const fs_scope arguments = {.aliases = {{"a", a}, {"b", b}, {"c", c}}};
    return read_choice(&(parser){graph, &arguments, formula, NULL, NULL});
}

/* After its bracket has opened. */
static fs_node read_call(parser *in, const char *name, const fs_function *function)
{
    fs_graph *graph = in->graph;
    fs_node arguments[3] = {read_choice(in)};
    fs_node result = arguments[0];
    int count = 1;
    for (; takes(in, ","); ++count) {
        const fs_node next = arguments[count < 2 ? 1 : 2] = read_choice(in);
        result = function->definition != NULL
                     ? 0
                     : fs_graph_binary(graph, function->operation, result, next);
    }
    if (count < function->least || count > function->most || !takes(in, ")")) {
        return fail_at(in, in->at);
    }
    /* Unless it is given, heaviside's value at 0 is 1/2. */
    arguments[1] = count == 1 && function->most == 2 ? fs_graph_number(graph, 0.5) : arguments[1];
    const bool has_routine = function->routine.of_one != NULL || function->routine.of_two != NULL;
    if (has_routine && (graph->is_host_only || !(fs_depends(graph, arguments[0], ~0) ||
                                                 fs_depends(graph, arguments[1], ~0)))) {
        return fs_graph_call(graph, &function->routine, arguments[0], arguments[1]);
    }
    if (function->definition != NULL) {
        return fs_expand(graph, function->definition, arguments[0], arguments[1], arguments[2]);
    }
    return function->most == 1 ? fs_graph_unary(graph, function->operation, result)
           : strcmp(name, "avg") == 0
               ? fs_graph_binary(graph, FS_OP_DIVIDE, result, fs_graph_number(graph, count))
               : result;
}

static fs_node offset_from_centre(const parser *in, int axis)
{
    const double period = in->scope->period[axis];
    return fs_expand(in->graph, period > 0 ? "_nearest_image(a-b,c)" : "a-b", FS_NODE_X + axis,
                     fs_graph_number(in->graph, in->scope->centre[axis]),
                     fs_graph_number(in->graph, period));
}

static int index_among(const char *name, const fs_constant *names, size_t count)
{
    while (count > 0 && strcmp(name, names[count - 1].name) != 0) {
        --count;
    }
    return (int)count - 1;
}

static fs_node radius(const parser *in)
{
    const fs_node x = offset_from_centre(in, 0);
    return fs_expand(in->graph, "sqrt(a^2+b^2)", x, offset_from_centre(in, 1), 0);
}

/* The graph's own time counts from the start. */
static fs_node clock_time(const parser *in)
{
    return fs_graph_binary(in->graph, FS_OP_ADD, FS_NODE_T,
                           fs_graph_number(in->graph, in->scope->start));
}

/* Before the maps are read, each counts as one of place. */
static fs_node map_named(parser *in, int index)
{
    const fs_maps *maps = in->graph->maps;
    if (maps == NULL || !fs_is_curve(&maps->items[index])) {
        return fs_graph_map(in->graph, index);
    }
    const fs_map_kind kind = fs_kind_of_map(&maps->items[index]);
    if (kind == FS_CURVE_OF_T && (in->scope->inputs & FS_OF_T) == 0) {
        in->advice = "; that map is a curve of time";
        return -1;
    }
    return fs_graph_curve(in->graph, index,
                          kind == FS_CURVE_OF_T   ? clock_time(in)
                          : kind == FS_CURVE_OF_R ? radius(in)
                          : kind == FS_CURVE_OF_X ? FS_NODE_X
                                                  : FS_NODE_Y);
}

/* -1 for a name that the scope lacks. */
static fs_node node_named(parser *in, const char *name)
{
    static const fs_constant built_in[] = {{"pi", FS_PI}, {"_pi", FS_PI}, {"e", M_E},
                                           {"_e", M_E},   {"true", 1},    {"false", 0}};
    const fs_scope *scope = in->scope;
    const int known = index_among(name, built_in, FS_LENGTH(built_in));
    const int constant = index_among(name, scope->constants, scope->constant_count);
    if (known >= 0 || constant >= 0) {
        return fs_graph_number(in->graph,
                               (known >= 0 ? built_in[known] : scope->constants[constant]).value);
    }
    for (int k = 0; k < FS_MOST_ALIASES && scope->aliases[k].name != NULL; ++k) {
        if (strcmp(name, scope->aliases[k].name) == 0) {
            return scope->aliases[k].node;
        }
    }
    const int map = index_among(name, scope->maps, scope->map_count);
    const int variable = index_among(name, scope->variables, scope->variable_count);
    if (variable >= 0 && map < 0 && (scope->inputs & FS_OF_FIELDS) != 0) {
        return fs_graph_variable(in->graph, (int)scope->variables[variable].value, FS_OF_FIELDS);
    }
    if ((scope->inputs & (strcmp(name, "t") == 0 ? FS_OF_T : FS_OF_PLACE)) == 0) {
        return -1;
    }
    if (strcmp(name, "theta") == 0) {
        const fs_node x = offset_from_centre(in, 0);
        return fs_expand(in->graph, "atan2(b,a)", x, offset_from_centre(in, 1), 0);
    }
    if (fs_is_one_of(name, "x y r t")) {
        return *name == 'x'   ? FS_NODE_X
               : *name == 'y' ? FS_NODE_Y
               : *name == 'r' ? radius(in)
                              : clock_time(in);
    }
    return map < 0 ? -1 : map_named(in, map);
}

/* After its bracket has opened. */
static fs_node read_reduction(parser *in, bool is_integral)
{
    fs_reductions *all = in->scope->reductions;
    parser inner = {all->graph, all->scope, in->at, NULL, NULL};
    fs_reduction call = {.is_integral = is_integral, .term = read_choice(&inner)};
    in->at = inner.at;
    in->fault = inner.fault;
    for (int axis = 0; !is_integral && axis < 2; ++axis) {
        *(axis == 0 ? &call.x : &call.y) = takes(in, ",") ? read_choice(in) : fail_at(in, in->at);
    }
    int index = 0;
    for (const fs_reduction *known = all->items; index < all->count; ++index, ++known) {
        if (known->is_integral == is_integral && known->term == call.term && known->x == call.x &&
            known->y == call.y) {
            break;
        }
    }
    all->has_overflowed |= index == FS_MOST_REDUCTIONS;
    if (!takes(in, ")") || all->has_overflowed) {
        return fail_at(in, in->at);
    }
    all->items[index] = call;
    all->count += index == all->count;
    return fs_graph_variable(in->graph, all->first_variable + index, FS_OF_HOST);
}

static fs_node read_operand(parser *in)
{
    if (takes(in, "(")) {
        const fs_node node = read_choice(in);
        return takes(in, ")") ? node : fail_at(in, in->at);
    }
    const char *start = in->at;
    if (fs_number_length(start) > 0) {
        double value = 0;
        fs_read_decimal(start, &value);
        in->at += fs_number_length(start);
        return isfinite(value) ? fs_graph_number(in->graph, value) : fail_at(in, start);
    }
    char name[FS_CONSTANT_NAME_SIZE + 1];
    in->at += strspn(start, FS_NAME_LETTERS);
    fs_format(name, sizeof name, "%.*s", (int)(in->at - start), start);
    const fs_function *function = *in->at == '(' ? fs_function_named(name) : NULL;
    if (function != NULL && takes(in, "(")) {
        return read_call(in, name, function);
    }
    if (in->scope->reductions != NULL && fs_is_one_of(name, "integral at") && takes(in, "(")) {
        return read_reduction(in, *name == 'i');
    }
    const fs_node node = node_named(in, name);
    return node < 0 ? fail_at(in, start) : node;
}

static fs_node negation(const parser *in, fs_node node)
{
    return fs_graph_binary(in->graph, FS_OP_EQUAL, node, 0);
}

/* -a^b is -(a^b), and a^b^c is a^(b^c). `not` takes in the comparisons that follow it. */
static fs_node read_factor(parser *in)
{
    if (takes(in, "-") || takes(in, "+")) {
        const double sign = in->at[-1] == '-' ? -1 : 1;
        return takes(in, "-") || takes(in, "+") ? fail_at(in, in->at)
                                                : fs_graph_scaled(in->graph, sign, read_factor(in));
    }
    if (takes(in, "!") || takes(in, FS_NOT)) {
        return negation(in, in->at[-1] == '!' ? read_factor(in) : read_comparisons(in));
    }
    const fs_node base = read_operand(in);
    return takes(in, "^") ? fs_graph_binary(in->graph, FS_OP_POWER, base, read_factor(in)) : base;
}

static fs_node read_product(parser *in)
{
    fs_node node = read_factor(in);
    while (takes(in, "*") || takes(in, "/")) {
        const fs_operation operation = in->at[-1] == '*' ? FS_OP_MULTIPLY : FS_OP_DIVIDE;
        node = fs_graph_binary(in->graph, operation, node, read_factor(in));
    }
    return node;
}

static fs_node read_sum(parser *in)
{
    fs_node node = read_product(in);
    while (takes(in, "+") || takes(in, "-")) {
        const fs_operation operation = in->at[-1] == '+' ? FS_OP_ADD : FS_OP_SUBTRACT;
        node = fs_graph_binary(in->graph, operation, node, read_product(in));
    }
    return node;
}

/* a < b < c is (a < b) (b < c). */
static fs_node read_comparisons(parser *in)
{
    fs_node left = read_sum(in);
    fs_node all = -1;
    for (const char *sign = in->at; takes(in, "<=") || takes(in, ">=") || takes(in, "==") ||
                                    takes(in, "!=") || takes(in, "<") || takes(in, ">");
         sign = in->at) {
        const fs_operation operation = *sign == '=' || *sign == '!' ? FS_OP_EQUAL
                                       : sign[1] == '='             ? FS_OP_LESS_OR_EQUAL
                                                                    : FS_OP_LESS;
        const fs_node right = read_sum(in);
        fs_node holds = fs_graph_compare(in->graph, operation, *sign == '>' ? right : left,
                                         *sign == '>' ? left : right);
        holds = *sign == '!' ? negation(in, holds) : holds;
        all = all < 0 ? holds : fs_graph_binary(in->graph, FS_OP_MULTIPLY, all, holds);
        left = right;
    }
    return all < 0 ? left : all;
}

static fs_node read_conjunction(parser *in)
{
    fs_node node = read_comparisons(in);
    while (takes(in, "&")) {
        node = fs_expand(in->graph, "a?(b?1:0):0", node, read_comparisons(in), 0);
    }
    return node;
}

static fs_node read_choice(parser *in)
{
    fs_node node = read_conjunction(in);
    while (takes(in, "|")) {
        node = fs_expand(in->graph, "a?1:(b?1:0)", node, read_conjunction(in), 0);
    }
    if (!takes(in, "?")) {
        return node;
    }
    const fs_node first = read_choice(in);
    return takes(in, ":") ? fs_graph_choose(in->graph, node, first, read_choice(in))
                          : fail_at(in, in->at);
}

static fs_status explain(const char *text, const char *plain, const parser *in, fs_error *error)
{
    const char *rest = in->fault > plain ? in->fault : "";
    const bool is_product =
        *rest != '\0' && strspn(rest, FS_NAME_LETTERS "(.") > 0 && rest[-1] == ')';
    const char *advice = in->advice != NULL ? in->advice
                         : is_product       ? "; a product needs its '*'"
                         : strstr(plain, "atan(") != NULL && strchr(plain, ',') != NULL
                             ? "; the angle of a point is atan2(y, x)"
                             : "";
    return FS_REFUSE(error, "cannot read '%.80s' as %s%s%.20s%s%s", text, in->scope->meaning,
                     *rest == '\0' ? "" : " (near '", rest, *rest == '\0' ? "" : "')", advice);
}

fs_status fs_parse(fs_graph *graph, const char *text, const fs_scope *scope, fs_node *node,
                   fs_error *error)
{
    if (strlen(text) > FS_LONGEST_FORMULA) {
        return FS_REFUSE(error, "a formula may have at most %d characters", FS_LONGEST_FORMULA);
    }
    char plain[3 * strlen(text) + 1];
    if (fs_respell(text, plain, error) != FS_OK) {
        fs_error_prefix(error, "cannot read '%.80s': ", text);
        return FS_BAD_INPUT;
    }
    parser in = {graph, scope, plain, NULL, NULL};
    int values = 0;
    do {
        *node = read_choice(&in);
        ++values;
    } while (takes(&in, ","));
    if (in.fault != NULL || *in.at != '\0') {
        fail_at(&in, in.at);
        return explain(text, plain, &in, error);
    }
    return values > 1
               ? FS_REFUSE(error, "'%.80s' holds a comma; write one value, with a decimal point",
                           text)
               : fs_graph_check_size(graph, error);
}

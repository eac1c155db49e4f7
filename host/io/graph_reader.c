/* muparser checks a formula and can evaluate it, but does not give its structure. So the same plain
 * spelling is read here again, by recursive descent. */
#include "io/graph_reader.h"

#include "algebra/identity.h"
#include "base/system.h"
#include "base/text.h"
#include "io/spelling.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    fs_graph *graph;
    const fs_scope *scope;
    const fs_binding *bindings;
    size_t binding_count;
    const char *at;
    bool *has_failed;
} reader;

typedef struct {
    const char *names; /* separated by spaces */
    fs_operation operation;
} primitive;

static const primitive unary[] = {
    {"sqrt", FS_OP_SQRT},  {"exp", FS_OP_EXP},     {"expm1", FS_OP_EXPM1},
    {"log ln", FS_OP_LOG}, {"log1p", FS_OP_LOG1P}, {"sin", FS_OP_SIN},
    {"cos", FS_OP_COS},    {"erfc", FS_OP_ERFC},   {"floor", FS_OP_FLOOR}};

/* These take each further argument in turn. */
static const primitive binary[] = {{"min minimum", FS_OP_MIN},
                                   {"max maximum", FS_OP_MAX},
                                   {"sum avg", FS_OP_ADD},
                                   {"pow power", FS_OP_POWER},
                                   {"atan2 arctan2", FS_OP_ATAN2}};

/* The other functions, of a, b and c. Where a stands once, its range is tight. */
static const char *const derived[][2] = {
    {"abs fabs", "max(a,-a)"},
    {"sign", "(a>0)-(a<0)"},
    {"ceil", "-floor(-a)"},
    {"trunc fix", "a<0?ceil(a):floor(a)"},
    {"round", "a<0?ceil(a-0.5):floor(a+0.5)"},
    {"rint around", "floor(a+0.5)-(mod(a,2)==0.5)"},
    {"mod", "a-b*floor(a/b)"},
    {"rem fmod", "a-b*trunc(a/b)"},
    {"hypot", "sqrt(a^2+b^2)"},
    {"cbrt", "sign(a)*abs(a)^(1/3)"},
    {"log2", "log(a)/log(2)"},
    {"log10", "log(a)/log(10)"},
    {"erf", "1-erfc(a)"},
    {"tan", "sin(a)/cos(a)"},
    {"atan arctan", "atan2(a,1)"},
    {"asin arcsin", "atan2(a,sqrt((1-a)*(1+a)))"},
    {"acos arccos", "atan2(sqrt((1-a)*(1+a)),a)"},
    {"sinh", "(expm1(a)-expm1(-a))/2"},
    {"cosh", "(exp(a)+exp(-a))/2"},
    {"sech", "1/cosh(a)"},
    {"tanh", "1-2/(exp(2*a)+1)"},
    {"asinh arcsinh", "sign(a)*log1p(abs(a)+a^2/(1+hypot(a,1)))"},
    {"acosh arccosh", "log(a+sqrt((a-1)*(a+1)))"},
    {"atanh arctanh", "(log1p(a)-log1p(-a))/2"},
    {"if ifelse where", "a?b:c"},
    {"clip clamp", "max(min(a,c),b)"},
    {"heaviside", "(a>0)+b*(a==0)"},
    {"_n", "a==0"},
    {"_a", "a?(b?1:0):0"},
    {"_o", "a?1:(b?1:0)"},
};

static fs_node read_choice(reader *own);

static bool takes(reader *own, const char *sign)
{
    own->at += strspn(own->at, " ");
    const bool matches = strncmp(own->at, sign, strlen(sign)) == 0;
    own->at += matches ? strlen(sign) : 0;
    return matches;
}

static fs_node fail(const reader *own)
{
    *own->has_failed = true;
    return 0;
}

static fs_node read_whole(reader own, const char *text)
{
    own.at = text;
    const fs_node node = read_choice(&own);
    return takes(&own, "") && *own.at == '\0' ? node : fail(&own);
}

static fs_node derive(const reader *own, const char *formula, const fs_node *arguments)
{
    const fs_binding bindings[] = {
        {"a", arguments[0], NULL}, {"b", arguments[1], NULL}, {"c", arguments[2], NULL}};
    return read_whole((reader){own->graph, &FS_NUMBER_SCOPE, bindings, FS_LENGTH(bindings), NULL,
                               own->has_failed},
                      formula);
}

/* The relation is a sum of FS_BELOW, FS_EQUAL and FS_ABOVE. */
static fs_node compare(fs_graph *graph, fs_node a, int relation, fs_node b)
{
    if (relation == FS_EQUAL || relation == (FS_BELOW | FS_ABOVE)) {
        const fs_node equal = fs_graph_compare(graph, FS_OP_EQUAL, a, b);
        return relation == FS_EQUAL ? equal : fs_graph_binary(graph, FS_OP_EQUAL, equal, 0);
    }
    const bool is_below = (relation & FS_BELOW) != 0;
    return fs_graph_compare(graph, (relation & FS_EQUAL) != 0 ? FS_OP_LESS_OR_EQUAL : FS_OP_LESS,
                            is_below ? a : b, is_below ? b : a);
}

static fs_node read_chain(reader *own, fs_node left)
{
    fs_node all = fs_graph_number(own->graph, 1);
    while (takes(own, ",")) {
        const double relation = own->graph->nodes[read_choice(own)].number;
        const fs_node right =
            takes(own, ",") && relation > 0 && relation < 7 ? read_choice(own) : fail(own);
        all = fs_graph_binary(
            own->graph, FS_OP_MULTIPLY, all,
            compare(own->graph, left, *own->has_failed ? FS_EQUAL : (int)relation, right));
        left = right;
    }
    return all;
}

static fs_node read_derived(reader *own, const char *name, const char *formula, fs_node first)
{
    const bool is_logic = fs_is_one_of(name, "_a _o");
    fs_node arguments[3] = {first, is_logic ? first : fs_graph_number(own->graph, 0.5),
                            0}; /* as heaviside's */
    for (int count = 1; takes(own, ",");) {
        arguments[count] = read_choice(own);
        arguments[0] = is_logic ? derive(own, formula, arguments) : first;
        count = is_logic ? 1 : 2;
    }
    return is_logic ? arguments[0] : derive(own, formula, arguments);
}

/* After its bracket has opened, and up to where that closes. */
static fs_node read_call(reader *own, const char *name)
{
    fs_node node = read_choice(own);
    for (const primitive *entry = unary; entry < unary + FS_LENGTH(unary); ++entry) {
        if (fs_is_one_of(name, entry->names)) {
            return fs_graph_unary(own->graph, entry->operation, node);
        }
    }
    for (const primitive *entry = binary; entry < binary + FS_LENGTH(binary); ++entry) {
        if (fs_is_one_of(name, entry->names)) {
            int count = 1;
            for (; takes(own, ","); ++count) {
                node = fs_graph_binary(own->graph, entry->operation, node, read_choice(own));
            }
            return fs_graph_scaled(own->graph, strcmp(name, "avg") == 0 ? 1.0 / count : 1, node);
        }
    }
    for (size_t k = 0; k < FS_LENGTH(derived); ++k) {
        if (fs_is_one_of(name, derived[k][0])) {
            return read_derived(own, name, derived[k][1], node);
        }
    }
    return strcmp(name, "_c") == 0 ? read_chain(own, node) : fail(own);
}

static fs_node read_name(reader *own, const char *name)
{
    const fs_constant built_in[] = {{"pi", FS_PI},  {"_pi", FS_PI}, {"e", exp(1)},
                                    {"_e", exp(1)}, {"true", 1},    {"false", 0}};
    for (size_t k = 0; k < own->scope->constant_count + FS_LENGTH(built_in); ++k) {
        const fs_constant *constant = k < FS_LENGTH(built_in)
                                          ? &built_in[k]
                                          : &own->scope->constants[k - FS_LENGTH(built_in)];
        if (strcmp(name, constant->name) == 0) {
            return fs_graph_number(own->graph, constant->value);
        }
    }
    for (const fs_binding *binding = own->bindings; binding < own->bindings + own->binding_count;
         ++binding) {
        if (strcmp(name, binding->name) == 0) {
            return binding->node >= 0 ? binding->node : read_whole(*own, binding->formula);
        }
    }
    return fail(own);
}

static fs_node read_operand(reader *own)
{
    fs_node node = 0;
    if (takes(own, "(")) {
        node = read_choice(own);
        return takes(own, ")") ? node : fail(own);
    }
    if (*own->at == '.' || (*own->at >= '0' && *own->at <= '9')) {
        char *end = NULL;
        const double value = strtod(own->at, &end);
        own->at = end;
        return fs_graph_number(own->graph, value);
    }
    char name[FS_CONSTANT_NAME_SIZE];
    const size_t length = strspn(own->at, "abcdefghijklmnopqrstuvwxyz_0123456789");
    fs_format(name, sizeof name, "%.*s", (int)length, own->at);
    own->at += length;
    if (length == 0 || !takes(own, "(")) {
        return read_name(own, name);
    }
    node = read_call(own, name);
    return takes(own, ")") ? node : fail(own);
}

/* -a^b is -(a^b), and a^b^c is a^(b^c). */
static fs_node read_factor(reader *own)
{
    if (takes(own, "-")) {
        return fs_graph_binary(own->graph, FS_OP_SUBTRACT, 0, read_factor(own));
    }
    const fs_node base = takes(own, "+") ? read_factor(own) : read_operand(own);
    return takes(own, "^") ? fs_graph_binary(own->graph, FS_OP_POWER, base, read_factor(own))
                           : base;
}

static fs_node read_product(reader *own)
{
    fs_node node = read_factor(own);
    for (bool divides = false; takes(own, "*") || (divides = takes(own, "/")); divides = false) {
        node = fs_graph_binary(own->graph, divides ? FS_OP_DIVIDE : FS_OP_MULTIPLY, node,
                               read_factor(own));
    }
    return node;
}

static fs_node read_sum(reader *own)
{
    fs_node node = read_product(own);
    for (bool subtracts = false; takes(own, "+") || (subtracts = takes(own, "-"));
         subtracts = false) {
        node = fs_graph_binary(own->graph, subtracts ? FS_OP_SUBTRACT : FS_OP_ADD, node,
                               read_product(own));
    }
    return node;
}

static fs_node read_comparison(reader *own)
{
    static const struct {
        const char *sign;
        int relation;
    } signs[] = {{"<=", FS_BELOW | FS_EQUAL},
                 {">=", FS_ABOVE | FS_EQUAL},
                 {"==", FS_EQUAL},
                 {"!=", FS_BELOW | FS_ABOVE},
                 {"<", FS_BELOW},
                 {">", FS_ABOVE}};
    const fs_node left = read_sum(own);
    for (size_t k = 0; k < FS_LENGTH(signs); ++k) {
        if (takes(own, signs[k].sign)) {
            return compare(own->graph, left, signs[k].relation, read_sum(own));
        }
    }
    return left;
}

static fs_node read_choice(reader *own)
{
    const fs_node condition = read_comparison(own);
    if (!takes(own, "?")) {
        return condition;
    }
    const fs_node first = read_choice(own);
    return takes(own, ":") ? fs_graph_choose(own->graph, condition, first, read_choice(own))
                           : fail(own);
}

fs_status fs_graph_read(fs_graph *graph, const char *text, const fs_scope *scope,
                        const fs_binding *bindings, size_t count, fs_node *node, fs_error *error)
{
    char *plain = NULL;
    bool has_failed = false;
    const fs_status status = fs_respell(text, &plain, error);
    if (status == FS_OK) {
        const fs_locale locale = fs_locale_enter();
        *node = read_whole((reader){graph, scope, bindings, count, NULL, &has_failed}, plain);
        fs_locale_leave(locale);
    }
    free(plain);
    return has_failed ? FS_REFUSE(error, "cannot read '%.80s' as a formula of place and time", text)
                      : status;
}

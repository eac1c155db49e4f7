#include "formula/functions.h"

#include "base/text.h"

#include <limits.h>
#include <math.h>

/* With the divisor's sign. */
static double modulo(double a, double b)
{
    const double rest = fmod(a, b);
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

static double heaviside(double a, double at_zero)
{
    return a > 0 ? 1 : a < 0 ? 0 : a == 0 ? at_zero : NAN;
}

/* A definition keeps its digits near 0. Where `a` stands in it once, its range is tight too. */
static const fs_function functions[] = {
    {"sqrt", 1, 1, .operation = FS_OP_SQRT},
    {"exp", 1, 1, .operation = FS_OP_EXP},
    {"expm1", 1, 1, .operation = FS_OP_EXPM1},
    {"log ln", 1, 1, .operation = FS_OP_LOG},
    {"log1p", 1, 1, .operation = FS_OP_LOG1P},
    {"sin", 1, 1, .operation = FS_OP_SIN},
    {"cos", 1, 1, .operation = FS_OP_COS},
    {"tanh", 1, 1, .operation = FS_OP_TANH},
    {"erf", 1, 1, .operation = FS_OP_ERF},
    {"erfc", 1, 1, .operation = FS_OP_ERFC},
    {"_finite isfinite", 1, 1, .operation = FS_OP_IS_FINITE},
    {"isnan", 1, 1, .definition = "1-isfinite(a)"},
    {"floor", 1, 1, .operation = FS_OP_FLOOR},
    {"pow power", 2, 2, .operation = FS_OP_POWER},
    {"atan2 arctan2", 2, 2, .operation = FS_OP_ATAN2},
    {"min", 1, INT_MAX, .operation = FS_OP_MIN},
    {"max", 1, INT_MAX, .operation = FS_OP_MAX},
    {"sum avg", 1, INT_MAX, .operation = FS_OP_ADD},
    {"minimum", 2, 2, .operation = FS_OP_MIN, .routine.of_two = fmin},
    {"maximum", 2, 2, .operation = FS_OP_MAX, .routine.of_two = fmax},
    {"abs fabs", 1, 1, .definition = "max(a,-a)", {fabs, NULL}},
    {"sign", 1, 1, .definition = "(a>0)-(a<0)"},
    {"ceil", 1, 1, .definition = "0-floor(-a)", {ceil, NULL}},
    {"trunc fix", 1, 1, .definition = "a<0?ceil(a):floor(a)", {trunc, NULL}},
    {"round", 1, 1, .definition = "a<0?ceil(a-0.5):floor(a+0.5)", {round, NULL}},
    {"rint around", 1, 1, .definition = "floor(a+0.5)-(mod(a,2)==0.5)", {nearbyint, NULL}},
    {"mod", 2, 2, .definition = "a-b*floor(a/b)", {NULL, modulo}},
    {"rem fmod", 2, 2, .definition = "a-b*trunc(a/b)", {NULL, fmod}},
    {"_nearest_image", 2, 2, .definition = "a-b*floor(a/b+0.5)", {NULL, remainder}},
    {"hypot", 2, 2, .definition = "sqrt(a^2+b^2)", {NULL, hypot}},
    {"cbrt", 1, 1, .definition = "sign(a)*abs(a)^(1/3)", {cbrt, NULL}},
    {"log2", 1, 1, .definition = "log(a)/log(2)", {log2, NULL}},
    {"log10", 1, 1, .definition = "log(a)/log(10)", {log10, NULL}},
    {"tan", 1, 1, .definition = "sin(a)/cos(a)", {tan, NULL}},
    {"atan arctan", 1, 1, .definition = "atan2(a,1)", {atan, NULL}},
    {"asin arcsin", 1, 1, .definition = "atan2(a,sqrt((1-a)*(1+a)))", {asin, NULL}},
    {"acos arccos", 1, 1, .definition = "atan2(sqrt((1-a)*(1+a)),a)", {acos, NULL}},
    {"sinh", 1, 1, .definition = "(expm1(a)-expm1(-a))/2", {sinh, NULL}},
    {"cosh", 1, 1, .definition = "(exp(a)+exp(-a))/2", {cosh, NULL}},
    {"sech", 1, 1, .definition = "1/cosh(a)"},
    {"asinh arcsinh",
     1,
     1,
     .definition = "sign(a)*log1p(abs(a)+a^2/(1+hypot(a,1)))",
     {asinh, NULL}},
    {"acosh arccosh", 1, 1, .definition = "log1p(a-1+sqrt((a-1)*(a+1)))", {acosh, NULL}},
    {"atanh arctanh", 1, 1, .definition = "(log1p(a)-log1p(-a))/2", {atanh, NULL}},
    {"if ifelse where", 3, 3, .definition = "a?b:c"},
    {"clip clamp", 3, 3, .definition = "max(min(a,c),b)"},
    {"heaviside", 1, 2, .definition = "(a>0)+b*(a==0)", {NULL, heaviside}}};

const fs_function *fs_function_named(const char *name)
{
    for (size_t k = 0; k < FS_LENGTH(functions); ++k) {
        if (fs_is_one_of(name, functions[k].names)) {
            return &functions[k];
        }
    }
    return NULL;
}

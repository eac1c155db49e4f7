#include "io/functions.h"

#include "base/system.h"
#include "io/spelling.h"

#include <math.h>

/* With the divisor's sign. */
static double modulo(double a, double b)
{
    const double rest = fmod(a, b);
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

static double negation(double a)
{
    return a == 0;
}

static double sech(double a)
{
    return 1 / cosh(a);
}

static double choice(double condition, double a, double b)
{
    return condition != 0 ? a : b;
}

static double clip(double a, double low, double high)
{
    return a < low ? low : a > high ? high : a;
}

/* The value at 0 is 1/2, or numpy's second argument. */
static double heaviside(const double *values, int count)
{
    return values[0] > 0      ? 1
           : values[0] < 0    ? 0
           : isnan(values[0]) ? NAN
           : count > 1        ? values[1]
                              : 0.5;
}

static double all_of(const double *values, int count)
{
    for (int k = 0; k < count; ++k) {
        if (values[k] == 0) {
            return 0;
        }
    }
    return 1;
}

static double any_of(const double *values, int count)
{
    for (int k = 0; k < count; ++k) {
        if (values[k] != 0) {
            return 1;
        }
    }
    return 0;
}

static double chain(const double *values, int count)
{
    for (const double *at = values; at + 2 < values + count; at += 2) {
        const int found = at[0] < at[2]    ? FS_BELOW
                          : at[0] > at[2]  ? FS_ABOVE
                          : at[0] == at[2] ? FS_EQUAL
                                           : 0;
        if (!(at[1] > 0 && at[1] < 8) || ((int)at[1] & found) == 0) {
            return 0;
        }
    }
    return 1;
}

void fs_define_functions(muParserHandle_t parser)
{
    /* muparser's own inverse hyperbolic functions lose their digits. */
    static const struct {
        const char *name;
        double (*function)(double);
    } unary[] = {{"floor", floor}, {"ceil", ceil},      {"round", round},      {"trunc", trunc},
                 {"fix", trunc},   {"rint", nearbyint}, {"around", nearbyint}, {"erf", erf},
                 {"erfc", erfc},   {"cbrt", cbrt},      {"expm1", expm1},      {"log1p", log1p},
                 {"log2", log2},   {"fabs", fabs},      {"sech", sech},        {"asinh", asinh},
                 {"acosh", acosh}, {"atanh", atanh},    {"arcsin", asin},      {"arccos", acos},
                 {"arctan", atan}, {"arcsinh", asinh},  {"arccosh", acosh},    {"arctanh", atanh},
                 {"_n", negation}};
    static const struct {
        const char *name;
        double (*function)(double, double);
    } binary[] = {{"hypot", hypot},   {"pow", pow},      {"power", pow},
                  {"mod", modulo},    {"rem", fmod},     {"fmod", fmod},
                  {"arctan2", atan2}, {"maximum", fmax}, {"minimum", fmin}};
    for (size_t k = 0; k < FS_LENGTH(unary); ++k) {
        mupDefineFun1(parser, unary[k].name, unary[k].function, true);
    }
    for (size_t k = 0; k < FS_LENGTH(binary); ++k) {
        mupDefineFun2(parser, binary[k].name, binary[k].function, true);
    }
    mupDefineFun3(parser, "if", choice, true);
    mupDefineFun3(parser, "ifelse", choice, true);
    mupDefineFun3(parser, "where", choice, true);
    mupDefineFun3(parser, "clip", clip, true);
    mupDefineFun3(parser, "clamp", clip, true);
    mupDefineMultFun(parser, "heaviside", heaviside, true);
    mupDefineMultFun(parser, "_a", all_of, true);
    mupDefineMultFun(parser, "_o", any_of, true);
    mupDefineMultFun(parser, "_c", chain, true);
    mupDefineConst(parser, "pi", FS_PI);
    mupDefineConst(parser, "e", exp(1));
    mupDefineConst(parser, "true", 1);
    mupDefineConst(parser, "false", 0);
}

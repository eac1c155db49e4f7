#include "io/formula.h"

#include "base/system.h"
#include "base/text.h"
#include "io/decode.h"

#include <math.h>
#include <muParserDLL.h>
#include <stdlib.h>
#include <string.h>

struct fs_formula {
    muParserHandle_t parser;
    double x, y, r;
};

void fs_formula_free(fs_formula *formula)
{
    if (formula != NULL) {
        mupRelease(formula->parser);
        free(formula);
    }
}

/* muparser would take a lone '=' as an assignment. */
static bool assigns(const char *text)
{
    for (const char *at = strchr(text, '='); at != NULL; at = strchr(at + 1, '=')) {
        if (at[1] != '=' && (at == text || strchr("<>!=", at[-1]) == NULL)) {
            return true;
        }
    }
    return false;
}

/* muparser wants a function's bracket to follow its name at once. */
static void make_plain(char *text)
{
    fs_plain_symbols(text);
    char *out = text;
    for (const char *in = text; *in != '\0'; ++in) {
        const bool is_space = strchr(" \t\r\n", *in) != NULL;
        if (!is_space || in[strspn(in, " \t\r\n")] != '(') {
            *out++ = (char)(is_space ? ' ' : fs_lower(*in));
        }
    }
    *out = '\0';
}

/* The message is built here, since muparser's own is kept in a buffer that threads share. */
static fs_status explain(muParserHandle_t parser, const char *text, const char *plain,
                         bool of_place, fs_error *error)
{
    const int position = mupGetErrorPos(parser);
    const char *rest = position > 0 && (size_t)position < strlen(plain) ? plain + position : "";
    return FS_REFUSE(error, "cannot read '%.80s' as %s%s%.20s%s", text,
                     of_place ? "a formula of x, y and r" : "a number",
                     *rest == '\0' ? "" : " (near '", rest, *rest == '\0' ? "" : "')");
}

static fs_status compile(fs_formula *formula, const char *text, char *plain, bool of_place,
                         fs_error *error)
{
    muParserHandle_t parser = formula->parser;
    mupDefineConst(parser, "pi", FS_PI);
    mupDefineConst(parser, "e", exp(1));
    mupDefineFun1(parser, "floor", floor, true);
    mupDefineFun1(parser, "ceil", ceil, true);
    mupDefineFun1(parser, "erf", erf, true);
    mupDefineFun1(parser, "erfc", erfc, true);
    mupDefineFun2(parser, "hypot", hypot, true);
    mupDefineFun2(parser, "pow", pow, true);
    mupDefineFun2(parser, "mod", fmod, true);
    if (of_place) {
        mupDefineVar(parser, "x", &formula->x);
        mupDefineVar(parser, "y", &formula->y);
        mupDefineVar(parser, "r", &formula->r);
    }
    make_plain(plain);
    if (assigns(plain)) {
        return FS_REFUSE(error, "'%.80s' holds a lone '='; to compare, write '=='", text);
    }
    int results = 0;
    mupSetExpr(parser, plain);
    mupEvalMulti(parser, &results);
    if (mupError(parser)) {
        return explain(parser, text, plain, of_place, error);
    }
    if (results != 1) {
        return FS_REFUSE(error, "'%.80s' holds a comma; write one value, with a decimal point",
                         text);
    }
    return FS_OK;
}

static fs_status create(const char *text, bool of_place, fs_formula **created, fs_error *error)
{
    *created = NULL;
    if (strlen(text) > FS_LONGEST_FORMULA) {
        return FS_REFUSE(error, "a formula may have at most %d characters", FS_LONGEST_FORMULA);
    }
    fs_formula *formula = calloc(1, sizeof *formula);
    char *plain = strdup(text);
    if (formula == NULL || plain == NULL) {
        free(formula);
        free(plain);
        return FS_OUT_OF_MEMORY(error);
    }
    formula->parser = mupCreate(muBASETYPE_FLOAT);
    const fs_status status = compile(formula, text, plain, of_place, error);
    free(plain);
    if (status != FS_OK) {
        fs_formula_free(formula);
        return status;
    }
    *created = formula;
    return FS_OK;
}

fs_status fs_formula_create(const char *text, fs_formula **created, fs_error *error)
{
    return create(text, true, created, error);
}

double fs_formula_at(fs_formula *formula, double x, double y, double r)
{
    formula->x = x;
    formula->y = y;
    formula->r = r;
    return mupEval(formula->parser);
}

/* Most numbers are plain decimals, which need no parser. */
static bool read_decimal(const char *text, double *value)
{
    char *end = NULL;
    const fs_locale locale = fs_locale_enter();
    *value = strtod(text, &end);
    fs_locale_leave(locale);
    return end != text && *end == '\0' && text[strspn(text, "0123456789+-.eE")] == '\0';
}

fs_status fs_parse_number(const char *text, double *value, fs_error *error)
{
    if (!read_decimal(text, value)) {
        fs_formula *formula = NULL;
        FS_TRY(create(text, false, &formula, error));
        *value = mupEval(formula->parser);
        fs_formula_free(formula);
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

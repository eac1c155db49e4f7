#include "io/formula.h"

#include "base/text.h"
#include "io/functions.h"
#include "io/spelling.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct fs_formula {
    muParserHandle_t parser;
    double values[FS_MOST_VARIABLES + FS_MOST_MAPS];
    size_t count;
};

void fs_formula_free(fs_formula *formula)
{
    if (formula != NULL) {
        mupRelease(formula->parser);
        free(formula);
    }
}

/* The message is built here, since muparser's own is kept in a buffer that threads share. */
static fs_status explain(muParserHandle_t parser, const char *text, const char *plain,
                         const fs_scope *scope, fs_error *error)
{
    const int position = mupGetErrorPos(parser);
    const char *rest = position > 0 && (size_t)position < strlen(plain) ? plain + position : "";
    const bool is_product = *rest != '\0' && rest[-1] == ')' && strchr("),", *rest) == NULL;
    const char *advice = is_product ? "; a product needs its '*'"
                         : strstr(plain, "atan(") != NULL && strchr(plain, ',') != NULL
                             ? "; the angle of a point is atan2(y, x)"
                             : "";
    return FS_REFUSE(error, "cannot read '%.80s' as %s%s%.20s%s%s", text, scope->meaning,
                     *rest == '\0' ? "" : " (near '", rest, *rest == '\0' ? "" : "')", advice);
}

static void add_variable(fs_formula *formula, const fs_scope *scope, const char *name)
{
    double *value = &formula->values[formula->count++];
    for (size_t k = 0; k < scope->constant_count; ++k) {
        if (strcmp(scope->constants[k].name, name) == 0) {
            return;
        }
    }
    mupDefineVar(formula->parser, name, value);
}

static fs_status compile(fs_formula *formula, const char *text, const char *plain,
                         const fs_scope *scope, fs_error *error)
{
    muParserHandle_t parser = formula->parser;
    fs_define_functions(parser);
    for (size_t k = 0; k < scope->constant_count; ++k) {
        mupDefineConst(parser, scope->constants[k].name, scope->constants[k].value);
    }
    for (size_t k = 0; k < FS_MOST_VARIABLES && scope->variables[k] != NULL; ++k) {
        add_variable(formula, scope, scope->variables[k]);
    }
    for (size_t k = 0; scope->takes_maps && k < scope->map_count; ++k) {
        add_variable(formula, scope, scope->maps[k].name);
    }
    int results = 0;
    mupSetExpr(parser, plain);
    mupEvalMulti(parser, &results);
    if (mupError(parser)) {
        return explain(parser, text, plain, scope, error);
    }
    return results == 1
               ? FS_OK
               : FS_REFUSE(error, "'%.80s' holds a comma; write one value, with a decimal point",
                           text);
}

fs_status fs_formula_create(const char *text, const fs_scope *scope, fs_formula **created,
                            fs_error *error)
{
    *created = NULL;
    if (strlen(text) > FS_LONGEST_FORMULA) {
        return FS_REFUSE(error, "a formula may have at most %d characters", FS_LONGEST_FORMULA);
    }
    fs_formula *formula = calloc(1, sizeof *formula);
    if (formula == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    formula->parser = mupCreate(muBASETYPE_FLOAT);
    char *plain = NULL;
    fs_status status = fs_respell(text, &plain, error);
    if (status == FS_OK) {
        status = compile(formula, text, plain, scope, error);
    } else {
        fs_error_prefix(error, "cannot read '%.80s': ", text);
    }
    free(plain);
    if (status != FS_OK) {
        fs_formula_free(formula);
        return status;
    }
    *created = formula;
    return FS_OK;
}

double fs_formula_at(fs_formula *formula, const double *values)
{
    for (size_t k = 0; k < formula->count; ++k) {
        formula->values[k] = values[k];
    }
    return mupEval(formula->parser);
}

fs_status fs_parse_number(const char *text, double *value, fs_error *error)
{
    return fs_evaluate(text, &FS_NUMBER_SCOPE, value, error);
}

fs_status fs_evaluate(const char *text, const fs_scope *names, double *value, fs_error *error)
{
    if (!fs_read_decimal(text, value)) {
        fs_formula *formula = NULL;
        FS_TRY(fs_formula_create(text, names, &formula, error));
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

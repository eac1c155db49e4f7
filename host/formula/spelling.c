#include "formula/spelling.h"

#include "base/text.h"

#include <string.h>

static const char digits[] = "0123456789";

static bool is_in(char letter, const char *set)
{
    return letter != '\0' && strchr(set, letter) != NULL;
}

size_t fs_number_length(const char *text)
{
    size_t length = strspn(text, digits);
    if (text[length] == '.' && (length > 0 || is_in(text[1], digits))) {
        length += 1 + strspn(text + length + 1, digits);
    }
    if (length > 0 && text[length] == 'e') {
        const size_t mark = is_in(text[length + 1], "+-") ? 2 : 1;
        const size_t exponent = strspn(text + length + mark, digits);
        length += exponent > 0 ? mark + exponent : 0;
    }
    return length;
}

/* What replaces the `length` letters at `in`; NULL to keep them. */
static const char *replacement(const char *in, size_t *length)
{
    static const char *const words[][2] = {{"and", "&"},
                                           {"or", "|"},
                                           {"not", FS_NOT},
                                           {"np.round", "rint"},
                                           {"numpy.round", "rint"},
                                           {"np.", ""},
                                           {"numpy.", ""},
                                           {"math.", ""}};
    static const char *const signs[][2] = {{"&&", "&"},        {"||", "|"},      {"~", "!"},
                                           {"\u2264", "<="},   {"\u2265", ">="}, {"\u2260", "!="},
                                           {"\u03B8", "theta"}};
    *length = strspn(in, FS_NAME_LETTERS);
    for (size_t k = 0; k < FS_LENGTH(words); ++k) {
        const size_t size = strlen(words[k][0]);
        if (size >= *length && strncmp(in, words[k][0], size) == 0) {
            *length = size;
            return words[k][1];
        }
    }
    for (size_t k = 0; k < FS_LENGTH(signs); ++k) {
        if (strncmp(in, signs[k][0], strlen(signs[k][0])) == 0) {
            *length = strlen(signs[k][0]);
            return signs[k][1];
        }
    }
    *length += *length == 0 ? 1 : 0;
    /* Drops the dot of an element-wise operator, and the space in "f (x)". */
    const bool dropped = (*in == '.' && is_in(in[1], "*/^(<>=!&|+-")) ||
                         (is_in(*in, " \t\r\n") && in[strspn(in, " \t\r\n")] == '(');
    return dropped ? "" : is_in(*in, "\t\r\n") ? " " : NULL;
}

static fs_status check_token(const char *start, const char *in, fs_error *error)
{
    const size_t number = fs_number_length(in);
    if (number > 0 && (is_in(in[number], FS_NAME_LETTERS) || in[number] == '(')) {
        const int name = (int)strspn(in + number, FS_NAME_LETTERS);
        return FS_REFUSE(error, "a product needs its '*': write %.*s*%.*s", (int)number, in,
                         name > 0 ? name : 1, in + number);
    }
    if (*in == '%') {
        return FS_REFUSE(error, "for the remainder a %% b, write mod(a, b)");
    }
    if (strncmp(in, "//", 2) == 0) {
        return FS_REFUSE(error, "for a // b, write floor(a/b)");
    }
    if (strncmp(in, "else", 4) == 0 && strspn(in, FS_NAME_LETTERS) == 4) {
        return FS_REFUSE(error, "for 'a if c else b', write if(c, a, b)");
    }
    if (*in == '=' && in[1] != '=' && (in == start || (!is_in(in[-1], "<>!~=")))) {
        return FS_REFUSE(error, "it holds a lone '='; to compare, write '=='");
    }
    return FS_OK;
}

static fs_status plain_tokens(const char *text, char *tokens, fs_error *error)
{
    for (const char *in = text; *in != '\0';) {
        FS_TRY(check_token(text, in, error));
        size_t length = fs_number_length(in);
        const char *other = length > 0 ? NULL : replacement(in, &length);
        const size_t size = other == NULL ? length : strlen(other);
        tokens = stpncpy(tokens, other == NULL ? in : other, size);
        in += length;
    }
    *tokens = '\0';
    return FS_OK;
}

/* Each level takes stack. */
static bool nests_too_deep(const char *tokens)
{
    const long deepest = 2000;
    long depth = 0;
    for (long negations = 0; *tokens != '\0' && depth + negations < deepest; ++tokens) {
        depth += (*tokens == '(') - (*tokens == ')' && depth > 0);
        negations += *tokens == *FS_NOT || (*tokens == '!' && tokens[1] != '=');
    }
    return *tokens != '\0';
}

fs_status fs_respell(const char *text, char *plain, fs_error *error)
{
    char lower[strlen(text) + 1];
    for (size_t k = 0; k < sizeof lower; ++k) {
        lower[k] = fs_lower(text[k]);
    }
    fs_plain_symbols(lower);
    FS_TRY(plain_tokens(lower, plain, error));
    return nests_too_deep(plain) ? FS_REFUSE(error, "its brackets are nested too deeply") : FS_OK;
}

bool fs_comparison_as_difference(const char *text, char *difference, size_t size)
{
    const char *end = text + strlen(text);
    const char *sign = text;
    for (long depth = 0; sign < end && (depth != 0 || !is_in(*sign, "<>")); ++sign) {
        depth += (*sign == '(') - (*sign == ')');
    }
    const char *after = sign == end ? end : sign + (sign[1] == '=' ? 2 : 1);
    char sides[2][120];
    if (sign == end || strpbrk(after, "<>?&|") != NULL ||
        !fs_format(sides[*sign == '>'], sizeof sides[0], "%.*s", (int)(sign - text), text) ||
        !fs_format(sides[*sign == '<'], sizeof sides[0], "%s", after)) {
        return false;
    }
    return fs_format(difference, size, strpbrk(sides[1], "+-") == NULL ? "%s-%s" : "%s-(%s)",
                     fs_trim(sides[0]), fs_trim(sides[1]));
}

#include "io/spelling.h"

#include "base/text.h"
#include "io/decode.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char digits[] = "0123456789";
static const char name_letters[] = "abcdefghijklmnopqrstuvwxyz_0123456789";

static bool is_in(char letter, const char *set)
{
    return letter != '\0' && strchr(set, letter) != NULL;
}

static size_t number_length(const char *text)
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

/* In `tokens`, '&', '|', '!' and NEGATION stand for the logical operators. */
enum { NEGATION = '\x01' }; /* Python's `not`, which binds more loosely than a comparison */

/* What replaces the `length` letters at `in`; NULL to keep them. */
static const char *replacement(const char *in, size_t *length)
{
    static const char *const words[][2] = {{"and", "&"},
                                           {"or", "|"},
                                           {"not", "\x01"},
                                           {"np.round", "rint"},
                                           {"numpy.round", "rint"},
                                           {"np.", ""},
                                           {"numpy.", ""},
                                           {"math.", ""}};
    static const char *const signs[][2] = {{"&&", "&"},        {"||", "|"},      {"~", "!"},
                                           {"\u2264", "<="},   {"\u2265", ">="}, {"\u2260", "!="},
                                           {"\u03B8", "theta"}};
    *length = strspn(in, name_letters);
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
    /* Drops the dot of an element-wise operator, and the space that muparser refuses in "f (x)". */
    const bool dropped = (*in == '.' && is_in(in[1], "*/^(<>=!&|+-")) ||
                         (is_in(*in, " \t\r\n") && in[strspn(in, " \t\r\n")] == '(');
    return dropped ? "" : is_in(*in, "\t\r\n") ? " " : NULL;
}

static fs_status check_token(const char *start, const char *in, fs_error *error)
{
    const size_t number = number_length(in);
    if (number > 0 && (is_in(in[number], name_letters) || in[number] == '(')) {
        const int name = (int)strspn(in + number, name_letters);
        return FS_REFUSE(error, "a product needs its '*': write %.*s*%.*s", (int)number, in,
                         name > 0 ? name : 1, in + number);
    }
    if (*in == '%') {
        return FS_REFUSE(error, "for the remainder a %% b, write mod(a, b)");
    }
    if (strncmp(in, "//", 2) == 0) {
        return FS_REFUSE(error, "for a // b, write floor(a/b)");
    }
    if (strncmp(in, "else", 4) == 0 && strspn(in, name_letters) == 4) {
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
        size_t length = number_length(in);
        const char *other = length > 0 ? NULL : replacement(in, &length);
        const size_t size = other == NULL ? length : strlen(other);
        tokens = stpncpy(tokens, other == NULL ? in : other, size);
        in += length;
    }
    return FS_OK;
}

/* The first of these letters outside brackets, or `end`. A '!' counts only in "!=". */
static const char *find_outside(const char *at, const char *end, const char *letters)
{
    for (long depth = 0; at < end; ++at) {
        if (depth == 0 && is_in(*at, letters) && (*at != '!' || at[1] == '=')) {
            break;
        }
        depth += (*at == '(') - (*at == ')');
    }
    return at;
}

/* Levels of precedence, from the loosest. */
enum { PARTS, ANY, ALL, CHAIN, ARITHMETIC };
static void rewrite(FILE *out, const char *from, const char *end, int level);

/* The end of a bracket's content. */
static const char *closing(const char *opening, const char *end)
{
    return find_outside(opening + 1, end, ")");
}

static void rewrite_arithmetic(FILE *out, const char *from, const char *end)
{
    while (from < end) {
        if (*from == '!') {
            const char *stop = find_outside(from + 1, end, "+-*/");
            fputs("_n(", out);
            rewrite(out, from + 1, stop, ARITHMETIC);
            fputc(')', out);
            from = stop;
        } else if (*from == '(') {
            const char *stop = closing(from, end);
            fputc('(', out);
            rewrite(out, from + 1, stop, PARTS);
            from = stop;
        } else {
            fputc(*from++, out);
        }
    }
}

static int relation_of(const char *sign)
{
    const int strict = *sign == '<' ? FS_BELOW : *sign == '>' ? FS_ABOVE : 0;
    return *sign == '!' ? FS_BELOW | FS_ABOVE : strict | (sign[1] == '=' ? FS_EQUAL : 0);
}

static void rewrite(FILE *out, const char *from, const char *end, int level)
{
    static const char *const separators[] = {",?:", "|", "&", "<>=!"};
    static const char *const calls[] = {"", "_o(", "_a(", "_c("};
    while (from < end && *from == ' ') {
        ++from;
    }
    if (level == ARITHMETIC) {
        rewrite_arithmetic(out, from, end);
        return;
    }
    if (level == CHAIN && from < end && *from == NEGATION) {
        fputs("_n(", out);
        rewrite(out, from + 1, end, CHAIN);
        fputc(')', out);
        return;
    }
    const char *stop = find_outside(from, end, separators[level]);
    /* muparser gets a single comparison right. */
    const bool is_call =
        level != PARTS && stop < end &&
        (level != CHAIN || (stop + 2 < end && find_outside(stop + (stop[1] == '=' ? 2 : 1), end,
                                                           separators[level]) < end));
    fputs(is_call ? calls[level] : "", out);
    rewrite(out, from, stop, level + 1);
    while (stop < end) {
        from = stop + (level == CHAIN && stop + 1 < end && stop[1] == '=' ? 2 : 1);
        if (!is_call) {
            fwrite(stop, 1, (size_t)(from - stop), out);
        } else if (level == CHAIN) {
            fprintf(out, ",%d,", relation_of(stop));
        } else {
            fputc(',', out);
        }
        stop = find_outside(from, end, separators[level]);
        rewrite(out, from, stop, level + 1);
    }
    fputs(is_call ? ")" : "", out);
}

/* Each level takes stack. */
static bool nests_too_deep(const char *tokens)
{
    const long deepest = 2000;
    long depth = 0;
    for (long negations = 0; *tokens != '\0' && depth + negations < deepest; ++tokens) {
        depth += (*tokens == '(') - (*tokens == ')' && depth > 0);
        negations += *tokens == NEGATION || (*tokens == '!' && tokens[1] != '=');
    }
    return *tokens != '\0';
}

fs_status fs_respell(const char *text, char **plain, fs_error *error)
{
    *plain = NULL;
    size_t size = 0;
    char *lower = strdup(text);
    char *tokens = calloc(3 * strlen(text) + 2, 1);
    FILE *out = open_memstream(plain, &size);
    fs_status status =
        lower == NULL || tokens == NULL || out == NULL ? FS_OUT_OF_MEMORY(error) : FS_OK;
    if (status == FS_OK) {
        fs_plain_symbols(lower);
        for (char *at = lower; *at != '\0'; ++at) {
            *at = fs_lower(*at);
        }
        status = plain_tokens(lower, tokens, error);
    }
    if (status == FS_OK && nests_too_deep(tokens)) {
        status = FS_REFUSE(error, "its brackets are nested too deeply");
    }
    if (status == FS_OK) {
        rewrite(out, tokens, tokens + strlen(tokens), PARTS);
    }
    if (out != NULL) {
        fclose(out);
    }
    free(lower);
    free(tokens);
    return status;
}

bool fs_comparison_as_difference(const char *text, char *difference, size_t size)
{
    const char *end = text + strlen(text);
    const char *sign = find_outside(text, end, "<>");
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

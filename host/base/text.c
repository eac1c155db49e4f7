#include "base/text.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

fs_locale fs_locale_enter(void)
{
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    return (fs_locale){plain, uselocale(plain)};
}

void fs_locale_leave(fs_locale locale)
{
    uselocale(locale.previous);
    if (locale.plain != (locale_t)0) {
        freelocale(locale.plain);
    }
}

bool fs_format_list(char *text, size_t size, const char *format, va_list arguments)
{
    const fs_locale locale = fs_locale_enter();
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): the callers start the list. */
    const int length = vsnprintf(text, size, format, arguments);
    fs_locale_leave(locale);
    if (length >= 0 && (size_t)length < size) {
        return true;
    }
    size_t end = length < 0 ? 0 : size - 1;
    while (end > 0 && (unsigned char)text[end - 1] >= 0x80) {
        --end;
    }
    text[end] = '\0';
    return false;
}

bool fs_format(char *text, size_t size, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const bool fits = fs_format_list(text, size, format, arguments);
    va_end(arguments);
    return fits;
}

bool fs_append(char *text, size_t size, const char *format, ...)
{
    const size_t used = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    const bool fits = fs_format_list(text + used, size - used, format, arguments);
    va_end(arguments);
    return fits;
}

fs_number fs_number_text(double value)
{
    fs_number number;
    const fs_locale locale = fs_locale_enter();
    for (int digits = 15; digits <= 17; ++digits) {
        fs_format(number.text, sizeof number.text, "%.*g", digits, value);
        if (strtod(number.text, NULL) == value) {
            break;
        }
    }
    fs_locale_leave(locale);
    return number;
}

fs_number fs_bytes_text(double bytes)
{
    static const char *const units[] = {"B", "kB", "MB", "GB", "TB", "PB"};
    size_t unit = 0;
    for (; bytes >= 999.5 && unit + 1 < FS_LENGTH(units); ++unit) {
        bytes /= 1000;
    }
    fs_number number;
    fs_format(number.text, sizeof number.text, "%.3g %s", bytes, units[unit]);
    return number;
}

char fs_lower(char letter)
{
    return (char)(letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter);
}

static bool starts_with_word(const char *text, const char *word)
{
    for (; *word != '\0'; ++text, ++word) {
        if (fs_lower(*text) != fs_lower(*word)) {
            return false;
        }
    }
    return true;
}

bool fs_same_word(const char *a, const char *b)
{
    return strlen(a) == strlen(b) && starts_with_word(a, b);
}

bool fs_contains_word(const char *text, const char *word)
{
    for (; *text != '\0'; ++text) {
        if (starts_with_word(text, word)) {
            return true;
        }
    }
    return false;
}

bool fs_is_one_of(const char *word, const char *list)
{
    const size_t length = strlen(word);
    for (; *list != '\0'; list += strspn(list, " ")) {
        const size_t size = strcspn(list, " ");
        if (size == length && strncmp(list, word, length) == 0) {
            return true;
        }
        list += size;
    }
    return false;
}

int fs_word_index(const char *word, const char *const *words, size_t count)
{
    for (size_t k = 0; k < count; ++k) {
        if (fs_same_word(word, words[k])) {
            return (int)k;
        }
    }
    return -1;
}

static size_t fewer(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* The letters to add, drop, change or swap, between the starts of two words. */
static size_t edit_distance(const char *a, const char *b)
{
    enum { LONGEST = 64 };
    const size_t rows = strnlen(a, LONGEST);
    const size_t columns = strnlen(b, LONGEST);
    size_t edits[LONGEST + 1][LONGEST + 1];
    for (size_t i = 0; i <= rows; ++i) {
        for (size_t k = 0; k <= columns; ++k) {
            if (i == 0 || k == 0) {
                edits[i][k] = i + k;
                continue;
            }
            const bool is_swap = i > 1 && k > 1 && fs_lower(a[i - 1]) == fs_lower(b[k - 2]) &&
                                 fs_lower(a[i - 2]) == fs_lower(b[k - 1]);
            edits[i][k] = fewer(edits[i - 1][k - 1] + (fs_lower(a[i - 1]) != fs_lower(b[k - 1])),
                                1 + fewer(is_swap ? edits[i - 2][k - 2] : LONGEST,
                                          fewer(edits[i - 1][k], edits[i][k - 1])));
        }
    }
    return edits[rows][columns];
}

/* A slip of a letter in three, or a word that the other begins with, or nearly: diffusion. */
static bool is_like(const char *word, const char *other)
{
    const size_t length = strlen(word) - strspn(word, "-");
    const size_t shorter = fewer(length, strlen(other) - strspn(other, "-"));
    size_t same = 0;
    while (same < shorter &&
           fs_lower(word[strspn(word, "-") + same]) == fs_lower(other[strspn(other, "-") + same])) {
        ++same;
    }
    return 3 * edit_distance(word, other) <= (length < 3 ? 3 * (same > 0) : length) ||
           (same >= 3 && same == shorter) || same >= 6;
}

const char *fs_nearest_word(const char *word, const char *const *candidates, size_t count)
{
    const char *nearest = NULL;
    size_t least = SIZE_MAX;
    for (size_t k = 0; k < count; ++k) {
        const size_t distance = edit_distance(word, candidates[k]);
        if (distance < least && is_like(word, candidates[k])) {
            least = distance;
            nearest = candidates[k];
        }
    }
    return nearest;
}

fs_hint fs_hint_for(const char *word, const char *const *candidates, size_t count)
{
    const char *nearest = fs_nearest_word(word, candidates, count);
    fs_hint hint = {""};
    if (nearest != NULL) {
        fs_format(hint.text, sizeof hint.text, "did you mean '%s'?", nearest);
    }
    for (size_t k = 0; nearest == NULL && k < count; ++k) {
        fs_append(hint.text, sizeof hint.text, "%s%s",
                  k == 0          ? "there are "
                  : k + 1 < count ? ", "
                                  : " and ",
                  candidates[k]);
    }
    return hint;
}

char *fs_trim(char *text)
{
    static const char spaces[] = " \t\r\n\v\f";
    size_t length = strlen(text);
    while (length > 0 && strchr(spaces, text[length - 1]) != NULL) {
        text[--length] = '\0';
    }
    return text + strspn(text, spaces);
}

size_t fs_utf8_length(const unsigned char *bytes, size_t count)
{
    const unsigned lead = bytes[0];
    const size_t length = lead < 0x80   ? 1
                          : lead < 0xC2 ? 0
                          : lead < 0xE0 ? 2
                          : lead < 0xF0 ? 3
                          : lead < 0xF5 ? 4
                                        : 0;
    if (length > count) {
        return 0;
    }
    for (size_t k = 1; k < length; ++k) {
        if ((bytes[k] & 0xC0) != 0x80) {
            return 0;
        }
    }
    const bool misfit =
        length > 2 && ((lead == 0xE0 && bytes[1] < 0xA0) || (lead == 0xED && bytes[1] > 0x9F) ||
                       (lead == 0xF0 && bytes[1] < 0x90) || (lead == 0xF4 && bytes[1] > 0x8F));
    return misfit ? 0 : length;
}

void fs_repair_utf8(char *text)
{
    for (size_t left = strlen(text); left > 0;) {
        size_t length = fs_utf8_length((const unsigned char *)text, left);
        if (length == 0) {
            *text = '?';
            length = 1;
        }
        text += length;
        left -= length;
    }
}

bool fs_read_decimal(const char *text, double *value)
{
    char *end = NULL;
    const fs_locale locale = fs_locale_enter();
    *value = strtod(text, &end);
    fs_locale_leave(locale);
    return end != text && *end == '\0' && text[strspn(text, "0123456789+-.eE")] == '\0';
}

void fs_plain_symbols(char *text)
{
    static const char *const symbols[][2] = {
        {"\u2212", "-"}, {"\u2010", "-"}, {"\u2011", "-"},  {"\u2012", "-"},  {"\u2013", "-"},
        {"\u2014", "-"}, {"\u00A0", " "}, {"\u2009", " "},  {"\u202F", " "},  {"\u200B", ""},
        {"\u00D7", "*"}, {"\u00B7", "*"}, {"\u03C0", "pi"}, {"\u00B2", "^2"}, {"**", "^"}};
    char *out = text;
    for (const char *in = text; *in != '\0';) {
        size_t k = 0;
        while (k < FS_LENGTH(symbols) && strncmp(in, symbols[k][0], strlen(symbols[k][0])) != 0) {
            ++k;
        }
        if (k == FS_LENGTH(symbols)) {
            *out++ = *in++;
            continue;
        }
        in += strlen(symbols[k][0]);
        for (const char *plain = symbols[k][1]; *plain != '\0'; ++plain) {
            *out++ = *plain;
        }
    }
    *out = '\0';
}

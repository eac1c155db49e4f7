/* Formatting that does not depend on the locale, and comparing words. */
#ifndef FS_TEXT_H
#define FS_TEXT_H

#include "base/macros.h"

#include <locale.h>
#include <stdarg.h>

/* Gives the calling thread the C locale until fs_locale_leave. */
typedef struct {
    locale_t plain, previous;
} fs_locale;

fs_locale fs_locale_enter(void);
void fs_locale_leave(fs_locale locale);

/* These cut text that does not fit, at a whole character, and then return false. */
bool fs_format(char *text, size_t size, const char *format, ...) FS_PRINTF(3);
bool fs_format_list(char *text, size_t size, const char *format, va_list arguments);
bool fs_append(char *text, size_t size, const char *format, ...) FS_PRINTF(3);

/* The shortest text that reads back as the same double. */
typedef struct {
    char text[32];
} fs_number;
fs_number fs_number_text(double value);
/* Reads the number with which a text starts. Returns whether that is plain, and the whole text. */
bool fs_read_decimal(const char *text, double *value);
/* Such as "1.5 GB". */
fs_number fs_bytes_text(double bytes);

/* ASCII only, so that no locale changes them. */
char fs_lower(char letter);
bool fs_same_word(const char *a, const char *b);
bool fs_contains_word(const char *text, const char *word);
/* The index of `word` in any letter case, or -1. */
int fs_word_index(const char *word, const char *const *words, size_t count);
/* Whether a word is in a list of them, separated by spaces. */
bool fs_is_one_of(const char *word, const char *list);
/* The candidate that the fewest edits turn `word` into; NULL if none is like it. */
const char *fs_nearest_word(const char *word, const char *const *candidates, size_t count);

typedef struct {
    char text[400];
} fs_hint;

/* For an unknown word: asks whether the nearest was meant, or else lists them all. */
fs_hint fs_hint_for(const char *word, const char *const *candidates, size_t count);
/* Cuts spaces from the end in place, and returns the first character that is not one. */
char *fs_trim(char *text);
/* Rewrites typographic minus signs, spaces, times signs and pi as ASCII, in place. */
void fs_plain_symbols(char *text);

/* The length of the valid UTF-8 character at the start of `count` bytes, or 0. */
size_t fs_utf8_length(const unsigned char *bytes, size_t count);
/* Replaces each byte that is not part of valid UTF-8 by '?'. */
void fs_repair_utf8(char *text);

#endif

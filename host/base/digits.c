#include "base/digits.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

static char *put_by_printf(char *text, double value)
{
    fs_format(text, sizeof(fs_number), "%.17g", value);
    return text + strlen(text);
}

#ifdef __SIZEOF_INT128__

enum { DIGITS = 17 };
__extension__ typedef unsigned __int128 wide;

/* size x 10^decimals, to the nearest whole number, and a tie to the even one. The mantissa's 53
 * bits and the 64 of 10^19 make an exact product. */
static uint64_t scaled(double size, int decimals)
{
    uint64_t power = 1;
    for (int k = 0; k < decimals; ++k) {
        power *= 10;
    }
    int exponent = 0;
    const wide product = (wide)(uint64_t)(frexp(size, &exponent) * 0x1p53) * power;
    const int shift = 53 - exponent;
    const wide is_odd = product >> shift & 1;
    return (uint64_t)((product + ((wide)1 << (shift - 1)) - 1 + is_odd) >> shift);
}

char *fs_put_all_digits(char *text, double value)
{
    static const double decades[] = {1e-2, 1e-1, 1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9};
    const double size = fabs(value);
    if (!(size >= 1e-3 && size < 1e9)) {
        return put_by_printf(text, value);
    }
    /* No double lies so near below a power of ten that it rounds up to it. */
    int decimals = DIGITS + 2;
    for (const double *decade = decades; size >= *decade; ++decade) {
        --decimals;
    }
    uint64_t digits = scaled(size, decimals);
    for (; decimals > 0 && digits % 10 == 0; --decimals) {
        digits /= 10;
    }
    char room[sizeof(fs_number)];
    char *first = room + sizeof room;
    for (; digits > 0 || decimals >= 0; digits /= 10) {
        *--first = (char)('0' + digits % 10);
        if (--decimals == 0) {
            *--first = '.';
        }
    }
    if (value < 0) {
        *--first = '-';
    }
    const size_t length = (size_t)(room + sizeof room - first);
    memcpy(text, first, length);
    return text + length;
}

#else

char *fs_put_all_digits(char *text, double value)
{
    return put_by_printf(text, value);
}

#endif

/* The elementary functions. A driver's own differ from the host's in the last bits, so these are
 * made of operations that every device rounds alike. They have no branches, and so vectorise. */
#ifndef FS_ELEMENTARY_H
#define FS_ELEMENTARY_H

#include "portable/portable.h"

#if FS_DOUBLE
typedef fs_node_mask real_bits;
enum { FRACTION_BITS = 52, EXPONENT_BIAS = 1023 };
enum { EXP_TERMS = 13, LOG_TERMS = 10, SINE_TERMS = 10, ARCTANGENT_TERMS = 11 };
#define EXP_RANGE 800.0 /* beyond which the result is 0 or infinite */
#define PI_REST 1.2246467991473532e-16
#define LN2_REST 2.3190468138462996e-17
#else
typedef unsigned real_bits;
enum { FRACTION_BITS = 23, EXPONENT_BIAS = 127 };
enum { EXP_TERMS = 7, LOG_TERMS = 4, SINE_TERMS = 6, ARCTANGENT_TERMS = 5 };
#define EXP_RANGE 120.0F
#define PI_REST (-8.742278e-8F)
#define LN2_REST (-1.9046542e-9F)
#endif
#define PI R(3.141592653589793)
#define LN2 R(0.6931471805599453)
#define UNIT_BIT ((real_bits)1 << FRACTION_BITS) /* as a real, its last bit counts ones */

typedef union {
    real value;
    real_bits bits;
} real_word;

INLINE bool is_finite(real x)
{
    return fabs(x) < (real)INFINITY;
}

INLINE bool is_number(real x)
{
    return fabs(x) <= (real)INFINITY;
}

INLINE real two_to(real whole)
{
    real_word word;
    word.value = whole + ((real)UNIT_BIT + EXPONENT_BIAS);
    word.bits <<= FRACTION_BITS;
    return word.value;
}

INLINE real minus_one_to(real whole)
{
    return 1 - 2 * (whole - 2 * floor(whole / 2));
}

INLINE real inverse_factorial(int n)
{
    real product = 1;
#pragma GCC unroll 21
    for (int k = 2; k <= n; ++k) {
        product *= (real)k;
    }
    return 1 / product;
}

/* exp(x) - less, from 2^k exp(r) with a small r. */
INLINE real exponential_less(real x, real less)
{
    const real within = limited(x, EXP_RANGE);
    const real k = floor(FMA(within, 1 / LN2, R(0.5)));
    const real r = FMA(-k, LN2_REST, FMA(-k, LN2, within));
    real series = 0;
#pragma GCC unroll 13
    for (int n = EXP_TERMS; n > 0; --n) {
        series = FMA(series, r, inverse_factorial(n));
    }
    const real first = floor(k / 2); /* 2^k itself may be out of range */
    const real whole = FMA(series, r, R(1.0)) * two_to(first) * two_to(k - first) - less;
    return !is_number(x) ? x : (int)(less == 1) & (int)(k == 0) ? series * r : whole;
}

/* The sum of (sign s^2)^n s / (2 n + 1), which is atanh(s) or atan(s). */
INLINE real odd_series(real s, real sign, int terms)
{
    real series = 0;
#pragma GCC unroll 12
    for (int n = terms; n >= 0; --n) {
        series = FMA(series, sign * s * s, 1 / (real)(2 * n + 1));
    }
    return series * s;
}

/* From x = 2^k m, with m near 1. */
INLINE real logarithm(real x)
{
    const real lift = x < TINY_SQUARE ? 64 : 0; /* of a subnormal number */
    real_word fraction;
    real_word exponent;
    fraction.value = x * two_to(lift);
    exponent.value = (real)UNIT_BIT;
    exponent.bits |= fraction.bits >> FRACTION_BITS;
    fraction.bits = (fraction.bits & (UNIT_BIT - 1)) | (real_bits)EXPONENT_BIAS << FRACTION_BITS;
    const real halved = fraction.value > R(1.4142) ? 1 : 0;
    const real m = fraction.value * (1 - halved / 2);
    const real k = exponent.value - ((real)UNIT_BIT + EXPONENT_BIAS) + halved - lift;
    const real usual = FMA(k, LN2, 2 * odd_series((m - 1) / (m + 1), 1, LOG_TERMS));
    return x > 0 ? (is_finite(x) ? usual : x) : (x == 0 ? -(real)INFINITY : (real)QUIET_NAN);
}

INLINE real logarithm_of_one_plus(real x)
{
    const real sum = 1 + x;
    const real lost = (x - (sum - 1)) / sum;
    return logarithm(sum) + (is_finite(lost) ? lost : 0);
}

/* sin(x + ahead pi) */
INLINE real sine_ahead(real x, real ahead)
{
    const real k = floor(FMA(x, 1 / PI, R(0.5) + ahead));
    const real r = FMA(ahead - k, PI_REST, FMA(ahead - k, PI, x));
    real series = 0;
#pragma GCC unroll 11
    for (int n = SINE_TERMS; n >= 0; --n) {
        series = FMA(series, -r * r, inverse_factorial(2 * n + 1));
    }
    return minus_one_to(k) * series * r;
}

/* The angle within its octant is halved twice. */
INLINE real angle_of(real y, real x)
{
    const real longer = greater(fabs(x), fabs(y));
    const real tangent = longer > 0 ? lesser(fabs(x), fabs(y)) / longer : 0;
    const real of_half = tangent / (1 + sqrt(FMA(tangent, tangent, R(1.0))));
    const real of_quarter = of_half / (1 + sqrt(FMA(of_half, of_half, R(1.0))));
    const real in_octant = 4 * odd_series(of_quarter, -1, ARCTANGENT_TERMS);
    const real in_quadrant = fabs(y) > fabs(x) ? PI / 2 - in_octant : in_octant;
    const real size = x < 0 ? PI - in_quadrant : in_quadrant;
    return (int)is_number(x) & (int)is_number(y) ? (y < 0 ? -size : size) : (real)QUIET_NAN;
}

INLINE real power_of(real base, real exponent)
{
    const real size = exponential_less(exponent * logarithm(fabs(base)), 0);
    const real sign = floor(exponent) == exponent ? minus_one_to(exponent) : (real)QUIET_NAN;
    return exponent == 0 ? 1 : (base < 0 ? sign * size : size);
}

INLINE real hyperbolic_tangent(real x)
{
    const real rise = exponential_less(x > 20 ? 40 : 2 * x, 1);
    return rise / (rise + 2);
}

/* erf(x) or erfc(x): by the series of exp(x^2) erf(x) near 0, and farther out by Laplace's
 * continued fraction. */
INLINE real error_function(real x, bool is_complement)
{
    const int terms = 40;
    const real size = fabs(x);
    const real near = lesser(size, R(2.5));
    real series = 1;
    real fraction = size;
    for (int n = terms; n > 0; --n) {
        series = FMA(series, 2 * near * near / (real)(2 * n + 1), R(1.0));
        fraction = size + (real)n / 2 / fraction;
    }
    const real bell = R(0.5641895835477563) * exponential_less(-x * x, 0); /* over sqrt(pi) */

    const real head = size <= near ? 2 * bell * near * series : 1 - bell / fraction;
    const real tail = size <= near ? 1 - head : bell / fraction;
    return is_complement ? (x < 0 ? 2 - tail : tail) : (x < 0 ? -head : head);
}

#endif

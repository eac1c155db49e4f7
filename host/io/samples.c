#include "io/samples.h"

#include <stdint.h>
#include <string.h>

bool fs_sample_type_is_read(fs_sample_type type)
{
    return type.bits == 16 || type.bits == 32 || type.bits == 64 ||
           (type.kind != FS_FLOATING && type.bits > 0 && type.bits < 16);
}

static double half_precision(uint64_t word)
{
    const int exponent = (int)(word >> 10 & 31);
    const double fraction = (double)(word & 1023);
    const double size = exponent == 31  ? (fraction == 0 ? INFINITY : NAN)
                        : exponent == 0 ? ldexp(fraction, -24)
                                        : ldexp(1024 + fraction, exponent - 25);
    return word >> 15 != 0 ? -size : size;
}

double fs_sample_at(const unsigned char *bytes, fs_sample_type type, size_t index)
{
    uint64_t word = 0;
    const size_t size = type.bits / 8;
    if (type.bits % 8 == 0) {
        for (size_t k = 0; k < size; ++k) {
            word = word << 8 | bytes[index * size + (type.big_endian ? k : size - 1 - k)];
        }
    } else {
        for (size_t bit = index * type.bits; bit < (index + 1) * type.bits; ++bit) {
            word = word << 1 | (uint64_t)(bytes[bit / 8] >> (7 - bit % 8) & 1);
        }
    }
    if (type.kind != FS_FLOATING) {
        const uint64_t sign = type.kind == FS_SIGNED ? (uint64_t)1 << ((type.bits - 1) & 63) : 0;
        return (word & sign) == 0 ? (double)word : -(double)(~word & (sign - 1)) - 1;
    }
    float narrow = 0;
    double wide = 0;
    memcpy(&narrow, &word, sizeof narrow);
    memcpy(&wide, &word, sizeof wide);
    return type.bits == 64 ? wide : type.bits == 32 ? narrow : half_precision(word);
}

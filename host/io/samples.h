/* Numbers as images and arrays store them. */
#ifndef FS_IO_SAMPLES_H
#define FS_IO_SAMPLES_H

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
    enum { FS_UNSIGNED, FS_SIGNED, FS_FLOATING } kind;
    size_t bits;
    bool big_endian; /* of whole bytes; shorter samples are packed from the highest bit */
} fs_sample_type;

bool fs_sample_type_is_read(fs_sample_type type);
double fs_sample_at(const unsigned char *bytes, fs_sample_type type, size_t index);

/* What is beyond single precision becomes infinite. */
static inline float fs_narrow(double value)
{
    return fabs(value) > FLT_MAX ? (float)copysign(INFINITY, value) : (float)value;
}

/* The mark of floats is often the least that they hold, printed with too few digits. */
static inline bool fs_is_no_data(double value, double mark, bool is_floating)
{
    return value == mark || (is_floating && (fs_narrow(value) == fs_narrow(mark) ||
                                             (fabs(mark) > 1e30 && fabs(value / mark - 1) < 1e-3)));
}

#endif

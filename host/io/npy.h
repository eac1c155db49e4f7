/* NumPy's .npy format, for two-dimensional arrays of floats, integers or booleans. */
#ifndef FS_NPY_H
#define FS_NPY_H

#include "base/error.h"
#include "io/samples.h"

#include <stdio.h>

/* A view of bytes that the caller keeps. */
typedef struct {
    const unsigned char *data;
    size_t rows, columns, item_size;
    fs_sample_type type;
    bool fortran_order;
} fs_npy;

fs_status fs_npy_parse(const unsigned char *bytes, size_t size, fs_npy *array, fs_error *error);
double fs_npy_at(const fs_npy *array, size_t row, size_t column);

void fs_npy_write_header(FILE *stream, size_t rows, size_t columns, size_t item_size);

#endif

/* A CSV table as a matrix of numbers. */
#ifndef FS_IO_MATRIX_H
#define FS_IO_MATRIX_H

#include "io/csv.h"
#include "io/raster.h"

/* Passes over a header, and the column of row names that pandas and R put under an empty corner. */
fs_status fs_matrix_read(const fs_csv *table, const fs_raster_request *request, fs_raster *raster,
                         fs_error *error);

/* Whether its rows are x, y and a value, for the pixels of a lattice in turn. */
bool fs_lists_pixels(const fs_csv *table);

#endif

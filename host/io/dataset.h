/* A user's file, known by its content. */
#ifndef FS_IO_DATASET_H
#define FS_IO_DATASET_H

#include "io/input.h"
#include "io/npy.h"
#include "io/polygons.h"
#include "io/raster.h"

/* One of the three is filled. */
typedef struct {
    fs_raster raster;
    fs_npy array; /* of floats, which keep all their digits */
    fs_polygons polygons;
    bool is_array; /* also where integers became the raster */
    fs_bytes file;
} fs_dataset;

/* Whether a text ends like the name of a data file, of a format that is read or not. */
bool fs_names_dataset(const char *text);
/* Free the data whatever the status. A table is polygons only where `outlines` allows. */
fs_status fs_dataset_read(fs_input input, const fs_raster_request *request, bool outlines,
                          fs_dataset *data, fs_error *error);
/* The same from bytes, which the caller keeps. */
fs_status fs_dataset_parse(const fs_bytes *file, const char *path, const fs_raster_request *request,
                           bool outlines, fs_dataset *data, fs_error *error);
void fs_dataset_free(fs_dataset *data);

/* Turns the rows over, since an array starts at the bottom. */
fs_status fs_raster_of_array(const fs_npy *array, const fs_raster_request *request,
                             fs_raster *raster, fs_error *error);

#endif

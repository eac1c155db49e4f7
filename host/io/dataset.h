/* A user's file, known by its content. */
#ifndef FS_IO_DATASET_H
#define FS_IO_DATASET_H

#include "io/curve.h"
#include "io/input.h"
#include "io/npy.h"
#include "io/polygons.h"
#include "io/raster.h"

/* One of the four is filled. */
typedef struct {
    fs_raster raster;
    fs_npy array; /* of floats, which keep all their digits */
    fs_polygons polygons;
    fs_curve curve;
    bool zero_is_vacant; /* the raster is an array of integers */
    fs_bytes file;
} fs_dataset;

static inline size_t fs_dataset_columns(const fs_dataset *data)
{
    return data->array.data != NULL ? data->array.columns : (size_t)data->raster.width;
}

static inline size_t fs_dataset_rows(const fs_dataset *data)
{
    return data->array.data != NULL ? data->array.rows : (size_t)data->raster.height;
}

/* Whether a text ends like the name of a data file, of a format that is read or not. */
bool fs_names_dataset(const char *text);

typedef enum {
    FS_AS_DENSITY, /* a table may be a curve */
    FS_AS_REGION,  /* a table may be outlines, and floats a level set */
    FS_AS_IMAGE    /* the same, but floats are pixels */
} fs_dataset_use;

/* Free the data whatever the status. */
fs_status fs_dataset_read(fs_input input, const fs_raster_request *request, fs_dataset_use use,
                          fs_dataset *data, fs_error *error);
/* The same from bytes, which the caller keeps. */
fs_status fs_dataset_parse(const fs_bytes *file, const char *path, const fs_raster_request *request,
                           fs_dataset_use use, fs_dataset *data, fs_error *error);
/* Reads stored values, and so refuses a picture in colour. */
fs_status fs_dataset_read_values(fs_input input, fs_plane plane, fs_dataset *data,
                                 fs_warnings *warnings, fs_error *error);
void fs_dataset_free(fs_dataset *data);

#endif

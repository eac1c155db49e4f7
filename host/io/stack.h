/* How the pictures of a TIFF file are ordered, by the description that its writer left. */
#ifndef FS_IO_STACK_H
#define FS_IO_STACK_H

#include "io/raster.h"

/* The pictures along one direction are `stride` apart. */
typedef struct {
    size_t count, stride;
} fs_stack_axis;

typedef struct {
    size_t pictures;
    fs_stack_axis channels, slices, frames;
    double pixel_width, pixel_height; /* 0 where the description gives none */
    bool from_imagej;
} fs_stack;

/* Knows ImageJ's, OME's and tifffile's descriptions. A file that `may_run_on` has further pictures
 * straight after those of its one directory, if the description says so. */
fs_stack fs_stack_of(const char *description, size_t directories, bool may_run_on);
/* The index, from 0, of the picture that is asked for. */
fs_status fs_stack_choose(const fs_stack *stack, const fs_raster_request *request, size_t *index,
                          fs_error *error);

#endif

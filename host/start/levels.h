/* Which of an image's pixels are occupied. */
#ifndef FS_START_LEVELS_H
#define FS_START_LEVELS_H

#include "io/raster.h"

/* A pixel above 127 is occupied. Between 0 and 255, it also places the outline. */
typedef struct {
    int width, height;
    unsigned char *levels; /* top row first; release with free */
} fs_mask;

typedef struct {
    double threshold, label; /* NaN where not given */
    bool zero_is_vacant;     /* and all else occupied, as in an array of integers */
    bool needs_front;        /* as a start does; a later image may be all of one kind */
} fs_mask_rule;

fs_status fs_mask_of(const fs_raster *image, fs_mask_rule rule, fs_mask *mask,
                     fs_warnings *warnings, fs_error *error);

#endif

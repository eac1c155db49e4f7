/* PNG files, through libpng. */
#ifndef FS_PNG_FILE_H
#define FS_PNG_FILE_H

#include "base/error.h"

#include <stdint.h>

enum { FS_LARGEST_IMAGE_SIDE = 16384 };

typedef struct {
    int width, height;
    unsigned char *brightness; /* 0 to 255, top row first; release with free */
    bool on_white;             /* nothing was bright, so transparent pixels count as bright */
} fs_grey_image;

fs_status fs_png_read_grey(const char *path, fs_grey_image *image, fs_error *error);
/* Pixels are 0xRRGGBB, top row first. */
fs_status fs_png_write(const char *path, const uint32_t *pixels, int width, int height,
                       fs_error *error);

#endif

/* PNG files, through libpng. */
#ifndef FS_PNG_FILE_H
#define FS_PNG_FILE_H

#include "io/raster.h"

#include <stdint.h>

fs_status fs_png_read(const fs_bytes *file, const fs_raster_request *request, fs_raster *raster,
                      fs_error *error);
/* Pixels are 0xRRGGBB, top row first. */
fs_status fs_png_write(const char *path, const uint32_t *pixels, int width, int height,
                       fs_error *error);

#endif

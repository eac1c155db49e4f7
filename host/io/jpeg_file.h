/* JPEG files, through libjpeg. */
#ifndef FS_IO_JPEG_FILE_H
#define FS_IO_JPEG_FILE_H

#include "io/raster.h"

fs_status fs_jpeg_read(const fs_bytes *file, const fs_raster_request *request, fs_raster *raster,
                       fs_error *error);

#endif

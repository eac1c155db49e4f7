/* TIFF files, through libtiff. */
#ifndef FS_IO_TIFF_FILE_H
#define FS_IO_TIFF_FILE_H

#include "io/raster.h"

fs_status fs_tiff_read(const fs_bytes *file, const fs_raster_request *request, fs_raster *raster,
                       fs_error *error);

#endif

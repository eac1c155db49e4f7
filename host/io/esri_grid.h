/* Esri's ASCII grids: a few lines of keys, and then the values, from the top row down. */
#ifndef FS_IO_ESRI_GRID_H
#define FS_IO_ESRI_GRID_H

#include "io/raster.h"

bool fs_is_esri_grid(const fs_bytes *file);
fs_status fs_esri_grid_read(const fs_bytes *file, const fs_raster_request *request,
                            fs_raster *raster, fs_error *error);

#endif

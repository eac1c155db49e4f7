/* What the tags of GeoTIFF and GDAL say of a picture. */
#ifndef FS_IO_GEOREFERENCE_H
#define FS_IO_GEOREFERENCE_H

#include "io/raster.h"

#include <tiffio.h>

/* The value that stands for none. Returns whether the page has one. */
bool fs_tiff_no_data(TIFF *tiff, double *value);
/* Warns if the values of that band, from 0, are meant to be scaled. */
void fs_tiff_warn_of_scale(TIFF *tiff, size_t band, fs_warnings *warnings);
/* Sets the raster's ground and its pixels' shape, if the page has a place on the map. Returns the
 * orientation that puts north up, or else 0. */
int fs_tiff_place(TIFF *tiff, fs_raster *raster, fs_warnings *warnings);

#endif

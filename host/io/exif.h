/* What a camera or a photo editor notes beside a JPEG's or PNG's pixels. */
#ifndef FS_IO_EXIF_H
#define FS_IO_EXIF_H

#include "io/files.h"

/* From 1 to 8, as in TIFF; 0 where the block gives none. */
int fs_exif_orientation(fs_bytes block);

#endif

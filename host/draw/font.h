/* DejaVu Sans, which the library carries, so that pictures are alike on every system. */
#ifndef FS_FONT_H
#define FS_FONT_H

#include <cairo.h>

/* It lives as long as the process. If it cannot be read, this is the system's. */
cairo_font_face_t *fs_font(void);

#endif

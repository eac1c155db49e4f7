/* A looping GIF of frames, written one at a time. */
#ifndef FS_DRAW_FILM_H
#define FS_DRAW_FILM_H

#include "io/files.h"

typedef struct fs_film fs_film;

/* Close the film whatever the status. */
fs_status fs_film_open(const char *path, int field_count, fs_film **opened, fs_error *error);
/* Adds the frame that a PNG file holds. */
fs_status fs_film_add(fs_film *film, const char *path, fs_error *error);
/* Keeps the file if `status` is FS_OK; returns the first failure. */
fs_status fs_film_close(fs_film *film, fs_status status, fs_error *error);

#endif

/* A snapshot: the density in colour and the front as a line. */
#ifndef FS_FRAME_H
#define FS_FRAME_H

#include "formula/map.h"
#include "solver/solver.h"

enum { FS_SHADES = 256 };

/* The colour bars, which the frames of a run share. */
typedef struct fs_legend fs_legend;

typedef struct {
    double width, height; /* of the domain */
    int columns, rows;    /* pixels that it covers */
    double x_offset;      /* of its left edge */
    const fs_field *fields;
    int field_count;
    const fs_shade *shades; /* an image for each field, as fs_solver_sample gives it */
    double low;
    const double *high;
    /* of the colour scales */
    const fs_map *map; /* shown where the ground is vacant, with one field; may be NULL */
    const char *map_name;
    const fs_front *front;
    const fs_front *levels; /* the edges of the grid's; may be NULL */
    const fs_legend *legend;
    const char *title;
    double t, end;
    const char *length_unit, *time_unit, *density_unit; /* "" for none */
} fs_frame;

/* Whether a frame with this many pixels for the domain can be drawn. */
bool fs_frame_fits(int columns, int rows, int colour_bars);
fs_status fs_legend_create(const fs_frame *frame, fs_legend **created, fs_error *error);
void fs_legend_free(fs_legend *legend);
fs_status fs_frame_write(const fs_frame *frame, const char *path, fs_error *error);

#endif

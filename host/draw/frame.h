/* A snapshot: fields in colour and the front as a line. They share one picture, or have a panel
 * each. */
#ifndef FS_FRAME_H
#define FS_FRAME_H

#include "formula/map.h"
#include "solver/solver.h"

enum { FS_SHADES = 256 };

/* The colour bars, which the frames of a run share. */
typedef struct fs_legend fs_legend;

/* A field, and the ends of its colour scale. */
typedef struct {
    const fs_field *field;
    double low, high;
} fs_layer;

typedef struct {
    double width, height; /* of the domain */
    int columns, rows;    /* pixels that it covers */
    bool is_mirrored;     /* about y = 0, so that it covers twice the rows */
    double x_offset;      /* of its left edge */
    fs_layer layers[FS_MOST_FIELDS];
    int layer_count;
    bool has_panels;
    const fs_shade *shades; /* an image for each layer, as fs_solver_sample gives it */
    const fs_map *map;      /* shown where the ground is vacant, with one field; may be NULL */
    const fs_shore *shore;  /* NULL without obstacles */
    double spacing;
    const fs_front *front;
    const fs_front *levels;  /* the edges of the grid's; may be NULL */
    const fs_legend *legend; /* NULL to draw one for this frame alone */
    const char *title;
    double t, end;
    const char *length_unit, *time_unit, *density_unit; /* "" for none */
} fs_frame;

/* Along y. A body of revolution shows its whole section. */
static inline int fs_cells_shown(const fs_grid *grid)
{
    return grid->is_revolved ? 2 * grid->cells_y : grid->cells_y;
}

/* Whether a frame with this many pixels for the domain can be drawn. Without panels it has those
 * bars. */
bool fs_frame_fits(int columns, int rows, int panels, int colour_bars);
fs_status fs_legend_create(const fs_frame *frame, fs_legend **created, fs_error *error);
void fs_legend_free(fs_legend *legend);
fs_status fs_frame_write(const fs_frame *frame, const char *path, fs_error *error);

#endif

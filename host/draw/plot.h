/* Line plots. Start from a plot with its texts, add curves and their points, then write it. */
#ifndef FS_PLOT_H
#define FS_PLOT_H

#include "draw/colours.h"
#include "solver/solver.h"

/* The last two fill their outlines: the first palely, as a band. */
typedef enum { FS_LINE, FS_DASHED, FS_DOTS, FS_SHADED, FS_SOLID } fs_curve_style;

typedef struct {
    fs_curve_style style;
    uint32_t colour;
    char label[96]; /* "", or a first '_', keeps it out of the legend */
    size_t first_point;
} fs_plot_curve;

/* The limits of an axis; they fit the data if they are equal. */
typedef struct {
    const char *label;
    bool logarithmic;
    double low, high;
    const char *unit; /* may be NULL */
} fs_plot_axis;

typedef struct {
    char title[200];
    fs_plot_axis x, y;
    fs_plot_curve *curves;
    double (*points)[2];
    size_t curve_count, curve_capacity, point_count, point_capacity;
    bool equal_units; /* on both axes, as on a map */
    bool out_of_memory;
} fs_plot;

void fs_plot_begin(fs_plot *plot, fs_curve_style style, uint32_t colour, const char *format, ...)
    FS_PRINTF(4);
/* Adds to the last curve. NaN leaves a gap. */
void fs_plot_point(fs_plot *plot, double x, double y);
void fs_plot_front(fs_plot *plot, const fs_front *front);
/* The points of the curves that have labels, as CSV. `header` names the two coordinates. */
fs_status fs_plot_write_numbers(const fs_plot *plot, const char *header, const char *path,
                                fs_error *error);
/* Writes a PNG, SVG or PDF file, by the path's ending, and frees what the plot holds. */
fs_status fs_plot_write(fs_plot *plot, const char *path, fs_error *error);

/* The same for several, side by side and in rows. */
fs_status fs_plots_write(fs_plot *plots, int count, const char *path, fs_error *error);
/* For a plot that may not have been written. */
void fs_plot_free(fs_plot *plot);

#endif

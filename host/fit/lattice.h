/* The corners of the case's cells, on which data and runs on any grid are compared. A field on it
 * is linear on each half of a cell. */
#ifndef FS_FIT_LATTICE_H
#define FS_FIT_LATTICE_H

#include "io/polygons.h"
#include "run/simulation.h"

static inline size_t fs_lattice_corners(const fs_grid *grid)
{
    return (size_t)(grid->cells_x + 1) * (size_t)(grid->cells_y + 1);
}

static inline size_t fs_lattice_cells(const fs_grid *grid)
{
    return (size_t)grid->cells_x * (size_t)grid->cells_y;
}

/* Interpolates a simulation's "phi" or "u" at the corners. */
fs_status fs_lattice_sample(const fs_grid *grid, fs_simulation *simulation, const char *field,
                            double *corners, fs_error *error);

typedef struct {
    double at_front, usual; /* `usual` is the mean over the occupied ground */
} fs_edge_density;

/* Of a measured density, continued to the front from a few cells behind it. Without a level set the
 * ground is vacant where the density is 0. Both are NaN where that shows no front. */
fs_edge_density fs_density_at_edge(const fs_grid *grid, const double *u, const double *phi);

typedef struct {
    double occupied; /* share of the cell */
    int chords;
    fs_vector ends[2][2]; /* of the front's chords, in cells from the origin */
} fs_cut;

/* Of a level set, of any scale. */
fs_cut fs_lattice_cut(const fs_grid *grid, const double *phi, int i, int j);

/* Of the circles about a centre, a cell apart, the last that meets the domain. */
int fs_ring_count(const fs_grid *grid, const double centre[2]);
/* A profile: the means over each column of corners, or with a `centre`, over each of those circles.
 * On a body of revolution they are over its discs or spheres. */
void fs_lattice_means(const fs_grid *grid, const double *corners, const double *centre,
                      double *means);

#endif

/* An observed image as a few numbers: one for each arc of a front, or block of a density. */
#ifndef FS_FIT_PATCHES_H
#define FS_FIT_PATCHES_H

#include "fit/lattice.h"

typedef struct {
    fs_vector at;    /* in cells */
    double observed; /* the sum over its cells or corners */
    double factor;   /* from the excess of a run's sum, to a residual */
} fs_patch;

typedef struct {
    fs_patch *items;
    size_t count, capacity;
    double gap;      /* between neighbours, in cells */
    int *owners;     /* the patch of each cell or corner; -1 for none */
    fs_vector *ends; /* of a front's chords, in pairs, in cells */
    size_t end_count, end_capacity;
} fs_patches;

/* Each cell belongs to the nearest of about `wanted` arcs of the front. The area between two
 * fronts in those cells, over the arc's length, is the mean distance between them. Unlike the
 * distance of a point, it is continuous where fronts join, split or vanish. */
fs_status fs_patches_of_front(const fs_grid *grid, const double *phi, double wanted,
                              fs_patches *patches, fs_error *error);
/* NaN is left out. */
fs_status fs_patches_of_density(const fs_grid *grid, const double *u, double wanted,
                                fs_patches *patches, fs_error *error);
void fs_patches_free(fs_patches *patches);

/* A residual for each patch, from a run's field at the corners. */
void fs_front_residuals(const fs_grid *grid, const fs_patches *patches, const double *phi,
                        double *residuals);
void fs_density_residuals(const fs_grid *grid, const fs_patches *patches, const double *u,
                          double *residuals);

/* There must be one. */
size_t fs_nearest_patch(const fs_patches *patches, fs_vector place);

#endif

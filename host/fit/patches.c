#include "fit/patches.h"

#include "base/system.h"

#include <stdlib.h>
#include <string.h>

void fs_patches_free(fs_patches *patches)
{
    free(patches->items);
    free(patches->owners);
    free(patches->ends);
    *patches = (fs_patches){0};
}

static double square_distance(fs_vector a, fs_vector b)
{
    return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

size_t fs_nearest_patch(const fs_patches *patches, fs_vector place)
{
    size_t nearest = 0;
    double least = INFINITY;
    for (size_t k = 0; k < patches->count; ++k) {
        const double square = square_distance(patches->items[k].at, place);
        nearest = square < least ? k : nearest;
        least = square < least ? square : least;
    }
    return nearest;
}

static fs_status add_patch(fs_patches *patches, fs_vector at, fs_error *error)
{
    FS_TRY(fs_reserve(&patches->items, &patches->capacity, patches->count + 1,
                      sizeof *patches->items, error));
    patches->items[patches->count++] = (fs_patch){at, 0, 0};
    return FS_OK;
}

static fs_status collect_chords(const fs_grid *grid, const double *phi, fs_patches *patches,
                                double *length, fs_error *error)
{
    for (int j = 0; j < grid->cells_y; ++j) {
        for (int i = 0; i < grid->cells_x; ++i) {
            const fs_cut cut = fs_lattice_cut(grid, phi, i, j);
            for (int k = 0; k < cut.chords; ++k) {
                FS_TRY(fs_reserve(&patches->ends, &patches->end_capacity, patches->end_count + 2,
                                  sizeof *patches->ends, error));
                patches->ends[patches->end_count++] = cut.ends[k][0];
                patches->ends[patches->end_count++] = cut.ends[k][1];
                *length += sqrt(square_distance(cut.ends[k][0], cut.ends[k][1]));
            }
        }
    }
    return FS_OK;
}

/* Points of the front that are at least a gap apart. */
static fs_status place_arcs(const fs_grid *grid, fs_patches *patches, fs_error *error)
{
    FS_TRY(add_patch(patches,
                     patches->end_count > 0 ? patches->ends[0]
                                            : (fs_vector){grid->cells_x / 2.0, grid->cells_y / 2.0},
                     error));
    for (const fs_vector *end = patches->ends;
         end != NULL && end < patches->ends + patches->end_count; end += 2) {
        if (square_distance(patches->items[fs_nearest_patch(patches, *end)].at, *end) >=
            patches->gap * patches->gap) {
            FS_TRY(add_patch(patches, *end, error));
        }
    }
    return FS_OK;
}

fs_status fs_patches_of_front(const fs_grid *grid, const double *phi, double wanted,
                              fs_patches *patches, fs_error *error)
{
    double length = 0;
    FS_TRY(collect_chords(grid, phi, patches, &length, error));
    patches->gap = fmax(length / wanted, 4);
    FS_TRY(place_arcs(grid, patches, error));
    int *owner = patches->owners = calloc(fs_lattice_cells(grid), sizeof *owner);
    if (owner == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    for (int j = 0; j < grid->cells_y; ++j) {
        for (int i = 0; i < grid->cells_x; ++i, ++owner) {
            *owner = (int)fs_nearest_patch(patches, (fs_vector){i + 0.5, j + 0.5});
            fs_patch *patch = &patches->items[*owner];
            const fs_cut cut = fs_lattice_cut(grid, phi, i, j);
            patch->observed += cut.occupied;
            for (int k = 0; k < cut.chords; ++k) {
                patch->factor += sqrt(square_distance(cut.ends[k][0], cut.ends[k][1]));
            }
        }
    }
    /* An arc's square counts by its length, which the factor holds so far. A speck counts as
     * half an arc, and an image without a front as one that spans the domain. */
    const double usual = length > 0 ? fmax(length / (double)patches->count, patches->gap / 2)
                                    : fmin(grid->cells_x, grid->cells_y);
    for (fs_patch *patch = patches->items; patch < patches->items + patches->count; ++patch) {
        patch->factor = grid->spacing / sqrt(usual * fmax(patch->factor, usual / 2));
    }
    return FS_OK;
}

fs_status fs_patches_of_density(const fs_grid *grid, const double *u, double wanted,
                                fs_patches *patches, fs_error *error)
{
    patches->owners = calloc(fs_lattice_corners(grid), sizeof *patches->owners);
    if (patches->owners == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    double known = 0;
    for (size_t k = 0; k < fs_lattice_corners(grid); ++k) {
        known += !isnan(u[k]);
    }
    patches->gap = ceil(fmax(sqrt(known / wanted), 2));
    const int side = (int)patches->gap;
    for (int bottom = 0; bottom <= grid->cells_y; bottom += side) {
        for (int left = 0; left <= grid->cells_x; left += side) {
            FS_TRY(add_patch(patches, (fs_vector){left, bottom}, error));
            fs_patch *patch = &patches->items[patches->count - 1];
            double members = 0;
            for (int j = bottom; j < bottom + side && j <= grid->cells_y; ++j) {
                for (int i = left; i < left + side && i <= grid->cells_x; ++i) {
                    const size_t corner = (size_t)j * (size_t)(grid->cells_x + 1) + (size_t)i;
                    patches->owners[corner] = isnan(u[corner]) ? -1 : (int)patches->count - 1;
                    patch->observed += isnan(u[corner]) ? 0 : u[corner];
                    members += !isnan(u[corner]);
                }
            }
            patch->factor = 1 / (side * sqrt(fmax(members, 1)));
            patches->count -= members == 0;
        }
    }
    return patches->count > 0 ? FS_OK : FS_REFUSE(error, "the density has no values");
}

static void sums_to_residuals(const fs_patches *patches, double *sums)
{
    for (size_t k = 0; k < patches->count; ++k) {
        sums[k] = (sums[k] - patches->items[k].observed) * patches->items[k].factor;
    }
}

void fs_front_residuals(const fs_grid *grid, const fs_patches *patches, const double *phi,
                        double *residuals)
{
    memset(residuals, 0, patches->count * sizeof *residuals);
    const int *owner = patches->owners;
    for (int j = 0; j < grid->cells_y; ++j) {
        const double *low = phi + (size_t)j * (size_t)(grid->cells_x + 1);
        const double *high = low + grid->cells_x + 1;
        for (int i = 0; i < grid->cells_x; ++i, ++owner) {
            const int inside = (low[i] < 0) + (low[i + 1] < 0) + (high[i] < 0) + (high[i + 1] < 0);
            if (inside > 0) {
                residuals[*owner] += inside == 4 ? 1 : fs_lattice_cut(grid, phi, i, j).occupied;
            }
        }
    }
    sums_to_residuals(patches, residuals);
}

void fs_density_residuals(const fs_grid *grid, const fs_patches *patches, const double *u,
                          double *residuals)
{
    memset(residuals, 0, patches->count * sizeof *residuals);
    for (size_t k = 0; k < fs_lattice_corners(grid); ++k) {
        if (patches->owners[k] >= 0) {
            residuals[patches->owners[k]] += u[k];
        }
    }
    sums_to_residuals(patches, residuals);
}

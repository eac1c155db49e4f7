#include "start/region.h"

#include "case/conversion.h"
#include "case/mask_plan.h"
#include "case/measured.h"
#include "start/mask.h"
#include "start/polygon_fill.h"

#include <stdlib.h>

static fs_status check_proportions(fs_plan *plan, const fs_raster *image, const fs_raster *start,
                                   fs_error *error)
{
    if (start != NULL && image->width == start->width && image->height == start->height) {
        return FS_OK;
    }
    const double pixel = fs_plan_number(plan, FS_KEY_PIXEL_SIZE);
    const double rows = image->tallness * image->height;
    const double across = fs_plan_number(plan, FS_KEY_WIDTH) / image->width;
    const double up = fs_plan_number(plan, FS_KEY_HEIGHT) / rows;
    if (fmax(fabs(across / pixel - 1), fabs(up / pixel - 1)) >
        (image->tallness == 1 ? 1e-6 : 1e-3)) {
        return start != NULL
                   ? FS_REFUSE(
                         error,
                         "it has %d x %d pixels, but the start has %d x %d; crop or scale all "
                         "frames alike",
                         image->width, image->height, start->width, start->height)
                   : FS_REFUSE(error,
                               "%d x %d pixels of initial.pixel_size make %g x %g; leave out "
                               "domain.width and domain.height, which differ",
                               image->width, image->height, pixel * image->width, pixel * rows);
    }
    if (image->tallness != 1 && !isnan(pixel)) {
        fs_warn(&plan->warnings,
                "the mask's file says that its pixels are oblong, so they are taken as %g wide, "
                "which is initial.pixel_size, and %.4g high",
                pixel, pixel * image->tallness);
    }
    /* An array on the nodes has a row or a column more than the domain has cells. */
    const fs_grid *grid = &plan->problem.grid;
    if (fabs(across / up - 1) > 0.005 &&
        (image->width != fs_grid_nx(grid) || image->height != fs_grid_ny(grid))) {
        fs_warn(&plan->warnings,
                "the mask of %d x %d pixels is stretched over a domain of another shape; "
                "initial.pixel_size gives the domain the mask's",
                image->width, image->height);
    }
    return FS_OK;
}

static bool is_uniform(const fs_mask *mask)
{
    for (size_t k = 1; k < (size_t)mask->width * (size_t)mask->height; ++k) {
        if ((mask->levels[k] > 127) != (*mask->levels > 127)) {
            return false;
        }
    }
    return true;
}

static fs_status trace_mask(fs_plan *plan, const fs_raster *start, fs_region *region,
                            fs_error *error)
{
    const bool needs_front = start == NULL;
    FS_TRY(check_proportions(plan, &region->data.raster, start, error));
    const fs_mask_rule rule = {fs_plan_number(plan, FS_KEY_THRESHOLD),
                               fs_plan_number(plan, FS_KEY_LABEL), region->data.zero_is_vacant,
                               needs_front};
    fs_mask mask;
    fs_status status = fs_mask_of(&region->data.raster, rule, &mask, &plan->warnings, error);
    fs_dataset_free(&region->data);
    if (status == FS_OK && needs_front && is_uniform(&mask)) {
        status = FS_REFUSE(error, "the mask has no front: all of it is %s",
                           *mask.levels > 127 ? "occupied" : "vacant");
    }
    if (status == FS_OK) {
        status = fs_mask_level_set(&mask, &plan->problem.grid, region->distances, error);
    }
    free(mask.levels);
    return status;
}

static fs_status fill_outlines(fs_plan *plan, fs_region *region, fs_error *error)
{
    fs_polygons *polygons = &region->data.polygons;
    if (fs_plan_mask_use(plan) == FS_AS_IMAGE) {
        fs_warn(&plan->warnings, "initial.threshold and initial.label have no effect on outlines");
    }
    const double factor =
        fs_conversion(plan, "an outline", polygons->unit.text, FS_LENGTH_UNIT, &plan->warnings);
    for (size_t k = 0; k < polygons->ends[polygons->count - 1]; ++k) {
        polygons->points[k].x *= factor;
        polygons->points[k].y *= factor;
    }
    return fs_polygons_level_set(polygons, &plan->problem.grid, region->distances, &plan->warnings,
                                 error);
}

fs_status fs_region_read(fs_plan *plan, fs_input input, fs_plane plane, const fs_raster *start,
                         fs_region *region, fs_error *error)
{
    const char *path = input.path;
    const fs_grid *grid = &plan->problem.grid;
    const bool has_label = !isnan(fs_plan_number(plan, FS_KEY_LABEL));
    const fs_raster_request request = {plane, has_label, false, &plan->warnings};
    region->distances = NULL;
    FS_TRY(fs_dataset_read(input, &request, fs_plan_mask_use(plan), &region->data, error));
    fs_plan_note_ground(plan, path, region->data.raster.ground);
    const fs_npy *array = &region->data.array;
    if (array->data != NULL) {
        return array->rows == (size_t)fs_grid_ny(grid) && array->columns == (size_t)fs_grid_nx(grid)
                   ? FS_OK
                   : FS_REFUSE(error,
                               "%s has shape (%zu, %zu), but the grid's nodes have (ny, nx) = (%d, "
                               "%d); floats are a level set, so save a mask as booleans, or set "
                               "initial.threshold",
                               path, array->rows, array->columns, fs_grid_ny(grid),
                               fs_grid_nx(grid));
    }
    region->distances = calloc(fs_grid_nodes(grid), sizeof *region->distances);
    if (region->distances == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    const fs_status status = region->data.polygons.count > 0
                                 ? fill_outlines(plan, region, error)
                                 : trace_mask(plan, start, region, error);
    if (status != FS_OK) {
        fs_error_prefix(error, "%s: ", path);
    }
    return status;
}

double fs_region_at(const fs_region *region, const fs_grid *grid, int i, int j)
{
    return region->distances == NULL
               ? fs_npy_at(&region->data.array, (size_t)j, (size_t)i)
               : region->distances[(size_t)j * (size_t)fs_grid_nx(grid) + (size_t)i];
}

void fs_region_free(fs_region *region)
{
    fs_dataset_free(&region->data);
    free(region->distances);
    region->distances = NULL;
}

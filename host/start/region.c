#include "start/region.h"

#include "start/mask.h"
#include "start/polygon_fill.h"

#include <stdlib.h>

static fs_status check_proportions(fs_plan *plan, const fs_raster *image, fs_error *error)
{
    const double pixel = fs_plan_number(plan, FS_KEY_PIXEL_SIZE);
    const double across = fs_plan_number(plan, FS_KEY_WIDTH) / image->width;
    const double up = fs_plan_number(plan, FS_KEY_HEIGHT) / image->height;
    if (fmax(fabs(across / pixel - 1), fabs(up / pixel - 1)) > 1e-6) {
        return FS_REFUSE(error,
                         "%d x %d pixels of initial.pixel_size make %g x %g; leave out "
                         "domain.width and domain.height, which differ",
                         image->width, image->height, pixel * image->width, pixel * image->height);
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

static fs_status trace_mask(fs_plan *plan, bool needs_front, fs_region *region, fs_error *error)
{
    FS_TRY(check_proportions(plan, &region->data.raster, error));
    const fs_mask_rule rule = {fs_plan_number(plan, FS_KEY_THRESHOLD),
                               fs_plan_number(plan, FS_KEY_LABEL), region->data.is_array,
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

/* Floats are a level set, unless a threshold or a label makes them an image. */
static fs_status floats_as_image(fs_dataset *data, const fs_raster_request *request,
                                 fs_error *error)
{
    FS_TRY(fs_raster_of_array(&data->array, request, &data->raster, error));
    data->array.data = NULL;
    return FS_OK;
}

fs_status fs_region_read(fs_plan *plan, fs_input input, bool needs_front, fs_region *region,
                         fs_error *error)
{
    const char *path = input.path;
    const fs_grid *grid = &plan->problem.grid;
    const bool has_label = !isnan(fs_plan_number(plan, FS_KEY_LABEL));
    const bool has_rule = has_label || !isnan(fs_plan_number(plan, FS_KEY_THRESHOLD));
    const fs_raster_request request = {(int)fmax(fs_plan_number(plan, FS_KEY_PAGE), 1), has_label,
                                       false, &plan->warnings};
    region->distances = NULL;
    FS_TRY(fs_dataset_read(input, &request, true, &region->data, error));
    const fs_npy *array = &region->data.array;
    if (array->data != NULL && has_rule) {
        FS_TRY(floats_as_image(&region->data, &request, error));
    }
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
    if (region->data.polygons.count > 0 && has_rule) {
        fs_warn(&plan->warnings, "initial.threshold and initial.label have no effect on outlines");
    }
    const fs_status status = region->data.polygons.count > 0
                                 ? fs_polygons_level_set(&region->data.polygons, grid,
                                                         region->distances, &plan->warnings, error)
                                 : trace_mask(plan, needs_front, region, error);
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

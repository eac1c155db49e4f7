/* Every shape but the wave, with its density. */
#include "io/files.h"
#include "io/formula.h"
#include "io/npy.h"
#include "start/mask.h"
#include "start/source.h"

#include <stdlib.h>

/* Values on the nodes, from whichever member is set. */
typedef struct {
    fs_formula *formula;
    fs_bytes file;
    fs_npy array;
    float *mask;
    double constant;
} node_field;

typedef struct {
    const fs_plan *plan;
    node_field level_set, density;
} shape_state;

static double field_at(const node_field *field, const fs_grid *grid, int i, int j, double r)
{
    if (field->formula != NULL) {
        return fs_formula_at(field->formula, i * grid->spacing, j * grid->spacing, r);
    }
    if (field->mask != NULL) {
        return field->mask[(size_t)j * (size_t)fs_grid_nx(grid) + (size_t)i];
    }
    return field->array.data != NULL ? fs_npy_at(&field->array, (size_t)j, (size_t)i)
                                     : field->constant;
}

/* From the centre, or from its nearest periodic image. */
static double offset_from(double centre, double coordinate, double period, bool periodic)
{
    return periodic ? remainder(coordinate - centre, period) : coordinate - centre;
}

static double rectangle_distance(const fs_plan *plan, double dx, double dy)
{
    const fs_grid *grid = &plan->problem.grid;
    const double size_x = fs_plan_number(plan, FS_KEY_SIZE_X);
    const double size_y = fs_plan_number(plan, FS_KEY_SIZE_Y);
    /* Sides that meet across a periodic seam are no front. */
    const bool joins_x =
        fs_is_periodic(grid, FS_LEFT) && size_x >= fs_grid_width(grid) * (1 - 1e-12);
    const bool joins_y =
        fs_is_periodic(grid, FS_BOTTOM) && size_y >= fs_grid_height(grid) * (1 - 1e-12);
    const double beyond_x = joins_x ? -INFINITY : fabs(dx) - size_x / 2;
    const double beyond_y = joins_y ? -INFINITY : fabs(dy) - size_y / 2;
    return beyond_x > 0 && beyond_y > 0 ? hypot(beyond_x, beyond_y) : fmax(beyond_x, beyond_y);
}

static void fill_row(void *state, int j, double *phi, double *u)
{
    const shape_state *shape = state;
    const fs_plan *plan = shape->plan;
    const fs_grid *grid = &plan->problem.grid;
    const bool inverted = plan->shape == FS_HOLE || fs_plan_word(plan, FS_KEY_INVERT) % 2 == 1;
    const double dy = offset_from(fs_plan_number(plan, FS_KEY_CENTRE_Y), j * grid->spacing,
                                  fs_grid_height(grid), fs_is_periodic(grid, FS_BOTTOM));
    for (int i = 0; i < fs_grid_nx(grid); ++i) {
        const double dx = offset_from(fs_plan_number(plan, FS_KEY_CENTRE_X), i * grid->spacing,
                                      fs_grid_width(grid), fs_is_periodic(grid, FS_LEFT));
        const double r = sqrt(dx * dx + dy * dy);
        if (plan->shape == FS_DISC || plan->shape == FS_HOLE) {
            phi[i] = r - fs_plan_number(plan, FS_KEY_RADIUS);
        } else if (plan->shape == FS_RECTANGLE) {
            phi[i] = rectangle_distance(plan, dx, dy);
        } else {
            phi[i] = field_at(&shape->level_set, grid, i, j, r);
        }
        phi[i] = inverted ? -phi[i] : phi[i];
        u[i] = phi[i] < 0 ? field_at(&shape->density, grid, i, j, r) : 0;
    }
}

static void release(void *state)
{
    shape_state *shape = state;
    node_field *const fields[] = {&shape->level_set, &shape->density};
    for (size_t k = 0; k < FS_LENGTH(fields); ++k) {
        fs_formula_free(fields[k]->formula);
        fs_bytes_free(&fields[k]->file);
        free(fields[k]->mask);
    }
    free(shape);
}

static fs_status load_array(const char *path, const fs_grid *grid, node_field *field,
                            fs_error *error)
{
    FS_TRY(fs_map_file(path, &field->file, error));
    if (fs_npy_parse(field->file.bytes, field->file.size, &field->array, error) != FS_OK) {
        fs_error_prefix(error, "%s: ", path);
        return FS_BAD_INPUT;
    }
    if (field->array.rows != (size_t)fs_grid_ny(grid) ||
        field->array.columns != (size_t)fs_grid_nx(grid)) {
        return FS_REFUSE(
            error, "%s has shape (%zu, %zu), but the grid's nodes have (ny, nx) = (%d, %d)", path,
            field->array.rows, field->array.columns, fs_grid_ny(grid), fs_grid_nx(grid));
    }
    return FS_OK;
}

static fs_status load_mask(fs_plan *plan, const char *path, node_field *field, fs_error *error)
{
    fs_grey_image image;
    FS_TRY(fs_png_read_grey(path, &image, error));
    if (image.on_white) {
        fs_warn(&plan->warnings,
                "the mask has no bright pixel, so its transparent pixels count as bright");
    }
    field->mask = calloc(fs_grid_nodes(&plan->problem.grid), sizeof(float));
    const fs_status status =
        field->mask == NULL ? FS_OUT_OF_MEMORY(error)
                            : fs_mask_level_set(&image, &plan->problem.grid, field->mask, error);
    free(image.brightness);
    return status;
}

static fs_status load_field(fs_plan *plan, fs_key key, node_field *field, fs_error *error)
{
    const char *text = fs_plan_text(plan, key);
    field->constant = fs_plan_number(plan, key);
    if (text == NULL || !isnan(field->constant)) {
        return FS_OK;
    }
    if (!fs_key_takes_path(key, text)) {
        return fs_formula_create(text, &field->formula, error);
    }
    return fs_has_extension(text, ".npy") ? load_array(text, &plan->problem.grid, field, error)
                                          : load_mask(plan, text, field, error);
}

fs_status fs_shape_source(fs_plan *plan, fs_initial_source *source, fs_error *error)
{
    shape_state *shape = calloc(1, sizeof *shape);
    if (shape == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    *source = (fs_initial_source){fill_row, release, shape, false};
    shape->plan = plan;
    const fs_key key = plan->shape == FS_FILE ? FS_KEY_FILE : FS_KEY_LEVEL_SET;
    FS_TRY(
        fs_case_blame(plan->settings, key, load_field(plan, key, &shape->level_set, error), error));
    return fs_case_blame(plan->settings, FS_KEY_DENSITY,
                         load_field(plan, FS_KEY_DENSITY, &shape->density, error), error);
}

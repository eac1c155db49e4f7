/* Every shape but the wave, with its density. */
#include "base/system.h"
#include "case/mask_plan.h"
#include "case/measured.h"
#include "case/species_keys.h"
#include "io/formula.h"
#include "solver/landscape.h"
#include "start/region.h"
#include "start/source.h"

#include <stdlib.h>

/* From whichever member is set. */
typedef struct {
    fs_formula *formula;
    fs_dataset data;
    double constant;
    const fs_landscape *landscape; /* for half of its capacity */
} density_field;

typedef struct {
    const fs_plan *plan;
    fs_formula *level_set;
    fs_region region;
    density_field densities[FS_MOST_SPECIES];
    size_t lobe_count;
    double first_lobes, *phases;
    bool needs_angle;
} shape_state;

static double density_at(const density_field *field, const fs_grid *grid, int species, int i, int j,
                         const double *place)
{
    if (field->landscape != NULL) {
        return fs_graph_at(&field->landscape->graph, field->landscape->species[species].capacity,
                           (fs_site){.x = place[0], .y = place[1]}) /
               2;
    }
    return field->formula != NULL   ? fs_formula_at(field->formula, place)
           : isnan(field->constant) ? fs_measured_at(&field->data, grid, i, j)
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

static double lobed_radius(const shape_state *shape, double radius, double theta)
{
    for (size_t k = 0; k < shape->lobe_count; ++k) {
        radius += fs_plan_number(shape->plan, FS_KEY_AMPLITUDE) *
                  cos((shape->first_lobes + (double)k) * theta + shape->phases[k]);
    }
    return radius;
}

static void fill_row(void *state, int j, double *phi, double *u)
{
    const shape_state *shape = state;
    const fs_plan *plan = shape->plan;
    const fs_grid *grid = &plan->problem.grid;
    const bool inverted = plan->shape == FS_HOLE || fs_plan_says_yes(plan, FS_KEY_INVERT);
    const double dy = offset_from(fs_plan_number(plan, FS_KEY_CENTRE_Y), j * grid->spacing,
                                  fs_grid_height(grid), fs_is_periodic(grid, FS_BOTTOM));
    const double centre_x = fs_plan_number(plan, FS_KEY_CENTRE_X);
    const double radius = fs_plan_number(plan, FS_KEY_RADIUS);
    double place[4 + FS_MOST_MAPS] = {0, j * grid->spacing}; /* as in FS_PLACE_SCOPE */
    for (int i = 0; i < fs_grid_nx(grid); ++i) {
        const double dx = offset_from(centre_x, i * grid->spacing, fs_grid_width(grid),
                                      fs_is_periodic(grid, FS_LEFT));
        const double r = sqrt(dx * dx + dy * dy);
        place[0] = i * grid->spacing;
        place[2] = r;
        place[3] = shape->needs_angle ? atan2(dy, dx) : 0;
        for (int k = 0; shape->needs_angle && plan->maps != NULL && k < plan->maps->count; ++k) {
            place[4 + k] = fs_map_at(&plan->maps->items[k], place[0], place[1]);
        }
        if (plan->shape == FS_EVERYWHERE) {
            phi[i] = -1;
        } else if (plan->shape == FS_DISC || plan->shape == FS_HOLE) {
            phi[i] = r - lobed_radius(shape, radius, place[3]);
        } else if (plan->shape == FS_RECTANGLE) {
            phi[i] = rectangle_distance(plan, dx, dy);
        } else {
            phi[i] = plan->shape == FS_FILE ? fs_region_at(&shape->region, grid, i, j)
                                            : fs_formula_at(shape->level_set, place);
        }
        phi[i] = inverted ? -phi[i] : phi[i];
        const int species = phi[i] < 0 ? FS_INSIDE : FS_OUTSIDE;
        u[i] = species < plan->problem.model.count
                   ? density_at(&shape->densities[species], grid, species, i, j, place)
                   : 0;
    }
}

static void release_copy(void *copied)
{
    shape_state *shape = copied;
    fs_formula_free(shape->level_set);
    for (int k = 0; k < FS_MOST_SPECIES; ++k) {
        fs_formula_free(shape->densities[k].formula);
    }
    free(shape);
}

static void release(void *state)
{
    shape_state *shape = state;
    fs_region_free(&shape->region);
    for (int k = 0; k < FS_MOST_SPECIES; ++k) {
        fs_dataset_free(&shape->densities[k].data);
    }
    free(shape->phases);
    release_copy(shape);
}

/* Only the formulas are made anew, since they keep their variables. */
static fs_status copy(const void *state, void **copied, fs_error *error)
{
    const shape_state *first = state;
    shape_state *shape = *copied = malloc(sizeof *shape);
    if (shape == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    *shape = *first;
    shape->level_set = shape->densities[FS_INSIDE].formula = shape->densities[FS_OUTSIDE].formula =
        NULL;
    const fs_plan *plan = shape->plan;
    const fs_scope scope = fs_case_scope(plan->settings, FS_PLACE_SCOPE);
    if (first->level_set != NULL) {
        FS_TRY(fs_formula_create(fs_plan_text(plan, FS_KEY_LEVEL_SET), &scope, &shape->level_set,
                                 error));
    }
    for (int k = 0; k < FS_MOST_SPECIES; ++k) {
        if (first->densities[k].formula != NULL) {
            FS_TRY(fs_formula_create(fs_plan_text(plan, fs_keys_of_species(k)->density), &scope,
                                     &shape->densities[k].formula, error));
        }
    }
    return FS_OK;
}

static fs_status plan_lobes(shape_state *shape, fs_error *error)
{
    const fs_plan *plan = shape->plan;
    const bool random = fs_plan_text(plan, FS_KEY_MODES) != NULL;
    if (!(fabs(fs_plan_number(plan, FS_KEY_AMPLITUDE)) > 0) ||
        (!random && fs_plan_text(plan, FS_KEY_LOBES) == NULL)) {
        return FS_OK;
    }
    shape->lobe_count = random ? (size_t)fs_plan_number(plan, FS_KEY_MODES) : 1;
    shape->first_lobes = random ? 2 : fs_plan_number(plan, FS_KEY_LOBES);
    shape->phases = calloc(shape->lobe_count, sizeof *shape->phases);
    if (shape->phases == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    uint64_t seed = (uint64_t)fmax(fs_plan_number(plan, FS_KEY_SEED), 0);
    for (size_t k = 0; random && k < shape->lobe_count; ++k) {
        shape->phases[k] = 2 * FS_PI * fs_next_random(&seed);
    }
    const double samples = 16 * (shape->first_lobes + (double)shape->lobe_count);
    for (int k = 0; k < samples; ++k) {
        if (lobed_radius(shape, fs_plan_number(shape->plan, FS_KEY_RADIUS),
                         2 * FS_PI * k / samples) <= 0) {
            return fs_case_refuse(
                plan->settings, FS_KEY_AMPLITUDE, error,
                "the lobes reach the centre; keep their sum below initial.radius");
        }
    }
    return FS_OK;
}

static fs_status load_density(fs_plan *plan, fs_key key, density_field *field, fs_error *error)
{
    const fs_scope scope = fs_case_scope(plan->settings, FS_PLACE_SCOPE);
    const char *text = fs_plan_text(plan, key);
    field->constant = fs_plan_number(plan, key);
    field->landscape = text == NULL ? plan->problem.landscape : NULL;
    if (text == NULL || !isnan(field->constant)) {
        return FS_OK;
    }
    return fs_key_takes_path(key, text)
               ? fs_measured_read(fs_plan_input(plan, key), (fs_plane){.page = 1}, &field->data,
                                  &plan->warnings, error)
               : fs_formula_create(text, &scope, &field->formula, error);
}

fs_status fs_shape_source(fs_plan *plan, fs_initial_source *source, fs_error *error)
{
    shape_state *shape = calloc(1, sizeof *shape);
    if (shape == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    *source = (fs_initial_source){fill_row, release, shape, copy, release_copy};
    shape->plan = plan;
    if (plan->shape == FS_FILE) {
        FS_TRY(fs_case_blame(plan->settings, FS_KEY_FILE,
                             fs_region_read(plan, fs_plan_input(plan, FS_KEY_FILE),
                                            fs_plan_plane(plan), NULL, &shape->region, error),
                             error));
    } else if (plan->shape == FS_FORMULA) {
        const fs_scope scope = fs_case_scope(plan->settings, FS_PLACE_SCOPE);
        FS_TRY(fs_formula_create(fs_plan_text(plan, FS_KEY_LEVEL_SET), &scope, &shape->level_set,
                                 error));
    }
    FS_TRY(plan_lobes(shape, error));
    shape->needs_angle = shape->level_set != NULL || shape->lobe_count > 0;
    for (int k = 0; k < plan->problem.model.count; ++k) {
        const fs_key key = fs_keys_of_species(k)->density;
        FS_TRY(fs_case_blame(plan->settings, key,
                             load_density(plan, key, &shape->densities[k], error), error));
        shape->needs_angle = shape->needs_angle || shape->densities[k].formula != NULL;
    }
    return FS_OK;
}

/* Every shape but the wave, with its density. */
#include "base/system.h"
#include "case/field_keys.h"
#include "case/mask_plan.h"
#include "case/measured.h"
#include "formula/sampler.h"
#include "model/terms.h"
#include "start/region.h"
#include "start/source.h"

#include <complex.h>
#include <stdlib.h>

/* From the data, unless there is a formula. */
typedef struct {
    fs_formula formula;
    fs_sampler sampler;
    fs_dataset data;
    fs_maps *curve; /* which the formula then names */
} density_source;

typedef struct {
    const fs_plan *plan;
    fs_formula level_set;
    fs_sampler sampler; /* of that */
    fs_region region;
    density_source densities[FS_MOST_FIELDS];
    size_t lobe_count;
    unsigned long first_lobes;
    double complex *lobes; /* each amplitude e^(i phase) */
} shape_state;

static void fill_density(const density_source *density, const fs_grid *grid, int j, int first,
                         int end, double *row)
{
    if (density->sampler.formula != NULL) {
        fs_sample_span(&density->sampler, j, first, end, row);
        return;
    }
    for (int i = first; i < end; ++i) {
        row[i] = fs_measured_at(&density->data, grid, i, j);
    }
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

/* The real part of the sum of lobe e^(i n theta), by Horner's rule: cosines would take most of a
 * GPU's run. */
static double lobes_toward(const shape_state *shape, double complex heading)
{
    double complex sum = 0;
    for (size_t k = shape->lobe_count; k-- > 0;) {
        sum = sum * heading + shape->lobes[k];
    }
    for (unsigned long power = shape->first_lobes; power > 0; power /= 2, heading *= heading) {
        sum = power % 2 == 1 ? sum * heading : sum;
    }
    return creal(sum);
}

static void fill_level_set(const shape_state *shape, int j, double *phi)
{
    const fs_plan *plan = shape->plan;
    const fs_grid *grid = &plan->problem.grid;
    const bool inverted = plan->shape == FS_HOLE || fs_plan_says_yes(plan, FS_KEY_INVERT);
    const double dy = offset_from(fs_plan_number(plan, FS_KEY_CENTRE_Y), j * grid->spacing,
                                  fs_grid_height(grid), fs_is_periodic(grid, FS_BOTTOM));
    const double centre_x = fs_plan_number(plan, FS_KEY_CENTRE_X);
    const double radius = fs_plan_number(plan, FS_KEY_RADIUS);
    if (plan->shape == FS_FORMULA) {
        fs_sample_span(&shape->sampler, j, 0, fs_grid_nx(grid), phi);
    }
    for (int i = 0; i < fs_grid_nx(grid); ++i) {
        const double dx = offset_from(centre_x, i * grid->spacing, fs_grid_width(grid),
                                      fs_is_periodic(grid, FS_LEFT));
        if (plan->shape == FS_NO_FRONT) {
            phi[i] = -1;
        } else if (plan->shape == FS_DISC || plan->shape == FS_HOLE) {
            const double r = sqrt(dx * dx + dy * dy);
            phi[i] =
                r -
                (shape->lobe_count == 0
                     ? radius
                     : radius + lobes_toward(shape, r > 0 ? (dx + dy * (double complex)I) / r : 1));
        } else if (plan->shape == FS_RECTANGLE) {
            phi[i] = rectangle_distance(plan, dx, dy);
        } else if (plan->shape == FS_FILE) {
            phi[i] = fs_region_at(&shape->region, grid, i, j);
        }
        phi[i] = inverted ? -phi[i] : phi[i];
    }
}

static void fill_row(const void *state, int j, double *phi, double *const *densities)
{
    const shape_state *shape = state;
    const fs_problem *problem = &shape->plan->problem;
    const int nx = fs_grid_nx(&problem->grid);
    fill_level_set(shape, j, phi);
    for (int row = 0; row < problem->model.count; ++row) {
        for (int first = 0, end = 0; first < nx; first = ++end) {
            while (end < nx && fs_lives_at(&problem->model.fields[row], phi[end])) {
                ++end;
            }
            if (end > first) {
                fill_density(&shape->densities[row], &problem->grid, j, first, end, densities[row]);
            }
        }
    }
}

static void release(void *state)
{
    shape_state *shape = state;
    fs_sampler_free(&shape->sampler);
    fs_formula_free(&shape->level_set);
    fs_region_free(&shape->region);
    for (int k = 0; k < FS_MOST_FIELDS; ++k) {
        fs_sampler_free(&shape->densities[k].sampler);
        fs_formula_free(&shape->densities[k].formula);
        fs_dataset_free(&shape->densities[k].data);
        fs_maps_release(shape->densities[k].curve);
    }
    free(shape->lobes);
    free(shape);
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
    shape->first_lobes = random ? 2 : (unsigned long)fs_plan_number(plan, FS_KEY_LOBES);
    shape->lobes = calloc(shape->lobe_count, sizeof *shape->lobes);
    if (shape->lobes == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    const double complex turn = 2 * FS_PI * (double complex)I;
    uint64_t seed = (uint64_t)fmax(fs_plan_number(plan, FS_KEY_SEED), 0);
    for (size_t k = 0; k < shape->lobe_count; ++k) {
        shape->lobes[k] = fs_plan_number(plan, FS_KEY_AMPLITUDE) *
                          (random ? cexp(turn * fs_next_random(&seed)) : 1);
    }
    const double samples = 16 * (double)(shape->first_lobes + shape->lobe_count);
    for (int k = 0; k < samples; ++k) {
        if (fs_plan_number(plan, FS_KEY_RADIUS) + lobes_toward(shape, cexp(turn * k / samples)) <=
            0) {
            return fs_case_refuse(
                plan->settings, FS_KEY_AMPLITUDE, error,
                "the lobes reach the centre; keep their sum below initial.radius");
        }
    }
    return FS_OK;
}

static fs_status read_formula(const fs_plan *plan, fs_key key, fs_formula *formula, fs_error *error)
{
    const fs_scope scope = fs_plan_scope(plan, FS_PLACE_SCOPE);
    return fs_formula_read(fs_plan_text(plan, key), &scope, plan->maps, formula, error);
}

/* If there is a formula. */
static fs_status prepare_samples(const fs_grid *grid, const fs_formula *formula,
                                 fs_sampler *sampler, fs_error *error)
{
    return formula->graph.nodes == NULL
               ? FS_OK
               : fs_sampler_begin(formula, fs_grid_nx(grid), grid->spacing, sampler, error);
}

static fs_status read_density(fs_plan *plan, fs_key key, density_source *density, fs_error *error)
{
    FS_TRY(fs_measured_read(plan, key, 0, &density->data, error));
    const fs_curve *curve = &density->data.curve;
    if (curve->count == 0) {
        return FS_OK;
    }
    if (curve->variable == 't') {
        return FS_REFUSE(error, "%s is a curve of time, but a first density is one of x, y or r",
                         fs_plan_text(plan, key));
    }
    FS_TRY(fs_maps_create(&density->curve, error));
    FS_TRY(fs_measured_curve(plan, key, curve, density->curve, error));
    fs_scope scope = fs_plan_scope(plan, FS_PLACE_SCOPE);
    scope.maps = &(const fs_constant){"curve", 0};
    scope.map_count = 1;
    scope.constant_count = 0;
    return fs_formula_read("curve", &scope, density->curve, &density->formula, error);
}

static fs_status load_density(fs_plan *plan, int row, density_source *density, fs_error *error)
{
    const fs_key key = fs_keys_of_field(plan->settings, row).density;
    const char *text = fs_plan_text(plan, key);
    if (text == NULL) {
        const fs_model *model = &plan->problem.model;
        fs_formula *half = &density->formula;
        FS_TRY(fs_formula_of_term(&model->terms->graph, model->fields[row].terms->capacity, half,
                                  error));
        half->root = fs_graph_scaled(&half->graph, 0.5, half->root);
        return fs_graph_check_size(&half->graph, error);
    }
    return fs_key_takes_path(key, text) ? read_density(plan, key, density, error)
                                        : read_formula(plan, key, &density->formula, error);
}

fs_status fs_shape_source(fs_plan *plan, fs_initial_source *source, fs_error *error)
{
    shape_state *shape = calloc(1, sizeof *shape);
    if (shape == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    *source = (fs_initial_source){fill_row, release, shape};
    shape->plan = plan;
    if (plan->shape == FS_FILE) {
        FS_TRY(fs_case_blame(plan->settings, FS_KEY_FILE,
                             fs_region_read(plan, fs_plan_input(plan, FS_KEY_FILE),
                                            fs_plan_plane(plan), NULL, &shape->region, error),
                             error));
    } else if (plan->shape == FS_FORMULA) {
        FS_TRY(read_formula(plan, FS_KEY_LEVEL_SET, &shape->level_set, error));
    }
    const fs_grid *grid = &plan->problem.grid;
    FS_TRY(prepare_samples(grid, &shape->level_set, &shape->sampler, error));
    FS_TRY(plan_lobes(shape, error));
    for (int k = 0; k < plan->problem.model.count; ++k) {
        const fs_key key = fs_keys_of_field(plan->settings, k).density;
        density_source *density = &shape->densities[k];
        FS_TRY(fs_case_blame(plan->settings, key, load_density(plan, k, density, error), error));
        FS_TRY(prepare_samples(grid, &density->formula, &density->sampler, error));
    }
    return FS_OK;
}

#include "fit/compare.h"

#include "base/system.h"
#include "solver/shore/shore.h"

#include <stdlib.h>

void fs_probe_free(fs_probe *probe)
{
    fs_simulation_free(probe->simulation);
    free(probe->corners);
    *probe = (fs_probe){0};
}

/* Into the first or the second field of the room. */
static fs_status sample(fs_probe *probe, const char *field, size_t place, fs_error *error)
{
    const size_t corners = fs_lattice_corners(&probe->setup->grid);
    const size_t rings = (size_t)fs_ring_count(
        &probe->setup->grid, fs_plan_scope(&probe->simulation->plan, FS_PLACE_SCOPE).centre);
    probe->corners =
        probe->corners != NULL ? probe->corners : calloc(2 * corners + rings, sizeof(double));
    return probe->corners == NULL ? FS_OUT_OF_MEMORY(error)
                                  : fs_lattice_sample(&probe->setup->grid, probe->simulation, field,
                                                      probe->corners + place * corners, error);
}

/* Whether the start fills the first open ground from a corner of the domain, along its rows. */
static bool fills_corner(const fs_probe *probe, int corner)
{
    const fs_grid *grid = &probe->setup->grid;
    const fs_shore *shore = probe->simulation->shore;
    const double ratio = grid->spacing / probe->simulation->plan.problem.grid.spacing;
    for (int b = 0; b <= grid->cells_y; ++b) {
        for (int a = 0; a <= grid->cells_x; ++a) {
            const int i = corner % 2 == 0 ? a : grid->cells_x - a;
            const int j = corner < 2 ? b : grid->cells_y - b;
            if (shore == NULL || fs_shore_distance(shore, i * ratio, j * ratio) > 1) {
                return probe->corners[(size_t)j * (size_t)(grid->cells_x + 1) + (size_t)i] < 0;
            }
        }
    }
    return false;
}

/* A start of another shape is a hole if it fills the domain's four corners. */
fs_status fs_probe_begin(const fs_setup *setup, fs_simulation *simulation, fs_probe *probe,
                         fs_error *error)
{
    const fs_shape shape = simulation->plan.shape;
    *probe = (fs_probe){setup, simulation, shape == FS_HOLE, NULL};
    bool has_radii = false;
    for (size_t k = 0; k < setup->count; ++k) {
        has_radii = has_radii || setup->targets[k].datum->kind == FS_RADIUS_DATA;
    }
    if (has_radii && (shape == FS_FILE || shape == FS_FORMULA)) {
        FS_TRY(sample(probe, "phi", 0, error));
        probe->is_hole = fills_corner(probe, 0) && fills_corner(probe, 1) &&
                         fills_corner(probe, 2) && fills_corner(probe, 3);
    }
    return FS_OK;
}

double fs_probe_value(const fs_probe *probe, const double *row, fs_kind kind)
{
    if (kind >= FS_FIRST_OWN_DATA) {
        const int column = (int)kind - FS_FIRST_OWN_DATA + FS_SERIES_COLUMNS;
        return column < probe->simulation->plan.columns.count ? row[column] : NAN;
    }
    const fs_grid *grid = &probe->simulation->plan.problem.grid;
    const bool has_front = fs_solver_current(probe->simulation->solver)->front_points > 0;
    const double occupied = row[grid->is_revolved ? FS_SERIES_VOLUME : FS_SERIES_AREA];
    const fs_shore *shore = probe->simulation->shore;
    const double room = shore != NULL ? shore->open_volume : fs_grid_volume(grid);
    const double vacant = has_front || occupied == 0 ? room - occupied : 0;
    const double size = fmax(probe->is_hole ? vacant : occupied, 0);
    return kind != FS_RADIUS_DATA ? row[kind]
           : grid->is_revolved    ? cbrt(0.75 * size / FS_PI)
                                  : sqrt(size / FS_PI);
}

static const char *field_of(const fs_probe *probe, const fs_target *target)
{
    return probe->simulation->plan.columns.fields[fs_field_of(target->datum->kind)];
}

/* A run has uf on vacant ground. Where the profile falls below half of that, it has 0 there. */
fs_status fs_probe_profile(fs_probe *probe, const fs_target *target, const double **means,
                           int *last, fs_error *error)
{
    const fs_grid *grid = &probe->setup->grid;
    const double uf = probe->simulation->plan.problem.model.fields->on_front;
    bool has_zeros = false;
    for (size_t k = 0; k < target->count; ++k) {
        has_zeros = has_zeros || (target->datum->kind == FS_PROFILE_DATA && uf > 0 &&
                                  target->patches.items[k].observed < uf / 2);
    }
    FS_TRY(sample(probe, field_of(probe, target), 0, error));
    FS_TRY(has_zeros ? sample(probe, "phi", 1, error) : FS_OK);
    double *second = probe->corners + fs_lattice_corners(grid);
    for (size_t k = 0; has_zeros && k < fs_lattice_corners(grid); ++k) {
        probe->corners[k] -= uf * fmin(fmax(0.5 + second[k] / grid->spacing, 0), 1);
    }
    const fs_scope scope = fs_plan_scope(&probe->simulation->plan, FS_PLACE_SCOPE);
    fs_lattice_means(grid, probe->corners, target->datum->is_radial ? scope.centre : NULL, second);
    *means = second;
    *last = target->datum->is_radial ? fs_ring_count(grid, scope.centre) : grid->cells_x;
    return FS_OK;
}

static fs_status compare_profile(fs_probe *probe, const fs_target *target, double *residuals,
                                 fs_error *error)
{
    int cells = 0;
    const double *means = NULL;
    FS_TRY(fs_probe_profile(probe, target, &means, &cells, error));
    for (size_t k = 0; k < target->count; ++k) {
        const fs_patch *patch = &target->patches.items[k];
        const double x = fmin(fmax(patch->at.x, 0), cells);
        const int left = (int)fmin(x, cells - 1);
        residuals[k] = means[left] + (x - left) * (means[left + 1] - means[left]) - patch->observed;
    }
    return FS_OK;
}

fs_status fs_probe_compare(fs_probe *probe, const fs_target *target, double *residuals,
                           fs_error *error)
{
    const fs_datum *datum = target->datum;
    if (fs_is_series(datum->kind)) {
        const fs_plan *plan = &probe->simulation->plan;
        double row[FS_MOST_COLUMNS];
        FS_TRY(fs_measured_row(plan, probe->simulation->solver, row, error));
        *residuals = fs_probe_value(probe, row, datum->kind) - datum->value;
        return isfinite(*residuals)
                   ? FS_OK
                   : FS_FAIL(error, "%sthe run has no %s then%s", datum->origin,
                             fs_kind_name(&plan->columns, datum->kind),
                             datum->kind < FS_FIRST_OWN_DATA ? ", since its front has gone" : "");
    }
    if (fs_form_of(datum->kind) == FS_PROFILE_DATA) {
        return compare_profile(probe, target, residuals, error);
    }
    const bool is_mask = datum->kind == FS_MASK_DATA;
    FS_TRY(sample(probe, is_mask ? "phi" : field_of(probe, target), 0, error));
    (is_mask ? fs_front_residuals : fs_density_residuals)(&probe->setup->grid, &target->patches,
                                                          probe->corners, residuals);
    return FS_OK;
}

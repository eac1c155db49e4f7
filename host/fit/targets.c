#include "fit/targets.h"

#include "base/text.h"
#include "case/conversion.h"
#include "case/mask_plan.h"
#include "case/measured.h"
#include "start/region.h"

#include <stdlib.h>
#include <string.h>

const fs_key fs_mask_keys[4] = {FS_KEY_INVERT, FS_KEY_THRESHOLD, FS_KEY_LABEL, FS_KEY_CHANNEL};

void fs_targets_free(fs_targets *targets)
{
    for (size_t k = 0; k < targets->count; ++k) {
        fs_patches_free(&targets->items[k].patches);
    }
    for (size_t k = 0; k < targets->setup_count; ++k) {
        fs_case_free(targets->setups[k].settings);
    }
    free(targets->setups);
    free(targets->experiments);
    free(targets->items);
    free(targets->data);
    *targets = (fs_targets){0};
}

typedef struct {
    fs_plan plan;    /* its warnings are those of one file */
    fs_raster start; /* its size alone */
    fs_targets *targets;
    double *phi, *u; /* at the corners, of the last mask and density */
    const fs_datum *last_mask;
    double patches_wanted;
} reader;

static fs_status read_mask(reader *files, fs_target *target, fs_error *error)
{
    const fs_grid *grid = &files->plan.problem.grid;
    const fs_input input = {target->datum->path, target->datum->held};
    const double sign = fs_plan_says_yes(&files->plan, FS_KEY_INVERT) ? -1 : 1;
    fs_region region = {0};
    const fs_plane given = target->datum->plane;
    const fs_plane plane = given.channel > 0
                               ? given
                               : (fs_plane){given.page, fs_plan_plane(&files->plan).channel, true};
    fs_status status = fs_region_read(&files->plan, input, plane, &files->start, &region, error);
    files->last_mask = target->datum;
    double *phi = files->phi;
    for (int j = 0; status == FS_OK && j <= grid->cells_y; ++j) {
        for (int i = 0; status == FS_OK && i <= grid->cells_x; ++i, ++phi) {
            *phi = sign * fs_region_at(&region, grid, i % fs_grid_nx(grid), j % fs_grid_ny(grid));
            if (!isfinite(*phi)) {
                status = FS_REFUSE(error, "%s: the level set is not finite at x = %g, y = %g",
                                   input.path, i * grid->spacing, j * grid->spacing);
            }
        }
    }
    fs_region_free(&region);
    FS_TRY(status);
    FS_TRY(fs_patches_of_front(grid, files->phi, files->patches_wanted, &target->patches, error));
    if (target->patches.end_count == 0) {
        fs_warn(&files->plan.warnings, "the mask has no front: all of it is read as %s",
                *files->phi < 0 ? "occupied" : "vacant");
    }
    return FS_OK;
}

/* The front is that of a mask of the same time, or else where the density ends. */
static void judge_front_density(const reader *files, const fs_datum *datum)
{
    const double far_share = 0.3; /* of the way from uf to the usual density */
    const fs_datum *mask = files->last_mask;
    const bool has_mask =
        mask != NULL && mask->t == datum->t && mask->experiment_index == datum->experiment_index;
    const fs_model *model = &files->plan.problem.model;
    const fs_edge_density edge =
        fs_density_at_edge(&files->plan.problem.grid, files->u, has_mask ? files->phi : NULL);
    if (datum->t > 0 && !fs_plan_varies(&files->plan, FS_KEY_UF) &&
        edge.at_front - model->fields->on_front >
            far_share * fabs(edge.usual - model->fields->on_front) &&
        edge.at_front > files->targets->front_density) {
        files->targets->front_density = edge.at_front;
        files->targets->uf = model->fields->on_front;
    }
}

static fs_status read_density(reader *files, fs_target *target, fs_error *error)
{
    const fs_grid *grid = &files->plan.problem.grid;
    const fs_input input = {target->datum->path, target->datum->held};
    fs_dataset data = {0};
    fs_status status =
        fs_dataset_read_values(input, target->datum->plane, &data, &files->plan.warnings, error);
    if (status == FS_OK && data.curve.count > 0) {
        status = FS_REFUSE(
            error,
            "%s is a profile; give its rows in the table itself, as the columns t, %c and density",
            input.path, data.curve.variable == 'r' ? 'r' : 'x');
    }
    double *u = files->u;
    for (int j = 0; status == FS_OK && j <= grid->cells_y; ++j) {
        for (int i = 0; status == FS_OK && i <= grid->cells_x; ++i, ++u) {
            *u = fs_measured_within(&data, grid, i % fs_grid_nx(grid), j % fs_grid_ny(grid), 1);
            if (isinf(*u)) {
                status = FS_REFUSE(error, "%s: the density is infinite at x = %g, y = %g",
                                   input.path, i * grid->spacing, j * grid->spacing);
            }
        }
    }
    fs_dataset_free(&data);
    FS_TRY(status);
    const bool is_of_u = target->datum->kind == FS_DENSITY_DATA;
    if (is_of_u) {
        judge_front_density(files, target->datum);
    }
    /* A run has uf on vacant ground, where a measurement has 0. */
    for (size_t k = 0;
         is_of_u && files->plan.problem.model.fields->on_front > 0 && k < fs_lattice_corners(grid);
         ++k) {
        files->u[k] = files->u[k] == 0 ? NAN : files->u[k];
    }
    return fs_patches_of_density(grid, files->u, files->patches_wanted, &target->patches, error);
}

static fs_status read_profile(const reader *files, fs_target *target, fs_error *error)
{
    const double h = files->plan.problem.grid.spacing;
    fs_patches *patches = &target->patches;
    patches->items = calloc(target->count + 1, sizeof *patches->items);
    if (patches->items == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    for (; patches->count < target->count; ++patches->count) {
        const fs_datum *row = target->datum + patches->count;
        patches->items[patches->count] = (fs_patch){{row->x / h, 0}, row->value, 1};
    }
    patches->gap = fmax(
        (target->datum[target->count - 1].x - target->datum->x) / h / (double)target->count, 1e-3);
    return FS_OK;
}

static fs_status read_target(reader *files, fs_target *target, fs_error *error)
{
    const fs_kind kind = fs_form_of(target->datum->kind);
    const fs_columns *columns = &files->plan.columns;
    const char *name = fs_kind_name(columns, target->datum->kind);
    if (fs_is_one_of(name, "outside_mass v") && fs_rival_row(&files->plan.problem.model) < 0) {
        return FS_REFUSE(error, "%s needs a second species, which outside.kappa turns on", name);
    }
    if (files->plan.shape == FS_NO_FRONT &&
        (kind == FS_MASK_DATA || fs_dimension_of(columns, kind) != FS_UNKNOWN_UNIT)) {
        return FS_REFUSE(
            error,
            "with shape = everywhere there is no front, so '%s' never changes; "
            "define what was measured in [measures], as in covered = integral(u > 0.5), "
            "and name the column so",
            name);
    }
    FS_TRY(kind == FS_MASK_DATA      ? read_mask(files, target, error)
           : kind == FS_DENSITY_DATA ? read_density(files, target, error)
           : kind == FS_PROFILE_DATA ? read_profile(files, target, error)
                                     : FS_OK);
    target->count = fs_is_series(kind) ? 1 : target->patches.count;
    return FS_OK;
}

void fs_targets_measure(fs_targets *targets)
{
    for (fs_target *target = targets->items; target < targets->items + targets->count; ++target) {
        const fs_kind kind = target->datum->kind;
        target->first = targets->residual_count;
        targets->residual_count += target->count;
        targets->counts[kind] += (double)target->count;
        for (size_t k = 0; k < target->count; ++k) {
            const fs_patch *patches = target->patches.items;
            targets->sizes[kind] += pow(
                fs_is_series(kind) ? target->datum->value : patches[k].observed * patches[k].factor,
                2);
        }
    }
    for (fs_kind kind = 0; kind < FS_DATA_KINDS; ++kind) {
        targets->sizes[kind] =
            targets->sizes[kind] > 0 ? sqrt(targets->sizes[kind] / targets->counts[kind]) : 1;
    }
    targets->sizes[FS_MASK_DATA] = 0;
    for (const fs_setup *setup = targets->setups; setup < targets->setups + targets->setup_count;
         ++setup) {
        targets->sizes[FS_MASK_DATA] = fmax(targets->sizes[FS_MASK_DATA], setup->grid.spacing);
    }
}

/* A mass has the unit of a density times an area, which no key names. */
static double factor_of(const fs_plan *plan, const fs_datum *datum, fs_warnings *warnings)
{
    const char *unit = datum->unit.text;
    const char *density = fs_plan_text(plan, FS_KEY_DENSITY_UNIT);
    const bool is_mass =
        (int)datum->kind == FS_SERIES_MASS || (int)datum->kind == FS_SERIES_OUTSIDE_MASS;
    if (datum->kind == FS_MASK_DATA ||
        (is_mass && density != NULL && strncmp(density, unit, strlen(unit)) == 0)) {
        return 1;
    }
    return fs_conversion(plan, fs_kind_name(&plan->columns, datum->kind), unit,
                         fs_dimension_of(&plan->columns, datum->kind), warnings);
}

/* Times that two units spell alike must not differ by round-off. */
static double converted_time(const fs_plan *plan, const fs_datum *datum, fs_warnings *warnings)
{
    const double factor = fs_conversion(plan, "t", datum->time_unit.text, FS_TIME_UNIT, warnings);
    double t = datum->t;
    char digits[32];
    fs_format(digits, sizeof digits, "%.14g", factor * t);
    return factor == 1 || fs_read_decimal(digits, &t) ? t : NAN;
}

static fs_status convert(const fs_plan *plan, fs_datum *datum, fs_warnings *warnings,
                         fs_error *error)
{
    const double t = converted_time(plan, datum, warnings);
    if (t < plan->problem.start) {
        return FS_REFUSE(error,
                         "%st must be at least %.10g, which is the case's start (time.start)",
                         datum->origin, plan->problem.start);
    }
    datum->t = t - plan->problem.start;
    datum->value *= factor_of(plan, datum, warnings);
    if (fs_form_of(datum->kind) != FS_PROFILE_DATA) {
        return FS_OK;
    }
    const fs_grid *grid = &plan->problem.grid;
    const char *axis = datum->is_radial ? "r" : "x";
    const double reach =
        datum->is_radial
            ? grid->spacing * fs_ring_count(grid, fs_plan_scope(plan, FS_PLACE_SCOPE).centre)
            : fs_grid_width(grid);
    datum->x *= fs_conversion(plan, axis, datum->x_unit.text, FS_LENGTH_UNIT, warnings);
    return fabs(datum->x - reach / 2) <= (reach + grid->spacing) / 2
               ? FS_OK
               : FS_REFUSE(error, "%s%s is %g, but the domain runs from 0 to %g", datum->origin,
                           axis, datum->x, reach);
}

static int order_of(double a, double b)
{
    return (a > b) - (a < b);
}

static int compare_arrays(const fs_held *a, const fs_held *b)
{
    const fs_bytes first = a == NULL ? (fs_bytes){0} : fs_held_bytes(a);
    const fs_bytes second = b == NULL ? (fs_bytes){0} : fs_held_bytes(b);
    return first.size == second.size && first.size > 0
               ? memcmp(first.bytes, second.bytes, first.size)
               : order_of((double)first.size, (double)second.size);
}

static int compare_data(const void *first, const void *second)
{
    const fs_datum *a = first;
    const fs_datum *b = second;
    const int orders[] = {order_of(a->t, b->t),
                          order_of(a->experiment_index, b->experiment_index),
                          order_of(a->kind, b->kind),
                          order_of(a->is_radial, b->is_radial),
                          order_of(a->x, b->x),
                          order_of(a->value, b->value),
                          strcmp(a->path, b->path),
                          order_of(a->plane.page, b->plane.page),
                          order_of(a->plane.channel, b->plane.channel)};
    for (size_t k = 0; k < FS_LENGTH(orders); ++k) {
        if (orders[k] != 0) {
            return orders[k];
        }
    }
    return compare_arrays(a->held, b->held);
}

static size_t rows_of_profile(const fs_datum *first, const fs_datum *end)
{
    const fs_datum *row = first;
    while (row < end && row->kind == first->kind && row->is_radial == first->is_radial &&
           row->t == first->t && row->experiment_index == first->experiment_index) {
        ++row;
    }
    return (size_t)(row - first);
}

static fs_status read_all(reader *files, fs_setup *setup, const fs_datum *data, size_t count,
                          fs_warnings *warnings, fs_error *error)
{
    fs_targets *targets = files->targets;
    for (const fs_datum *datum = data; datum < data + count;) {
        fs_target *target = &targets->items[targets->count++];
        const size_t rows =
            fs_form_of(datum->kind) == FS_PROFILE_DATA ? rows_of_profile(datum, data + count) : 1;
        ++setup->count;
        *target = (fs_target){.datum = datum, .experiment = datum->experiment_index, .count = rows};
        files->plan.warnings.count = 0;
        const fs_status status = read_target(files, target, error);
        if (status != FS_OK) {
            fs_error_prefix(error, "%s", datum->origin);
            return status;
        }
        /* Only the first file is named, of those that give the same warning. */
        for (size_t k = 0; k < files->plan.warnings.count; ++k) {
            if (!fs_has_warned(warnings, files->plan.warnings.texts[k]) &&
                warnings->count < FS_MOST_WARNINGS / 2) {
                fs_warn(warnings, "%s%s", datum->origin, files->plan.warnings.texts[k]);
            }
        }
        datum += rows;
    }
    return FS_OK;
}

fs_status fs_targets_read(fs_targets *targets, fs_setup *setup, const fs_plan *plan, fs_datum *data,
                          size_t count, fs_warnings *warnings, fs_error *error)
{
    double images = 0;
    for (size_t k = 0; k < count; ++k) {
        FS_TRY(convert(plan, &data[k], warnings, error));
        images += fs_form_of(data[k].kind) <= FS_DENSITY_DATA;
    }
    qsort(data, count, sizeof *data, compare_data);
    setup->grid = plan->problem.grid;
    setup->start = plan->problem.start;
    setup->targets = targets->items + targets->count;
    const size_t corners = fs_lattice_corners(&setup->grid);
    reader files = {.targets = targets,
                    .phi = calloc(images > 0 ? 2 * corners : 1, sizeof(double)),
                    .patches_wanted = fmax(fmin(1500 / fmax(images, 1), 150), 30)};
    fs_status status = fs_plan_copy(plan, &files.plan, error);
    status = status == FS_OK && files.phi == NULL ? FS_OUT_OF_MEMORY(error) : status;
    files.u = status == FS_OK && images > 0 ? files.phi + corners : NULL;
    for (size_t k = 0; status == FS_OK && k < FS_LENGTH(fs_mask_keys); ++k) {
        status = fs_plan_default(&files.plan, fs_mask_keys[k],
                                 setup->settings->settings[fs_mask_keys[k]].text, error);
    }
    if (status == FS_OK && !isnan(fs_plan_number(plan, FS_KEY_PIXEL_SIZE))) {
        status = fs_plan_mask_size(plan, &files.start, error);
    }
    if (status == FS_OK) {
        status = read_all(&files, setup, data, count, warnings, error);
    }
    fs_plan_free(&files.plan);
    free(files.phi);
    return status;
}

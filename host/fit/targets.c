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
    free(targets->items);
    free(targets->data);
    *targets = (fs_targets){0};
}

typedef struct {
    fs_plan plan;    /* its warnings are those of one file */
    fs_raster start; /* its size alone */
    double *corners;
    double patches_wanted;
} reader;

static fs_status read_mask(reader *files, fs_target *target, fs_error *error)
{
    const fs_grid *grid = &files->plan.problem.grid;
    const fs_input input = {target->datum->path, target->datum->held};
    const double sign = fs_plan_says_yes(&files->plan, FS_KEY_INVERT) ? -1 : 1;
    fs_region region = {0};
    const fs_plane own = target->datum->plane;
    const fs_plane plane =
        own.channel > 0 ? own : (fs_plane){own.page, fs_plan_plane(&files->plan).channel, true};
    fs_status status = fs_region_read(&files->plan, input, plane, &files->start, &region, error);
    double *phi = files->corners;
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
    FS_TRY(
        fs_patches_of_front(grid, files->corners, files->patches_wanted, &target->patches, error));
    if (target->patches.end_count == 0) {
        fs_warn(&files->plan.warnings, "the mask has no front: all of it is read as %s",
                *files->corners < 0 ? "occupied" : "vacant");
    }
    return FS_OK;
}

static fs_status read_density(reader *files, fs_target *target, fs_error *error)
{
    const fs_grid *grid = &files->plan.problem.grid;
    const fs_input input = {target->datum->path, target->datum->held};
    /* A run has uf on vacant ground, where a measurement has 0. */
    const bool zero_is_vacant = files->plan.problem.model.uf > 0;
    fs_dataset data = {0};
    fs_status status =
        fs_measured_read(input, target->datum->plane, &data, &files->plan.warnings, error);
    double *u = files->corners;
    for (int j = 0; status == FS_OK && j <= grid->cells_y; ++j) {
        for (int i = 0; status == FS_OK && i <= grid->cells_x; ++i, ++u) {
            *u = fs_measured_within(&data, grid, i % fs_grid_nx(grid), j % fs_grid_ny(grid), 1);
            *u = *u == 0 && zero_is_vacant ? NAN : *u;
            if (isinf(*u)) {
                status = FS_REFUSE(error, "%s: the density is infinite at x = %g, y = %g",
                                   input.path, i * grid->spacing, j * grid->spacing);
            }
        }
    }
    fs_dataset_free(&data);
    FS_TRY(status);
    return fs_patches_of_density(grid, files->corners, files->patches_wanted, &target->patches,
                                 error);
}

static fs_status read_target(reader *files, fs_target *target, fs_error *error)
{
    const fs_kind kind = target->datum->kind;
    if ((int)kind == FS_SERIES_OUTSIDE_MASS && files->plan.problem.model.count == 1) {
        return FS_REFUSE(error,
                         "outside_mass needs a second species, which outside.kappa turns on");
    }
    FS_TRY(kind == FS_MASK_DATA      ? read_mask(files, target, error)
           : kind == FS_DENSITY_DATA ? read_density(files, target, error)
                                     : FS_OK);
    target->count = kind > FS_DENSITY_DATA ? 1 : target->patches.count;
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
            targets->sizes[kind] +=
                pow(kind > FS_DENSITY_DATA ? target->datum->value
                                           : patches[k].observed * patches[k].factor,
                    2);
        }
    }
    for (fs_kind kind = 0; kind < FS_DATA_KINDS; ++kind) {
        targets->sizes[kind] =
            targets->sizes[kind] > 0 ? sqrt(targets->sizes[kind] / targets->counts[kind]) : 1;
    }
    targets->sizes[FS_MASK_DATA] = targets->grid.spacing;
}

/* A mass has the unit of a density times an area, which no key names. */
static double factor_of(const fs_plan *plan, const fs_datum *datum, fs_warnings *warnings)
{
    const char *name = fs_kind_name(datum->kind);
    const char *unit = datum->unit.text;
    const char *density = fs_plan_text(plan, FS_KEY_DENSITY_UNIT);
    switch ((int)datum->kind) {
    case FS_MASK_DATA:
        return 1;
    case FS_SERIES_AREA:
        return fs_conversion(plan, name, unit, FS_AREA_UNIT, warnings);
    case FS_SERIES_PERIMETER:
    case FS_SERIES_X_MIN:
    case FS_SERIES_X_MAX:
    case FS_SERIES_AMPLITUDE:
        return fs_conversion(plan, name, unit, FS_LENGTH_UNIT, warnings);
    case FS_SERIES_MASS:
    case FS_SERIES_OUTSIDE_MASS:
        unit = density != NULL && strncmp(density, unit, strlen(unit)) == 0 ? "" : unit;
        return fs_conversion(plan, name, unit, FS_UNKNOWN_UNIT, warnings);
    default:
        return fs_conversion(plan, name, unit, FS_UNKNOWN_UNIT, warnings);
    }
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

static void convert(const fs_data *data, const fs_plan *plan, fs_datum *sorted,
                    fs_warnings *warnings)
{
    for (size_t k = 0; k < data->count; ++k) {
        fs_datum datum = data->items[k];
        datum.t = converted_time(plan, &datum, warnings);
        datum.value *= factor_of(plan, &datum, warnings);
        size_t place = k;
        for (; place > 0 && sorted[place - 1].t > datum.t; --place) {
            sorted[place] = sorted[place - 1];
        }
        sorted[place] = datum;
    }
}

static fs_status read_all(const fs_data *data, reader *files, fs_targets *targets,
                          fs_warnings *warnings, fs_error *error)
{
    fs_warnings told = {0};
    convert(data, &files->plan, targets->data, warnings);
    for (const fs_datum *datum = targets->data; datum < targets->data + data->count; ++datum) {
        fs_target *target = &targets->items[targets->count++];
        *target = (fs_target){.datum = datum};
        files->plan.warnings.count = 0;
        const fs_status status = read_target(files, target, error);
        if (status != FS_OK) {
            fs_error_prefix(error, "%s", datum->origin);
            return status;
        }
        /* Only the first file is named, of those that give the same warning. */
        for (size_t k = 0; k < files->plan.warnings.count; ++k) {
            const size_t before = told.count;
            fs_warn(&told, "%s", files->plan.warnings.texts[k]);
            if (told.count > before && before < FS_MOST_WARNINGS / 4) {
                fs_warn(warnings, "%s%s", datum->origin, files->plan.warnings.texts[k]);
            }
        }
    }
    return FS_OK;
}

fs_status fs_targets_read(const fs_data *data, const fs_case *settings, const fs_plan *plan,
                          fs_targets *targets, fs_warnings *warnings, fs_error *error)
{
    if (data->count == 0 || data->items[data->count - 1].t == 0) {
        return FS_REFUSE(error, "the data have nothing after t = 0");
    }
    double images = 0;
    for (size_t k = 0; k < data->count; ++k) {
        images += data->items[k].kind <= FS_DENSITY_DATA;
    }
    *targets = (fs_targets){.grid = plan->problem.grid,
                            .data = calloc(data->count, sizeof *targets->data),
                            .items = calloc(data->count, sizeof *targets->items)};
    reader files = {.corners = calloc(fs_lattice_corners(&targets->grid), sizeof(double)),
                    .patches_wanted = fmax(fmin(1500 / fmax(images, 1), 150), 30)};
    fs_status status = fs_plan_copy(plan, &files.plan, error);
    if (status == FS_OK &&
        (targets->data == NULL || targets->items == NULL || files.corners == NULL)) {
        status = FS_OUT_OF_MEMORY(error);
    }
    for (size_t k = 0; status == FS_OK && k < FS_LENGTH(fs_mask_keys); ++k) {
        status = fs_plan_default(&files.plan, fs_mask_keys[k],
                                 settings->settings[fs_mask_keys[k]].text, error);
    }
    if (status == FS_OK && !isnan(fs_plan_number(plan, FS_KEY_PIXEL_SIZE))) {
        status = fs_plan_mask_size(plan, &files.start, error);
    }
    if (status == FS_OK) {
        status = read_all(data, &files, targets, warnings, error);
    }
    fs_plan_free(&files.plan);
    free(files.corners);
    return status;
}

fs_status fs_target_compare(const fs_targets *targets, const fs_target *target,
                            fs_simulation *simulation, double *corners, double *residuals,
                            fs_error *error)
{
    const fs_datum *datum = target->datum;
    if (datum->kind > FS_DENSITY_DATA) {
        double row[FS_SERIES_COLUMNS];
        fs_series_row(fs_solver_current(simulation->solver), row);
        *residuals = row[datum->kind] - datum->value;
        return isfinite(*residuals)
                   ? FS_OK
                   : FS_FAIL(error, "%sthe run has no %s then, since it is %s", datum->origin,
                             fs_kind_name(datum->kind), fs_simulation_outcome(simulation));
    }
    const bool is_mask = datum->kind == FS_MASK_DATA;
    FS_TRY(fs_lattice_sample(&targets->grid, simulation, is_mask ? "phi" : "u", corners, error));
    (is_mask ? fs_front_residuals : fs_density_residuals)(&targets->grid, &target->patches, corners,
                                                          residuals);
    return FS_OK;
}

#include "start/initial.h"
#include "base/system.h"
#include "case/field_keys.h"
#include "formula/spelling.h"
#include "model/terms.h"
#include "solver/shore/shore.h"
#include "start/source.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    double least, largest;
    double least_x, least_y;
} extremes;

/* What the rows have held. */
typedef struct {
    bool has_side[2];             /* on open ground */
    bool has_buried;              /* occupied nodes in obstacles */
    bool meets_wall[2][FS_SIDES]; /* by the side of the front */
    extremes fields[FS_MOST_FIELDS];
} findings;

static fs_key shape_key(const fs_plan *plan)
{
    static const fs_key keys[FS_SHAPES] = {FS_KEY_POSITION, FS_KEY_RADIUS,    FS_KEY_RADIUS,
                                           FS_KEY_SIZE_X,   FS_KEY_LEVEL_SET, FS_KEY_FILE,
                                           FS_KEY_SHAPE};
    return keys[plan->shape];
}

static fs_key density_key(const fs_plan *plan, int row)
{
    return fs_keys_of_field(plan->settings, row).density;
}

static fs_status refuse_gap(const fs_plan *plan, fs_key key, double x, double y, const char *fault,
                            const char *remark, fs_error *error)
{
    fs_case_refuse(plan->settings, key, error, "%s at x = %g, y = %g%s", fault, x, y, remark);
    fs_tell_of_gap(plan->maps, x, y, error);
    return FS_BAD_INPUT;
}

/* Checks a density, and turns it into what the solver holds. */
static fs_status note_density(const fs_plan *plan, int row, double x, double y, double *u,
                              extremes *found, fs_error *error)
{
    if (!isfinite(*u)) {
        const fs_key key = density_key(plan, row);
        const bool is_file =
            fs_plan_text(plan, key) != NULL && fs_key_takes_path(key, fs_plan_text(plan, key));
        return refuse_gap(plan, key, x, y, "is not finite",
                          is_file ? ", which is occupied; to fill a file's NoData, give it as a "
                                    "map m, and write where(isnan(m), 0, m)"
                                  : ", which is occupied",
                          error);
    }
    found->largest = *u > found->largest ? *u : found->largest;
    if (*u < found->least) {
        *found = (extremes){*u, found->largest, x, y};
    }
    const fs_field *field = &plan->problem.model.fields[row];
    const fs_field_terms *terms = field->terms;
    if (isinf(terms->high.density)) {
        return FS_OK;
    }
    /* A formula may overshoot the front by a little, and a ripple's first order does. */
    const fs_limit *limit =
        *u > terms->high.density ? &terms->high
        : *u < terms->low.density - 0.01 * fs_field_unit(&plan->problem.model, field) &&
                plan->shape != FS_WAVE
            ? &terms->low
            : NULL;
    if (limit != NULL) {
        return fs_case_refuse(plan->settings, density_key(plan, row), error,
                              "is %g at x = %g, y = %g, but beyond %g %s", *u, x, y, limit->density,
                              limit->reason[0] == '\0'
                                  ? "the terms are not tabulated; set the capacity"
                                  : limit->reason);
    }
    *u = fs_table_potential(field->table, fmax(*u, terms->low.density));
    return FS_OK;
}

static bool is_open(const fs_plan *plan, int i, int j)
{
    return plan->problem.shore == NULL || fs_shore_at(plan->problem.shore, i, j)->distance > 0;
}

static fs_status finish_row(const fs_plan *plan, int j, double unit, double *phi,
                            double *const *densities, findings *found, fs_error *error)
{
    const fs_grid *grid = &plan->problem.grid;
    const int nx = fs_grid_nx(grid);
    const double h = grid->spacing;
    const double per_unit = 1 / unit; /* a power of two */
    for (int i = 0; i < nx; ++i) {
        if (!is_open(plan, i, j)) {
            /* The solver mirrors the open ground into obstacles, and reads only this sign. */
            const bool is_occupied = phi[i] < 0 && !fs_is_inland_at(plan->problem.shore, i, j);
            found->has_buried |= phi[i] < 0;
            phi[i] = is_occupied ? -1 : 1;
            continue;
        }
        if (isnan(phi[i])) {
            return refuse_gap(plan, shape_key(plan), i * h, j * h, "is not a number", "", error);
        }
        /* Only the level set's zeros matter, and this range keeps its sign in single precision. */
        phi[i] *= per_unit;
        const double size = fabs(phi[i]) < 1e-30  ? 1e-30
                            : fabs(phi[i]) > 1e30 ? 1e30
                                                  : fabs(phi[i]);
        phi[i] = phi[i] < 0 ? -size : size;
        found->has_side[phi[i] < 0 ? FS_INSIDE : FS_OUTSIDE] = true;
    }
    found->meets_wall[phi[0] >= 0][FS_LEFT] = found->meets_wall[phi[nx - 1] >= 0][FS_RIGHT] = true;
    for (int i = 0; (j == 0 || j == grid->cells_y) && i < nx; ++i) {
        found->meets_wall[phi[i] >= 0][j == 0 ? FS_BOTTOM : FS_TOP] = true;
    }
    for (int row = 0; row < plan->problem.model.count; ++row) {
        const fs_field *field = &plan->problem.model.fields[row];
        const double vacant = fs_table_potential(field->table, field->on_front);
        for (int i = 0; i < nx; ++i) {
            if (fs_lives_at(field, phi[i]) && is_open(plan, i, j)) {
                FS_TRY(note_density(plan, row, i * h, j * h, &densities[row][i],
                                    &found->fields[row], error));
            } else {
                densities[row][i] = vacant;
            }
        }
    }
    return FS_OK;
}

static fs_status judge(fs_plan *plan, const findings *found, fs_error *error)
{
    const bool *has_side = found->has_side;
    if (!has_side[FS_INSIDE] && found->has_buried) {
        return fs_case_refuse(plan->settings, shape_key(plan), error,
                              "the start lies wholly in obstacles");
    }
    const char *formula = fs_plan_text(plan, FS_KEY_LEVEL_SET);
    if (!has_side[FS_INSIDE] && formula != NULL && strpbrk(formula, "<>") != NULL) {
        char difference[256];
        return fs_case_refuse(plan->settings, FS_KEY_LEVEL_SET, error,
                              "no node is occupied: that needs a negative value, and a comparison "
                              "is never negative; write %s",
                              fs_comparison_as_difference(formula, difference, sizeof difference)
                                  ? difference
                                  : "a-b for a<b, with max for 'and' and min for 'or'");
    }
    if (plan->shape != FS_NO_FRONT && (!has_side[FS_INSIDE] || !has_side[FS_OUTSIDE])) {
        return fs_case_refuse(
            plan->settings, shape_key(plan), error,
            "the front is outside the domain or smaller than a cell: %s node is occupied",
            has_side[FS_INSIDE] ? "every" : "no");
    }
    return FS_OK;
}

static fs_status judge_density(fs_plan *plan, int row, const extremes *found, fs_error *error)
{
    /* Surface tension can hold the front below 0, and a formula may overshoot a mask's edge. */
    const double capacity = plan->problem.model.fields[row].capacity;
    const bool has_tension = plan->problem.model.gamma != 0;
    if (plan->shape != FS_WAVE && !has_tension &&
        found->least < -0.01 * found->largest - 1e-12 * capacity) {
        return fs_case_refuse(plan->settings, density_key(plan, row), error,
                              "must not be negative, but is %g at x = %g, y = %g", found->least,
                              found->least_x, found->least_y);
    }
    if (found->least < -1e-9 * capacity && (plan->shape != FS_WAVE || !has_tension)) {
        fs_warn(&plan->warnings, "the initial density is negative: %g at x = %g, y = %g",
                found->least, found->least_x, found->least_y);
    }
    return FS_OK;
}

static void warn_of_buried_walls(fs_plan *plan, int row)
{
    const fs_field *field = &plan->problem.model.fields[row];
    for (fs_side wall = 0; plan->problem.shore != NULL && wall < FS_SIDES; ++wall) {
        if (field->terms->is_held[wall] && !plan->problem.shore->is_wall_open[wall]) {
            fs_warn(
                &plan->warnings,
                "%s has no effect, since that wall lies in obstacles; %s holds it on their edge",
                fs_key_of_field(field, (int)wall).text,
                fs_key_of_field(field, FS_ON_OBSTACLES).text);
        }
    }
}

static void warn_of_far_walls(fs_plan *plan, int row, const findings *found)
{
    const fs_field *field = &plan->problem.model.fields[row];
    for (fs_side wall = 0; field->is_declared && field->side != FS_EVERYWHERE && wall < FS_SIDES;
         ++wall) {
        if (field->terms->is_held[wall] && !found->meets_wall[field->side][wall]) {
            fs_warn(&plan->warnings,
                    "%s has no effect until the front reaches that wall, since %s lives %s it; "
                    "%s.on_front holds it on the front",
                    fs_key_of_field(field, (int)wall).text, field->name,
                    field->side == FS_INSIDE ? "inside" : "outside", field->name);
        }
    }
}

/* The level set's typical size, in a few rows. In that unit it suits single precision. */
static double level_set_unit(const fs_grid *grid, const fs_initial_source *source, double *phi)
{
    double *unused[FS_MOST_FIELDS];
    for (int row = 0; row < FS_MOST_FIELDS; ++row) {
        unused[row] = phi + fs_grid_nx(grid);
    }
    double exponents = 0;
    double count = 0;
    for (int third = 1; third < 3; ++third) {
        source->fill_row(source->state, third * grid->cells_y / 3, phi, unused);
        for (int i = 0; i < fs_grid_nx(grid); ++i) {
            exponents += isnormal(phi[i]) ? logb(phi[i]) : 0;
            count += isnormal(phi[i]) ? 1 : 0;
        }
    }
    /* Only a far-off size is changed, since a steep formula's size says little about its front. */
    const double typical = round(exponents / fmax(count, 1));
    return typical < -10 || (typical > 10 && typical < 100) ? exp2(fmin(typical, 60)) : 1;
}

typedef struct {
    const fs_plan *plan;
    const fs_initial_source *source;
    double unit; /* of the level set */
    pthread_mutex_t lock;
    findings found; /* under the lock */
    fs_observer observer;
    double asked_at; /* the observer, in seconds */
} start;

/* What one thread needs to give rows. */
typedef struct {
    start *whole;
    findings found;
} cursor;

static fs_status open_cursor(void *context, void **opened, fs_error *error)
{
    start *whole = context;
    cursor *reader = *opened = calloc(1, sizeof *reader);
    if (reader == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    reader->whole = whole;
    return FS_OK;
}

static fs_status give_row(void *opened, int j, double *phi, double *const *potentials,
                          fs_error *error)
{
    cursor *reader = opened;
    const start *whole = reader->whole;
    whole->source->fill_row(whole->source->state, j, phi, potentials);
    return finish_row(whole->plan, j, whole->unit, phi, potentials, &reader->found, error);
}

/* Of equals the lowest row's is kept, whichever thread comes first. */
static void merge_extremes(extremes *whole, const extremes *part)
{
    const bool is_lower = part->least < whole->least ||
                          (part->least == whole->least && part->least_y < whole->least_y);
    const extremes *lower = is_lower ? part : whole;
    *whole = (extremes){lower->least, fmax(whole->largest, part->largest), lower->least_x,
                        lower->least_y};
}

static void close_cursor(void *opened)
{
    cursor *reader = opened;
    if (reader == NULL) {
        return;
    }
    pthread_mutex_lock(&reader->whole->lock);
    findings *all = &reader->whole->found;
    all->has_buried |= reader->found.has_buried;
    for (int side = FS_INSIDE; side <= FS_OUTSIDE; ++side) {
        all->has_side[side] |= reader->found.has_side[side];
        for (fs_side wall = 0; wall < FS_SIDES; ++wall) {
            all->meets_wall[side][wall] |= reader->found.meets_wall[side][wall];
        }
    }
    for (int row = 0; row < FS_MOST_FIELDS; ++row) {
        merge_extremes(&all->fields[row], &reader->found.fields[row]);
    }
    pthread_mutex_unlock(&reader->whole->lock);
    free(reader);
}

static fs_status may_go_on(void *context, fs_error *error)
{
    const double patience = 0.2; /* seconds */
    start *origin = context;
    if (origin->observer.monitor == NULL || fs_seconds() - origin->asked_at < patience) {
        return FS_OK;
    }
    origin->asked_at = fs_seconds();
    return origin->observer.monitor(origin->observer.context, 0, fs_plan_duration(origin->plan),
                                    NULL)
               ? FS_OK
               : FS_FAIL(error, "the run was interrupted during its start");
}

static fs_status load(fs_plan *plan, const fs_initial_source *source, fs_solver *solver,
                      fs_observer observer, double *values, fs_error *error)
{
    const fs_grid *grid = &plan->problem.grid;
    start origin = {.plan = plan,
                    .source = source,
                    .unit = level_set_unit(grid, source, values),
                    .observer = observer,
                    .asked_at = fs_seconds()};
    pthread_mutex_init(&origin.lock, NULL);
    const fs_status status = fs_solver_load(
        solver, &(fs_row_source){&origin, open_cursor, give_row, close_cursor, may_go_on}, error);
    pthread_mutex_destroy(&origin.lock);
    FS_TRY(status);
    FS_TRY(judge(plan, &origin.found, error));
    for (int row = 0; row < plan->problem.model.count; ++row) {
        const fs_field *field = &plan->problem.model.fields[row];
        FS_TRY(field->is_declared ? FS_OK
                                  : judge_density(plan, row, &origin.found.fields[row], error));
        warn_of_far_walls(plan, row, &origin.found);
        warn_of_buried_walls(plan, row);
    }
    return FS_OK;
}

fs_status fs_initial_write(fs_plan *plan, fs_solver *solver, fs_monitor monitor, void *context,
                           fs_error *error)
{
    double *values = calloc(2 * (size_t)fs_grid_nx(&plan->problem.grid), sizeof(double));
    if (values == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    fs_initial_source source = {0};
    fs_status status = plan->shape == FS_WAVE ? fs_wave_source(plan, &source, error)
                                              : fs_shape_source(plan, &source, error);
    if (status == FS_OK) {
        status = load(plan, &source, solver, (fs_observer){.monitor = monitor, .context = context},
                      values, error);
    }
    if (source.state != NULL) {
        source.release(source.state);
    }
    free(values);
    return status;
}

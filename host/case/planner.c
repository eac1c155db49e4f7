#include "case/planner.h"

#include "base/system.h"
#include "base/text.h"
#include "case/field_keys.h"
#include "case/field_plan.h"
#include "case/map_plan.h"
#include "case/mask_plan.h"
#include "case/model_plan.h"
#include "case/wave_plan.h"
#include "draw/frame.h"
#include "model/terms.h"

#include <string.h>

static bool applies(const fs_plan *plan, fs_key key)
{
    const unsigned shapes = fs_key_entry_of(key)->shapes;
    return shapes == 0 || (shapes >> plan->shape & 1) != 0;
}

static fs_status fill_defaults(fs_plan *plan, fs_error *error)
{
    static const fs_key required[] = {FS_KEY_RADIUS, FS_KEY_SIZE_X, FS_KEY_SIZE_Y, FS_KEY_LEVEL_SET,
                                      FS_KEY_FILE};
    FS_TRY(fs_plan_default(plan, FS_KEY_SHAPE, fs_key_entry_of(FS_KEY_SHAPE)->fallback, error));
    plan->shape = (fs_shape)fs_plan_word(plan, FS_KEY_SHAPE);
    for (fs_key key = 0; key < FS_KEYS; ++key) {
        /* A plain disc leaves out the keys of its lobes, as an earlier sweep's did. */
        const bool is_unused =
            fs_key_is_outside(key) ||
            (plan->shape != FS_WAVE && (key == FS_KEY_AMPLITUDE || key == FS_KEY_SEED));
        if (applies(plan, key)) {
            FS_TRY(fs_plan_default(plan, key, is_unused ? NULL : fs_key_entry_of(key)->fallback,
                                   error));
        } else if (fs_plan_text(plan, key) != NULL) {
            fs_warn(&plan->warnings, "%s has no effect with shape = %s", fs_key_entry_of(key)->name,
                    fs_plan_text(plan, FS_KEY_SHAPE));
            fs_case_unset(plan->settings, key);
        }
    }
    for (size_t k = 0; k < FS_LENGTH(required); ++k) {
        if (applies(plan, required[k]) && fs_plan_text(plan, required[k]) == NULL) {
            return fs_case_refuse(plan->settings, required[k], error, "is required (%s)",
                                  fs_key_entry_of(required[k])->help);
        }
    }
    return FS_OK;
}

/* A wall that is not set follows a periodic partner, and is never periodic against its partner. */
static fs_status plan_walls(fs_plan *plan, fs_side low, fs_error *error)
{
    const fs_key keys[2] = {(fs_key)(FS_KEY_LEFT + low), (fs_key)(FS_KEY_LEFT + low + 1)};
    const bool wave = plan->shape == FS_WAVE;
    const bool unset = fs_plan_text(plan, keys[0]) == NULL && fs_plan_text(plan, keys[1]) == NULL;
    const fs_model *model = &plan->problem.model;
    fs_wall_kind *walls = plan->problem.grid.walls + low;
    for (int k = 0; k < 2; ++k) {
        const bool periodic = wave && low == FS_BOTTOM &&
                              (unset || fs_plan_word(plan, keys[1 - k]) == FS_WORD_PERIODIC);
        const int row =
            wave && low == FS_LEFT ? fs_row_on(model, k == 0 ? FS_INSIDE : FS_OUTSIDE) : -1;
        const fs_number capacity = fs_number_text(row < 0 ? 0 : model->fields[row].capacity);
        const char *other = row < 0 ? "no-flux" : capacity.text;
        FS_TRY(fs_plan_default(plan, keys[k], periodic ? "periodic" : other, error));
        const int word = fs_plan_word(plan, keys[k]);
        walls[k] = word < 0                   ? FS_WALL_HELD
                   : word == FS_WORD_PERIODIC ? FS_WALL_PERIODIC
                                              : FS_WALL_NO_FLUX;
    }
    if ((walls[0] == FS_WALL_PERIODIC) != (walls[1] == FS_WALL_PERIODIC)) {
        const int periodic = walls[0] == FS_WALL_PERIODIC ? 0 : 1;
        return fs_case_refuse(
            plan->settings, keys[periodic], error, "periodic walls come in pairs, but %s is %s",
            fs_key_entry_of(keys[1 - periodic])->name, fs_plan_text(plan, keys[1 - periodic]));
    }
    return FS_OK;
}

static fs_status check_axis(const fs_plan *plan, fs_error *error)
{
    for (int row = 0; row < plan->problem.model.count; ++row) {
        const fs_key bottom = (fs_key)(fs_keys_of_field(plan->settings, row).left + FS_BOTTOM);
        if (fs_plan_text(plan, bottom) != NULL && fs_plan_word(plan, bottom) != FS_WORD_NO_FLUX) {
            return fs_case_refuse(
                plan->settings, bottom, error,
                "is the axis with geometry = axisymmetric, so it must be no-flux");
        }
    }
    return fs_plan_word(plan, FS_KEY_TOP) == FS_WORD_PERIODIC
               ? fs_case_refuse(plan->settings, FS_KEY_TOP, error,
                                "cannot be periodic with geometry = axisymmetric")
               : FS_OK;
}

static bool is_changed(const fs_plan *plan, fs_key key)
{
    return strcmp(fs_plan_text(plan, key), fs_key_entry_of(key)->fallback) != 0;
}

static fs_status plan_obstacles(fs_plan *plan, fs_error *error)
{
    const bool has_file = fs_plan_text(plan, FS_KEY_OBSTACLE_FILE) != NULL;
    const bool has_formula = fs_plan_text(plan, FS_KEY_OBSTACLE_LEVEL_SET) != NULL;
    plan->problem.grid.has_obstacles = has_file || has_formula;
    if (has_file && has_formula) {
        return fs_case_refuse(plan->settings, FS_KEY_OBSTACLE_FILE, error,
                              "cannot stand beside obstacles.level_set; give the file as a map, "
                              "and join the two by min");
    }
    if (plan->problem.grid.has_obstacles && plan->problem.follows) {
        return fs_case_refuse(
            plan->settings, FS_KEY_FOLLOW, error,
            "a grid with obstacles cannot follow its front; make the domain wider");
    }
    for (fs_key key = FS_KEY_OBSTACLE_INVERT; !has_file && key <= FS_KEY_OBSTACLE_CHANNEL; ++key) {
        if (is_changed(plan, key)) {
            fs_warn(&plan->warnings, "%s has no effect without obstacles.file",
                    fs_key_entry_of(key)->name);
        }
    }
    for (int row = 0; !plan->problem.grid.has_obstacles && row < plan->problem.model.count; ++row) {
        const fs_key key = (fs_key)(fs_keys_of_field(plan->settings, row).left + FS_ON_OBSTACLES);
        if (fs_plan_word(plan, key) != FS_WORD_NO_FLUX) {
            return fs_case_refuse(plan->settings, key, error,
                                  "needs obstacles.level_set or obstacles.file");
        }
    }
    return FS_OK;
}

static fs_status plan_grid(fs_plan *plan, fs_error *error)
{
    const double fewest_cells = 3;
    const double most_cells = 1e8;
    const double width = fs_plan_number(plan, FS_KEY_WIDTH);
    const double height = fs_plan_number(plan, FS_KEY_HEIGHT);
    const double asked = fs_plan_number(plan, FS_KEY_SPACING);
    const double cells_y = round(height / asked);
    const double spacing = height / fmax(cells_y, 1);
    const double cells_x = round(width / spacing);
    if (fmin(cells_x, cells_y) < fewest_cells || fmax(cells_x, cells_y) > most_cells) {
        return fs_case_refuse(
            plan->settings, FS_KEY_SPACING, error,
            "%g gives %g x %g cells in a width of %g and a height of %g; each side "
            "needs at least %g, and memory allows far fewer than %g",
            asked, cells_x, cells_y, width, height, fewest_cells, most_cells);
    }
    fs_grid *grid = &plan->problem.grid;
    grid->cells_x = (int)cells_x;
    grid->cells_y = (int)cells_y;
    grid->spacing = spacing;
    if (fabs(spacing - asked) > 1e-12 * asked) {
        fs_warn(&plan->warnings, "domain.spacing changed from %.9g to %.9g, to divide the height",
                asked, spacing);
    }
    if (fabs(fs_grid_width(grid) - width) > 1e-12 * width) {
        fs_warn(&plan->warnings, "domain.width changed from %.9g to %.9g, a whole number of cells",
                width, fs_grid_width(grid));
    }
    grid->is_revolved = fs_case_is_revolved(plan->settings);
    FS_TRY(grid->is_revolved ? check_axis(plan, error) : FS_OK);
    FS_TRY(plan_walls(plan, FS_LEFT, error));
    FS_TRY(plan_walls(plan, FS_BOTTOM, error));
    const fs_number middle_x = fs_number_text(width / 2);
    if (plan->shape == FS_WAVE) {
        return fs_plan_default(plan, FS_KEY_POSITION, middle_x.text, error);
    }
    FS_TRY(fs_plan_default(plan, FS_KEY_CENTRE_X, middle_x.text, error));
    return fs_plan_default(plan, FS_KEY_CENTRE_Y,
                           fs_number_text(grid->is_revolved ? 0 : height / 2).text, error);
}

static fs_status check_lobes(fs_plan *plan, fs_error *error)
{
    const double amplitude = fs_plan_number(plan, FS_KEY_AMPLITUDE);
    const bool random = fs_plan_text(plan, FS_KEY_MODES) != NULL;
    const bool has_lobes = fs_plan_text(plan, FS_KEY_LOBES) != NULL;
    if (!(fabs(amplitude) > 0)) {
        if (random || has_lobes) {
            fs_warn(&plan->warnings, "initial.%s has no effect without initial.amplitude",
                    random ? "modes" : "lobes");
        }
        return FS_OK;
    }
    if (random == has_lobes) {
        fs_warn(&plan->warnings, random ? "initial.lobes has no effect when initial.modes is set"
                                        : "initial.amplitude has no effect on this shape without "
                                          "initial.lobes or initial.modes");
    }
    const double radius = fs_plan_number(plan, FS_KEY_RADIUS);
    const double most =
        floor(2 * FS_PI * radius / (4 * plan->problem.grid.spacing)) - (random ? 1 : 0);
    if (fs_plan_number(plan, random ? FS_KEY_MODES : FS_KEY_LOBES) > most) {
        return fs_case_refuse(plan->settings, random ? FS_KEY_MODES : FS_KEY_LOBES, error,
                              "this grid resolves at most %g, at four cells a lobe", most);
    }
    return FS_OK;
}

static fs_status check_frame_size(const fs_plan *plan, fs_error *error)
{
    const fs_grid *grid = &plan->problem.grid;
    if (fs_plan_says_yes(plan, FS_KEY_FILM) && fs_plan_number(plan, FS_KEY_FRAMES) == 0) {
        return fs_case_refuse(plan->settings, FS_KEY_FILM, error,
                              "a film is made of the frames, but output.frames is 0");
    }
    return fs_plan_number(plan, FS_KEY_FRAMES) == 0 ||
                   !isnan(fs_plan_number(plan, FS_KEY_FRAME_SIZE)) ||
                   fs_frame_fits(grid->cells_x, fs_cells_shown(grid), plan->panel_count,
                                 plan->maps == NULL ? plan->problem.model.count : 2)
               ? FS_OK
               : fs_case_refuse(plan->settings, FS_KEY_FRAME_SIZE, error,
                                "a full frame of %d x %d cells is too large to draw; give a number "
                                "of pixels, up to %d",
                                grid->cells_x, grid->cells_y, FS_LARGEST_IMAGE_SIDE);
}

/* Half of a capacity that varies is no one text, so that density stays unset. */
static fs_status fill_densities(fs_plan *plan, fs_error *error)
{
    const fs_model *model = &plan->problem.model;
    for (int k = 0; plan->shape != FS_WAVE && k < model->count; ++k) {
        const fs_field_keys keys = fs_keys_of_field(plan->settings, k);
        FS_TRY(fs_plan_varies(plan, keys.capacity)
                   ? FS_OK
                   : fs_plan_default(plan, keys.density,
                                     fs_number_text(model->fields[k].capacity / 2).text, error));
    }
    return FS_OK;
}

fs_status fs_plan_with_maps(const fs_case *settings, fs_maps *maps, fs_plan *plan, fs_error *error)
{
    FS_TRY(fs_plan_model_keys(settings, plan, error));
    FS_TRY(fs_plan_size_from_mask(plan, error));
    FS_TRY(fill_defaults(plan, error));
    FS_TRY(plan->shape == FS_WAVE
               ? fs_plan_require_uniform(plan, "initial.shape = wave, the default,", error)
               : FS_OK);
    fs_problem *problem = &plan->problem;
    problem->start = fs_plan_number(plan, FS_KEY_START);
    problem->end = fs_plan_number(plan, FS_KEY_END);
    if (problem->end < problem->start) {
        return fs_case_refuse(plan->settings, FS_KEY_END, error,
                              "must be at least %.15g, which is time.start, not %.15g",
                              problem->start, problem->end);
    }
    problem->max_step = fmin(fs_plan_number(plan, FS_KEY_MAX_STEP), INFINITY);
    problem->most_uniform = fs_plan_word(plan, FS_KEY_GRADING) == 0 ? FS_MOST_UNIFORM : 0;
    problem->follows = fs_plan_says_yes(plan, FS_KEY_FOLLOW);
    problem->home = fs_plan_number(plan, FS_KEY_POSITION);
    problem->imbalance = 1; /* unless it is a wave */
    FS_TRY(plan_grid(plan, error));
    FS_TRY(plan_obstacles(plan, error));
    FS_TRY(fs_plan_maps(plan, maps, error));
    FS_TRY(fs_plan_terms(plan, error));
    FS_TRY(plan->shape == FS_NO_FRONT ? FS_OK : fs_plan_tension(plan, error));
    FS_TRY(fill_densities(plan, error));
    FS_TRY(plan->shape == FS_WAVE ? fs_plan_wave(plan, error) : check_lobes(plan, error));
    FS_TRY(fs_plan_panels(plan, error));
    FS_TRY(check_frame_size(plan, error));
    FS_TRY(fs_plan_measures(plan, error));
    FS_TRY(fs_plan_front(plan, error));
    return fs_terms_compile(problem, error);
}

fs_status fs_plan_create(const fs_case *settings, fs_plan *plan, fs_error *error)
{
    return fs_plan_with_maps(settings, NULL, plan, error);
}

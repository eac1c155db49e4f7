#include "start/obstacles.h"

#include "case/mask_plan.h"
#include "formula/ranges.h"
#include "formula/spelling.h"
#include "start/region.h"

#include <string.h>

static double formula_at(const void *formula, double x, double y)
{
    return fs_formula_at(formula, (fs_site){.x = x, .y = y});
}

static int sign_of_formula(const void *context, const double low[2], const double high[2])
{
    const fs_formula *formula = context;
    fs_range ranges[formula->graph.count];
    fs_graph_enclose(&formula->graph, formula->root, (fs_site){.x = low[0], .y = low[1]},
                     (fs_site){.x = high[0], .y = high[1]}, NULL, ranges);
    return (ranges[formula->root].low > 0) - (ranges[formula->root].high < 0);
}

static fs_status trace_formula(fs_plan *plan, fs_pool *pool, fs_shore **traced, fs_error *error)
{
    const fs_scope scope = fs_plan_scope(plan, FS_PLACE_SCOPE);
    fs_formula formula;
    fs_status status = fs_formula_read(fs_plan_text(plan, FS_KEY_OBSTACLE_LEVEL_SET), &scope,
                                       plan->given_maps, &formula, error);
    if (status == FS_OK) {
        status = fs_shore_trace(&plan->problem.grid,
                                &(fs_obstacle_source){&formula, formula_at, sign_of_formula}, pool,
                                traced, error);
    }
    fs_formula_free(&formula);
    return status;
}

/* Those who read masks name the start's keys. */
static void rename_keys(char *text, size_t size)
{
    static const char usual[] = "initial.";
    for (char *at = strstr(text, usual); at != NULL; at = strstr(at + 1, usual)) {
        char rest[FS_WARNING_SIZE];
        fs_format(rest, sizeof rest, "%s", at + strlen(usual));
        if (strncmp(rest, "pixel_size", strlen("pixel_size")) != 0) {
            fs_format(at, size - (size_t)(at - text), "obstacles.%s", rest);
        }
    }
}

/* As the start's file is, by a copy of the plan with the obstacles' keys in place of its own. */
static fs_status read_region(fs_plan *plan, fs_region *region, fs_error *error)
{
    fs_plan reader;
    fs_status status = fs_plan_copy(plan, &reader, error);
    reader.warnings.count = 0;
    for (fs_key key = FS_KEY_INVERT; status == FS_OK && key <= FS_KEY_PIXEL_SIZE; ++key) {
        const fs_key own = (fs_key)(FS_KEY_OBSTACLE_FILE + (key - FS_KEY_FILE));
        fs_case_unset(reader.settings, key);
        status = fs_plan_default(&reader, key,
                                 key < FS_KEY_PIXEL_SIZE ? fs_plan_text(plan, own) : NULL, error);
    }
    if (status == FS_OK) {
        status = fs_region_read(&reader, fs_plan_input(plan, FS_KEY_OBSTACLE_FILE),
                                fs_plan_plane(&reader), NULL, region, error);
    }
    for (size_t k = 0; k < reader.warnings.count; ++k) {
        rename_keys(reader.warnings.texts[k], FS_WARNING_SIZE);
        fs_warn(&plan->warnings, "obstacles.file, where occupied means solid: %s",
                reader.warnings.texts[k]);
    }
    if (status != FS_OK && error != NULL) {
        rename_keys(error->message, sizeof error->message);
    }
    fs_plan_free(&reader);
    return status;
}

static fs_status keep_as_map(fs_plan *plan, const fs_region *region, fs_error *error)
{
    const fs_grid *grid = &plan->problem.grid;
    const double sign = fs_plan_says_yes(plan, FS_KEY_OBSTACLE_INVERT) ? -1 : 1;
    fs_map *map = NULL;
    FS_TRY(fs_maps_create(&plan->obstacle_map, error));
    FS_TRY(fs_maps_add(plan->obstacle_map, fs_grid_nx(grid), fs_grid_ny(grid), &map, error));
    map->numbers[FS_MAP_SCALE_X] = map->numbers[FS_MAP_SCALE_Y] = 1 / grid->spacing;
    map->numbers[FS_MAP_ORIGIN] = 0;
    map->numbers[FS_MAP_WRAPS_X] = fs_is_periodic(grid, FS_LEFT);
    map->numbers[FS_MAP_WRAPS_Y] = fs_is_periodic(grid, FS_BOTTOM);
    double *level = map->numbers + FS_MAP_HEAD;
    for (int j = 0; j < map->rows; ++j) {
        for (int i = 0; i < map->columns; ++i) {
            *level++ = sign * fs_region_at(region, grid, i, j);
        }
    }
    fs_map_measure(map);
    return FS_OK;
}

static double map_at(const void *map, double x, double y)
{
    return fs_map_at(map, x, y);
}

static fs_status trace_file(fs_plan *plan, fs_pool *pool, fs_shore **traced, fs_error *error)
{
    if (plan->obstacle_map == NULL) {
        fs_region region = {0};
        fs_status status = read_region(plan, &region, error);
        status = status == FS_OK ? keep_as_map(plan, &region, error) : status;
        fs_region_free(&region);
        FS_TRY(status);
    }
    return fs_shore_trace(&plan->problem.grid,
                          &(fs_obstacle_source){plan->obstacle_map->items, map_at, NULL}, pool,
                          traced, error);
}

static void warn_of_flaw(fs_plan *plan, fs_shore_flaw flaw, const char *what, const char *effect)
{
    if (flaw.count > 0) {
        fs_warn(&plan->warnings,
                "%s near x = %.4g, y = %.4g is under two cells wide, so it may %s; "
                "a smaller domain.spacing would resolve it",
                what, flaw.x, flaw.y, effect);
    }
}

static fs_status judge(fs_plan *plan, fs_key key, const fs_shore *shore, fs_error *error)
{
    const char *formula = fs_plan_text(plan, FS_KEY_OBSTACLE_LEVEL_SET);
    char difference[256];
    if (!shore->has_solid && formula != NULL && strpbrk(formula, "<>") != NULL &&
        fs_comparison_as_difference(formula, difference, sizeof difference)) {
        return FS_REFUSE(
            error,
            "an obstacle needs a negative value, and a comparison is never negative; write %s",
            difference);
    }
    if (!shore->has_solid && formula != NULL && strncmp(formula, "isnan(", 6) == 0) {
        return FS_REFUSE(
            error,
            "an obstacle needs a negative value, and isnan is never negative; write 0.5 - %.80s",
            formula);
    }
    if (!shore->has_open) {
        return FS_REFUSE(error, "obstacles fill the whole domain");
    }
    if (!shore->has_solid && shore->block_count <= FS_SOLID_BLOCK + 1 &&
        shore->thin_wall.count == 0) {
        fs_warn(&plan->warnings, "%s has no effect: no obstacle lies in the domain",
                fs_key_entry_of(key)->name);
    }
    warn_of_flaw(plan, shore->thin_wall, "an obstacle", "leak");
    warn_of_flaw(plan, shore->narrow_gap, "a gap in the obstacles",
                 "be closed, or hold a front up");
    return FS_OK;
}

fs_status fs_trace_obstacles(fs_plan *plan, fs_pool *pool, fs_shore **traced, fs_error *error)
{
    *traced = NULL;
    if (!plan->problem.grid.has_obstacles) {
        return FS_OK;
    }
    const bool is_file = fs_plan_text(plan, FS_KEY_OBSTACLE_FILE) != NULL;
    const fs_key key = is_file ? FS_KEY_OBSTACLE_FILE : FS_KEY_OBSTACLE_LEVEL_SET;
    fs_status status = (is_file ? trace_file : trace_formula)(plan, pool, traced, error);
    status = status == FS_OK ? judge(plan, key, *traced, error) : status;
    return fs_case_blame(plan->settings, key, status, error);
}

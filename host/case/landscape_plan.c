#include "case/landscape_plan.h"

#include "base/text.h"
#include "case/measured.h"
#include "case/species_keys.h"
#include "formula/parser.h"
#include "solver/landscape.h"

/* Data that are finer than the grid are averaged onto its nodes, and others keep their pixels. */
static fs_status add_map(fs_maps *maps, const fs_dataset *data, const fs_grid *grid,
                         fs_error *error)
{
    const bool is_array = data->array.data != NULL;
    const double columns = is_array ? (double)data->array.columns : data->raster.width;
    const double rows = is_array ? (double)data->array.rows : data->raster.height;
    const bool is_on_nodes = columns > grid->cells_x || rows > grid->cells_y ||
                             (columns == fs_grid_nx(grid) && rows == fs_grid_ny(grid));
    fs_grid own = *grid;
    if (!is_on_nodes) {
        own.cells_x += (int)columns - fs_grid_nx(grid);
        own.cells_y += (int)rows - fs_grid_ny(grid);
    }
    fs_map *map = NULL;
    FS_TRY(fs_maps_add(maps, fs_grid_nx(&own), fs_grid_ny(&own), &map, error));
    map->numbers[FS_MAP_SCALE_X] = (is_on_nodes ? grid->cells_x : columns) / fs_grid_width(grid);
    map->numbers[FS_MAP_SCALE_Y] = (is_on_nodes ? grid->cells_y : rows) / fs_grid_height(grid);
    map->numbers[FS_MAP_ORIGIN] = is_on_nodes ? 0 : 0.5;
    map->numbers[FS_MAP_WRAPS_X] = fs_is_periodic(grid, FS_LEFT);
    map->numbers[FS_MAP_WRAPS_Y] = fs_is_periodic(grid, FS_BOTTOM);
    double *pixel = map->numbers + FS_MAP_HEAD;
    for (int j = 0; j < map->rows; ++j) {
        for (int i = 0; i < map->columns; ++i) {
            *pixel++ = fs_measured_at(data, &own, i, j);
        }
    }
    fs_map_measure(map);
    return FS_OK;
}

fs_status fs_plan_maps(fs_plan *plan, fs_error *error)
{
    const size_t count = plan->settings->map_count;
    FS_TRY(count == 0 ? FS_OK : fs_maps_create(&plan->maps, error));
    for (fs_key key = FS_KEY_FIRST_MAP; key < FS_KEY_FIRST_MAP + count; ++key) {
        fs_dataset data;
        fs_status status = fs_measured_read(fs_plan_input(plan, key), (fs_plane){.page = 1}, &data,
                                            &plan->warnings, error);
        status = status == FS_OK ? add_map(plan->maps, &data, &plan->problem.grid, error) : status;
        fs_dataset_free(&data);
        FS_TRY(fs_case_blame(plan->settings, key, status, error));
    }
    return FS_OK;
}

static fs_status read_term(const fs_plan *plan, const fs_scope *scope, fs_key key, const char *text,
                           fs_node *node, fs_error *error)
{
    return fs_case_blame(plan->settings, key,
                         fs_parse(&plan->problem.landscape->graph, text, scope, node, error),
                         error);
}

static fs_status read_species(const fs_plan *plan, fs_scope scope, int index,
                              fs_varied_species *terms, fs_error *error)
{
    const fs_species_keys *keys = fs_keys_of_species(index);
    const fs_key numbers[] = {keys->kappa, keys->diffusivity, keys->growth, keys->capacity};
    fs_node *const nodes[] = {&terms->kappa, &terms->diffusivity, &terms->growth, &terms->capacity};
    for (size_t k = 0; k < FS_LENGTH(numbers); ++k) {
        FS_TRY(
            read_term(plan, &scope, numbers[k], fs_plan_text(plan, numbers[k]), nodes[k], error));
    }
    scope.variables[0] = (fs_variable){keys->variable, FS_NODE_U};
    scope.variables[1] = (fs_variable){"growth", terms->growth};
    scope.variables[2] = (fs_variable){"capacity", terms->capacity};
    const char *logistic =
        index == FS_INSIDE ? "u*(growth-u*(growth/capacity))" : "v*(growth-v*(growth/capacity))";
    const char *typed = fs_plan_text(plan, keys->reaction);
    return read_term(plan, &scope, keys->reaction, typed == NULL ? logistic : typed, &terms->rate,
                     error);
}

fs_status fs_plan_landscape(fs_plan *plan, fs_error *error)
{
    if (fs_plan_first_varied(plan, FS_KEYS) == FS_KEYS) {
        return FS_OK;
    }
    fs_problem *problem = &plan->problem;
    FS_TRY(fs_landscape_create(plan->maps, &problem->landscape, error));
    fs_landscape *landscape = problem->landscape;
    const fs_scope scope =
        fs_plan_scope(plan, (fs_scope){"a term", .inputs = FS_OF_PLACE | FS_OF_T});
    for (fs_side side = 0; side < FS_SIDES; ++side) {
        const fs_key key = (fs_key)(FS_KEY_LEFT + side);
        if (problem->grid.walls[side].kind == FS_WALL_HELD) {
            FS_TRY(read_term(plan, &scope, key, fs_plan_text(plan, key), &landscape->walls[side],
                             error));
        }
    }
    bool has_motility[FS_MOST_SPECIES];
    for (int k = 0; k < problem->model.count; ++k) {
        FS_TRY(read_species(plan, scope, k, &landscape->species[k], error));
        has_motility[k] = fs_plan_motility(plan, k) != NULL;
    }
    return fs_landscape_measure(landscape, problem, has_motility, error);
}

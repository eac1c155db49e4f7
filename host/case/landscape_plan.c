#include "case/landscape_plan.h"

#include "base/text.h"
#include "case/measured.h"
#include "case/species_keys.h"
#include "io/graph_reader.h"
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

typedef struct {
    const fs_plan *plan;
    fs_graph *graph;
    fs_binding names[FS_MOST_VARIABLES + 2 + FS_MOST_MAPS];
    size_t count;
    char offsets[2][200];
} term_reader;

/* From the centre, or from its nearest periodic image. */
static void write_offset(const char *axis, double centre, double period, char *text, size_t size)
{
    const fs_number from = fs_number_text(centre);
    const fs_number length = fs_number_text(period);
    fs_format(text, size, "%s-(%s)", axis, from.text);
    if (period > 0) {
        fs_append(text, size, "-%s*floor((%s-(%s))/%s+0.5)", length.text, axis, from.text,
                  length.text);
    }
}

static void bind_place(term_reader *own)
{
    const fs_plan *plan = own->plan;
    const fs_grid *grid = &plan->problem.grid;
    const bool is_wave = plan->shape == FS_WAVE;
    write_offset("x", is_wave ? fs_grid_width(grid) / 2 : fs_plan_number(plan, FS_KEY_CENTRE_X),
                 fs_is_periodic(grid, FS_LEFT) * fs_grid_width(grid), own->offsets[0],
                 sizeof *own->offsets);
    write_offset("y", is_wave ? fs_grid_height(grid) / 2 : fs_plan_number(plan, FS_KEY_CENTRE_Y),
                 fs_is_periodic(grid, FS_BOTTOM) * fs_grid_height(grid), own->offsets[1],
                 sizeof *own->offsets);
    const fs_binding names[] = {{"x", fs_graph_input(own->graph, FS_OP_X), NULL},
                                {"y", fs_graph_input(own->graph, FS_OP_Y), NULL},
                                {"t", fs_graph_input(own->graph, FS_OP_T), NULL},
                                {"_dx", -1, own->offsets[0]},
                                {"_dy", -1, own->offsets[1]},
                                {"r", -1, "hypot(_dx,_dy)"},
                                {"theta", -1, "atan2(_dy,_dx)"}};
    for (size_t k = 0; k < FS_LENGTH(names); ++k) {
        own->names[own->count++] = names[k];
    }
    for (size_t k = 0; k < plan->settings->map_count; ++k) {
        own->names[own->count++] =
            (fs_binding){plan->settings->maps[k].name, fs_graph_map(own->graph, (int)k), NULL};
    }
}

static fs_status read_term(const term_reader *own, fs_key key, const char *text, fs_node *node,
                           fs_error *error)
{
    const fs_scope scope = fs_case_scope(own->plan->settings, FS_NUMBER_SCOPE);
    if (!isnan(fs_plan_number(own->plan, key))) {
        *node = fs_graph_number(own->graph, fs_plan_number(own->plan, key));
        return FS_OK;
    }
    return fs_case_blame(
        own->plan->settings, key,
        fs_graph_read(own->graph, text, &scope, own->names, own->count, node, error), error);
}

static fs_status read_species(term_reader own, int index, fs_varied_species *terms, fs_error *error)
{
    const fs_species_keys *keys = fs_keys_of_species(index);
    const fs_key numbers[] = {keys->kappa, keys->diffusivity, keys->growth, keys->capacity};
    fs_node *const nodes[] = {&terms->kappa, &terms->diffusivity, &terms->growth, &terms->capacity};
    for (size_t k = 0; k < FS_LENGTH(numbers); ++k) {
        FS_TRY(read_term(&own, numbers[k], fs_plan_text(own.plan, numbers[k]), nodes[k], error));
    }
    own.names[own.count++] = (fs_binding){keys->variable, fs_graph_input(own.graph, FS_OP_U), NULL};
    own.names[own.count++] = (fs_binding){"growth", terms->growth, NULL};
    own.names[own.count++] = (fs_binding){"capacity", terms->capacity, NULL};
    const char *logistic =
        index == FS_INSIDE ? "u*(growth-u*(growth/capacity))" : "v*(growth-v*(growth/capacity))";
    const char *typed = fs_plan_text(own.plan, keys->reaction);
    return read_term(&own, keys->reaction, typed == NULL ? logistic : typed, &terms->rate, error);
}

fs_status fs_plan_landscape(fs_plan *plan, fs_error *error)
{
    if (fs_plan_first_varied(plan, FS_KEYS) == FS_KEYS) {
        return FS_OK;
    }
    fs_problem *problem = &plan->problem;
    FS_TRY(fs_landscape_create(plan->maps, &problem->landscape, error));
    fs_landscape *landscape = problem->landscape;
    term_reader own = {.plan = plan, .graph = &landscape->graph};
    bind_place(&own);
    for (fs_side side = 0; side < FS_SIDES; ++side) {
        const fs_key key = (fs_key)(FS_KEY_LEFT + side);
        if (problem->grid.walls[side].kind == FS_WALL_HELD) {
            FS_TRY(read_term(&own, key, fs_plan_text(plan, key), &landscape->walls[side], error));
        }
    }
    bool has_motility[FS_MOST_SPECIES];
    for (int k = 0; k < problem->model.count; ++k) {
        FS_TRY(read_species(own, k, &landscape->species[k], error));
        has_motility[k] = fs_plan_motility(plan, k) != NULL;
    }
    return fs_landscape_measure(landscape, problem, has_motility, error);
}

#include "case/map_plan.h"

#include "case/map_gaps.h"
#include "case/measured.h"
#include "io/samples.h"

typedef struct {
    bool is_compared; /* for equality, so that it holds classes */
    bool is_tested;   /* for having a value */
} map_use;

static void note_uses(const fs_graph *graph, map_use *uses)
{
    map_use of[graph->count];
    for (fs_node node = 0; node < graph->count; ++node) {
        of[node] = (map_use){false, false};
    }
    for (fs_node node = graph->count - 1; node > 0; --node) {
        const fs_term_node *term = &graph->nodes[node];
        const fs_operation operation = term->operation;
        const bool is_logical = operation == FS_OP_IS_FINITE || operation == FS_OP_LESS ||
                                operation == FS_OP_LESS_OR_EQUAL;
        const fs_node operands[] = {term->a, term->b, term->c};
        for (int k = operation == FS_OP_CHOOSE; k < 3; ++k) {
            of[operands[k]].is_compared |=
                operation == FS_OP_EQUAL || (of[node].is_compared && !is_logical);
            of[operands[k]].is_tested |= operation == FS_OP_IS_FINITE || of[node].is_tested;
        }
        if (operation == FS_OP_MAP) {
            uses[(int)term->number].is_compared |= of[node].is_compared;
            uses[(int)term->number].is_tested |= of[node].is_tested;
        }
    }
}

/* Any key may be a formula, and what is none is passed over. */
static fs_status find_uses(const fs_plan *plan, map_use *uses, fs_error *error)
{
    fs_graph graph;
    const fs_status status = fs_graph_begin(&graph, NULL, error);
    graph.is_host_only = true;
    fs_scope scope = fs_case_scope(
        plan->settings, (fs_scope){.meaning = "",
                                   .inputs = FS_OF_PLACE | FS_OF_T | FS_OF_FIELDS,
                                   .aliases = {{"growth", FS_NODE_U}, {"capacity", FS_NODE_U}}});
    fs_reductions reductions = {.graph = &graph, .scope = &scope};
    scope.reductions = &reductions;
    for (fs_key key = 0; status == FS_OK && key < FS_ALL_KEYS; ++key) {
        const char *text = fs_plan_text(plan, key);
        fs_node root = 0;
        if (text != NULL && !fs_key_takes_path(key, text)) {
            fs_parse(&graph, text, &scope, &root, NULL);
        }
    }
    if (status == FS_OK) {
        note_uses(&graph, uses);
    }
    fs_graph_free(&graph);
    return status;
}

/* A class such as 0.1 is stored as the float nearest to it. */
static double as_written(double value)
{
    if (value == floor(value) || value != (double)fs_narrow(value)) {
        return value;
    }
    const double scale = pow(10, 6 - floor(log10(fabs(value))));
    const double rounded = round(value * scale) / scale;
    return fs_narrow(rounded) == fs_narrow(value) ? rounded : value;
}

/* Data that are finer than the grid are taken onto its nodes, and others keep their pixels. Gaps of
 * a pixel or two are closed, unless the file or a formula makes much of them. */
static fs_status add_pixels(fs_maps *maps, const fs_dataset *data, const fs_grid *grid, map_use use,
                            fs_error *error)
{
    const double columns = (double)fs_dataset_columns(data);
    const double rows = (double)fs_dataset_rows(data);
    const bool is_on_nodes = columns > grid->cells_x || rows > grid->cells_y ||
                             (columns == fs_grid_nx(grid) && rows == fs_grid_ny(grid));
    fs_grid covered = *grid;
    if (!is_on_nodes) {
        covered.cells_x += (int)columns - fs_grid_nx(grid);
        covered.cells_y += (int)rows - fs_grid_ny(grid);
    }
    fs_map *map = NULL;
    FS_TRY(fs_maps_add(maps, fs_grid_nx(&covered), fs_grid_ny(&covered), &map, error));
    map->numbers[FS_MAP_SCALE_X] = (is_on_nodes ? grid->cells_x : columns) / fs_grid_width(grid);
    map->numbers[FS_MAP_SCALE_Y] = (is_on_nodes ? grid->cells_y : rows) / fs_grid_height(grid);
    map->numbers[FS_MAP_ORIGIN] = is_on_nodes ? 0 : 0.5;
    map->numbers[FS_MAP_WRAPS_X] = fs_is_periodic(grid, FS_LEFT);
    map->numbers[FS_MAP_WRAPS_Y] = fs_is_periodic(grid, FS_BOTTOM);
    map->numbers[FS_MAP_KIND] = use.is_compared ? FS_MAP_OF_CLASSES : FS_SMOOTH_MAP;
    const bool keeps_gaps = use.is_tested || use.is_compared || data->raster.has_no_data;
    double *pixel = map->numbers + FS_MAP_HEAD;
    for (int j = 0; j < map->rows; ++j) {
        for (int i = 0; i < map->columns; ++i) {
            const double nearest = keeps_gaps ? fs_measured_nearest(data, &covered, i, j) : 0;
            *pixel++ = use.is_compared || isnan(nearest) ? as_written(nearest)
                                                         : fs_measured_at(data, &covered, i, j);
        }
    }
    fs_map_measure(map);
    return FS_OK;
}

static fs_status read_map(fs_plan *plan, int index, map_use use, fs_error *error)
{
    const fs_key key = (fs_key)(FS_KEY_FIRST_MAP + index);
    const double channel = fs_plan_number(plan, (fs_key)(FS_KEY_FIRST_MAP_CHANNEL + index));
    fs_dataset data;
    fs_status status = fs_measured_read(plan, key, (int)fmax(channel, 0), &data, error);
    if (status == FS_OK) {
        status = data.curve.count > 0
                     ? fs_measured_curve(plan, key, &data.curve, plan->given_maps, error)
                     : add_pixels(plan->given_maps, &data, &plan->problem.grid, use, error);
    }
    fs_dataset_free(&data);
    return fs_case_blame(plan->settings, key, status, error);
}

static fs_status read_maps(fs_plan *plan, fs_error *error)
{
    map_use uses[FS_MOST_MAPS] = {{false, false}};
    FS_TRY(find_uses(plan, uses, error));
    FS_TRY(fs_maps_create(&plan->given_maps, error));
    for (int k = 0; k < (int)plan->settings->map_count; ++k) {
        FS_TRY(read_map(plan, k, uses[k], error));
    }
    return FS_OK;
}

fs_status fs_plan_maps(fs_plan *plan, fs_maps *given, fs_error *error)
{
    if (plan->settings->map_count == 0) {
        return FS_OK;
    }
    plan->given_maps = fs_maps_share(given);
    FS_TRY(given == NULL ? read_maps(plan, error) : FS_OK);
    for (int k = 0; k < plan->given_maps->count; ++k) {
        fs_map *map = &plan->given_maps->items[k];
        fs_format(map->name, sizeof map->name, "%s", plan->settings->maps[k].name);
    }
    return fs_fill_gaps_in_obstacles(plan, error);
}

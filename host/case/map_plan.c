#include "case/map_plan.h"

#include "case/measured.h"

/* Data that are finer than the grid are averaged onto its nodes, and others keep their pixels. */
static fs_status add_map(fs_maps *maps, const fs_dataset *data, const fs_grid *grid,
                         fs_error *error)
{
    const bool is_array = data->array.data != NULL;
    const double columns = is_array ? (double)data->array.columns : data->raster.width;
    const double rows = is_array ? (double)data->array.rows : data->raster.height;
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
    double *pixel = map->numbers + FS_MAP_HEAD;
    for (int j = 0; j < map->rows; ++j) {
        for (int i = 0; i < map->columns; ++i) {
            *pixel++ = fs_measured_at(data, &covered, i, j);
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

#include "case/map_gaps.h"

#include <stdlib.h>
#include <string.h>

/* Outward from the pixels that have values, each gap takes a neighbour's. So the map stays level
 * across the obstacles' edge, where a sliver of open ground may read it. */
static void spread_values(fs_map *map, bool *is_wanted, size_t *queue)
{
    const size_t columns = (size_t)map->columns;
    const size_t count = columns * (size_t)map->rows;
    double *pixels = map->numbers + FS_MAP_HEAD;
    size_t end = 0;
    for (size_t k = 0; k < count; ++k) {
        queue[end] = k;
        end += isfinite(pixels[k]) != 0;
    }
    for (size_t next = 0; next < end; ++next) {
        const size_t k = queue[next];
        const size_t around[] = {k % columns > 0 ? k - 1 : k, (k + 1) % columns > 0 ? k + 1 : k,
                                 k >= columns ? k - columns : k,
                                 k + columns < count ? k + columns : k};
        for (const size_t *other = around; other < around + FS_LENGTH(around); ++other) {
            if (is_wanted[*other]) {
                is_wanted[*other] = false;
                pixels[*other] = pixels[k];
                queue[end++] = *other;
            }
        }
    }
}

static fs_status fill_map(const fs_formula *obstacles, fs_map *map, fs_error *error)
{
    const size_t count = (size_t)map->columns * (size_t)map->rows;
    const double *head = map->numbers;
    bool *is_wanted = calloc(count, sizeof *is_wanted);
    size_t *queue = calloc(count + 1, sizeof *queue);
    const bool has_room = is_wanted != NULL && queue != NULL;
    for (size_t k = 0; has_room && k < count; ++k) {
        const size_t row = k / (size_t)map->columns;
        const fs_site centre = {.x = ((double)(k % (size_t)map->columns) + head[FS_MAP_ORIGIN]) /
                                     head[FS_MAP_SCALE_X],
                                .y = ((double)row + head[FS_MAP_ORIGIN]) / head[FS_MAP_SCALE_Y]};
        is_wanted[k] = !isfinite(head[FS_MAP_HEAD + k]) && fs_formula_at(obstacles, centre) < 0;
    }
    if (has_room) {
        spread_values(map, is_wanted, queue);
        fs_map_measure(map);
    }
    free(is_wanted);
    free(queue);
    return has_room ? FS_OK : FS_OUT_OF_MEMORY(error);
}

static fs_status copy_and_fill(fs_plan *plan, const fs_formula *obstacles, fs_error *error)
{
    const fs_maps *all = plan->given_maps;
    FS_TRY(fs_maps_create(&plan->maps, error));
    for (const fs_map *given = all->items; given < all->items + all->count; ++given) {
        fs_map *map = NULL;
        FS_TRY(fs_maps_add(plan->maps, given->columns, given->rows, &map, error));
        double *numbers = memcpy(map->numbers, given->numbers, fs_map_size(map) * sizeof *numbers);
        *map = *given;
        map->numbers = numbers;
        FS_TRY(given->has_gaps ? fill_map(obstacles, map, error) : FS_OK);
    }
    return FS_OK;
}

fs_status fs_fill_gaps_in_obstacles(fs_plan *plan, fs_error *error)
{
    const char *text = fs_plan_text(plan, FS_KEY_OBSTACLE_LEVEL_SET);
    bool has_gaps = false;
    for (int k = 0; k < plan->given_maps->count; ++k) {
        has_gaps = has_gaps || plan->given_maps->items[k].has_gaps;
    }
    if (text == NULL || !has_gaps) {
        plan->maps = fs_maps_share(plan->given_maps);
        return FS_OK;
    }
    const fs_scope scope = fs_plan_scope(plan, FS_PLACE_SCOPE);
    fs_formula obstacles;
    fs_status status = fs_formula_read(text, &scope, plan->given_maps, &obstacles, error);
    status = status == FS_OK ? copy_and_fill(plan, &obstacles, error) : status;
    fs_formula_free(&obstacles);
    return fs_case_blame(plan->settings, FS_KEY_OBSTACLE_LEVEL_SET, status, error);
}

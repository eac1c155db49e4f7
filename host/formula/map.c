#include "formula/map.h"

#include <math.h>
#include <stdlib.h>

typedef double real;
#define GLOBAL
#define INLINE static inline
#include "shared/maps.h"

fs_status fs_maps_create(fs_maps **created, fs_error *error)
{
    *created = calloc(1, sizeof **created);
    if (*created == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    atomic_init(&(*created)->users, 1);
    return FS_OK;
}

fs_maps *fs_maps_share(fs_maps *maps)
{
    if (maps != NULL) {
        atomic_fetch_add(&maps->users, 1);
    }
    return maps;
}

void fs_maps_release(fs_maps *maps)
{
    if (maps != NULL && atomic_fetch_sub(&maps->users, 1) == 1) {
        for (int k = 0; k < maps->count; ++k) {
            free(maps->items[k].numbers);
        }
        free(maps);
    }
}

fs_status fs_maps_add(fs_maps *maps, int columns, int rows, fs_map **added, fs_error *error)
{
    const size_t most_numbers = (size_t)1 << 30; /* the kernels count them in an int */
    fs_map *map = *added = &maps->items[maps->count];
    *map = (fs_map){.columns = columns, .rows = rows};
    size_t numbers = 0;
    for (const fs_map *each = maps->items; each <= map; ++each) {
        numbers += fs_map_size(each);
    }
    if (numbers > most_numbers) {
        return FS_REFUSE(error, "the maps may have %zu pixels in all", most_numbers);
    }
    map->numbers = calloc(fs_map_size(map), sizeof *map->numbers);
    if (map->numbers == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    ++maps->count;
    return FS_OK;
}

void fs_map_measure(fs_map *map)
{
    map->least = INFINITY;
    map->most = -INFINITY;
    for (size_t k = FS_MAP_HEAD; k < fs_map_size(map); ++k) {
        const double value = map->numbers[k];
        map->has_gaps = map->has_gaps || !isfinite(value);
        map->least = isfinite(value) && value < map->least ? value : map->least;
        map->most = isfinite(value) && value > map->most ? value : map->most;
    }
}

double fs_map_at(const fs_map *map, double x, double y)
{
    return map_at(map->numbers, map->columns, map->rows, x, y);
}

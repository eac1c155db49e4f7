#include "formula/map.h"

#include "base/text.h"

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
    map->has_gaps = false;
    for (size_t k = FS_MAP_HEAD + (size_t)(fs_is_curve(map) ? map->columns : 0);
         k < fs_map_size(map); ++k) {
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

double fs_curve_at(const fs_map *curve, double place)
{
    return curve_at(curve->numbers, curve->columns, place);
}

void fs_curve_extremes(const fs_map *curve, double from, double to, double *least, double *most)
{
    const double *places = curve->numbers + FS_MAP_HEAD;
    *least = fmin(fs_curve_at(curve, from), fs_curve_at(curve, to));
    *most = fmax(fs_curve_at(curve, from), fs_curve_at(curve, to));
    for (int k = knot_before(places, curve->columns, from) + 1;
         k < curve->columns && places[k] < to; ++k) {
        *least = fmin(*least, places[curve->columns + k]);
        *most = fmax(*most, places[curve->columns + k]);
    }
}

bool fs_map_is_sound(const fs_map *map)
{
    const double kind = map->numbers[FS_MAP_KIND];
    return kind >= 0 && kind <= FS_CURVE_OF_T && kind == floor(kind) &&
           (!fs_is_curve(map) || map->rows == 2);
}

void fs_tell_of_gap(const fs_maps *maps, double x, double y, fs_error *error)
{
    for (int k = 0; maps != NULL && error != NULL && k < maps->count; ++k) {
        const fs_map *map = &maps->items[k];
        if (map->has_gaps && !fs_is_curve(map) && !isfinite(fs_map_at(map, x, y))) {
            fs_append(
                error->message, sizeof error->message,
                "; the map %s has no value there (NoData). Fill it, as by where(isnan(%s), VALUE, "
                "%s), or keep the population out, by obstacles.level_set = 0.5 - isnan(%s)",
                map->name, map->name, map->name, map->name);
            return;
        }
    }
}

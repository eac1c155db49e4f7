/* A case's maps, as formulas sample them. */
#ifndef FS_FORMULA_MAP_H
#define FS_FORMULA_MAP_H

#include "base/error.h"
#include "shared/operations.h"

#include <stdatomic.h>

enum { FS_MOST_MAPS = 16 };

typedef struct {
    char name[32];
    int columns, rows;
    double *numbers;    /* as shared/operations.h lays them out */
    double least, most; /* of its values */
    bool has_gaps;      /* some are not finite */
} fs_map;

/* In the order of the case. They do not change once they are shared. */
typedef struct {
    fs_map items[FS_MOST_MAPS];
    int count;
    atomic_int users;
} fs_maps;

static inline size_t fs_map_size(const fs_map *map)
{
    return FS_MAP_HEAD + (size_t)map->columns * (size_t)map->rows;
}

static inline fs_map_kind fs_kind_of_map(const fs_map *map)
{
    return (fs_map_kind)map->numbers[FS_MAP_KIND];
}

static inline bool fs_is_curve(const fs_map *map)
{
    return fs_kind_of_map(map) >= FS_CURVE_OF_X;
}

fs_status fs_maps_create(fs_maps **created, fs_error *error);
/* The maps may be NULL. */
fs_maps *fs_maps_share(fs_maps *maps);
void fs_maps_release(fs_maps *maps);

/* Makes room for one more. Fill in its numbers, and then measure it. */
fs_status fs_maps_add(fs_maps *maps, int columns, int rows, fs_map **added, fs_error *error);
void fs_map_measure(fs_map *map);
double fs_map_at(const fs_map *map, double x, double y);
double fs_curve_at(const fs_map *curve, double place);
/* The least and the greatest of its values between two places. */
void fs_curve_extremes(const fs_map *curve, double from, double to, double *least, double *most);
/* Of numbers that a file gave. */
bool fs_map_is_sound(const fs_map *map);
/* For a value that is not finite at a place: adds a map that has none there to the message. The
 * maps may be NULL. */
void fs_tell_of_gap(const fs_maps *maps, double x, double y, fs_error *error);

#endif

/* A case's maps, as formulas sample them. */
#ifndef FS_FORMULA_MAP_H
#define FS_FORMULA_MAP_H

#include "base/error.h"
#include "shared/operations.h"

#include <stdatomic.h>

enum { FS_MOST_MAPS = 16 };

typedef struct {
    int columns, rows;
    double *numbers;    /* as shared/operations.h lays them out */
    double least, most; /* of its pixels */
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

fs_status fs_maps_create(fs_maps **created, fs_error *error);
/* The maps may be NULL. */
fs_maps *fs_maps_share(fs_maps *maps);
void fs_maps_release(fs_maps *maps);

/* Makes room for one more. Fill in its numbers, and then measure it. */
fs_status fs_maps_add(fs_maps *maps, int columns, int rows, fs_map **added, fs_error *error);
void fs_map_measure(fs_map *map);
double fs_map_at(const fs_map *map, double x, double y);

#endif

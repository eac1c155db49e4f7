/* The shore on the device. */
#include "solver/internal.h"
#include "solver/shore/nodes.h"

#include <stdlib.h>

/* The blocks of the finest level under a block of another, and under its faces' halo. */
static void blocks_under(fs_axis finest, fs_axis axis, int block, int range[2])
{
    const double cell = (double)cells_of(finest) / cells_of(axis);
    const int halo = FS_SWEEPS + 2;
    range[0] = (int)floor((block * FS_BLOCK - halo) * cell / FS_BLOCK) - 1;
    range[1] =
        (int)floor(fmin((block + 1) * FS_BLOCK + halo, axis.nodes + halo) * cell / FS_BLOCK) + 1;
}

static bool is_open_under(const fs_shore *shore, const fs_mesh *grid, int column, int row)
{
    const fs_mesh *finest = &shore->mesh;
    int across[2];
    int up[2];
    blocks_under(finest->x, grid->x, column, across);
    blocks_under(finest->y, grid->y, row, up);
    for (int b = up[0]; b <= up[1]; ++b) {
        for (int a = across[0]; a <= across[1]; ++a) {
            const fs_axis x = {.nodes = finest->x.blocks, .periodic = true};
            const fs_axis y = {.nodes = finest->y.blocks, .periodic = true};
            const bool exists =
                (finest->x.periodic || wrap(x, a) == a) && (finest->y.periodic || wrap(y, b) == b);
            if (exists && shore->directory[wrap(y, b) * x.nodes + wrap(x, a)] != FS_OPEN_BLOCK) {
                return false;
            }
        }
    }
    return true;
}

fs_status fs_send_shore(fs_solver *solver, fs_error *error)
{
    const fs_shore *shore = solver->problem.shore;
    int *directory = malloc((size_t)solver->directory_size * sizeof *directory);
    if (directory == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    for (int depth = 0; depth < solver->level_count; ++depth) {
        const fs_mesh *grid = &solver->levels[depth].grid;
        for (int k = 0; k < grid->x.blocks * grid->y.blocks; ++k) {
            directory[grid->first_cell + k] =
                depth == 0 ? shore->directory[k]
                           : !is_open_under(shore, grid, k % grid->x.blocks, k / grid->x.blocks);
        }
    }
    const fs_shore_buffers *to = &solver->shore;
    const fs_status status =
        fs_device_write(solver->device, to->directory.memory, 0,
                        (size_t)solver->directory_size * sizeof *directory, directory, error);
    free(directory);
    FS_TRY(status);
    FS_TRY(fs_device_write(solver->device, to->whole.memory, 0,
                           shore->block_count * FS_BLOCK_NODES * sizeof *shore->nodes, shore->nodes,
                           error));
    FS_TRY(fs_device_write(solver->device, to->block_regions.memory, 0,
                           (size_t)(shore->mesh.x.blocks * shore->mesh.y.blocks) * sizeof(int),
                           shore->block_regions, error));
    return fs_device_write(solver->device, to->images.memory, 0,
                           shore->image_count * sizeof *shore->images, shore->images, error);
}

fs_status fs_place_shore(fs_solver *solver, bool is_moved, fs_error *error)
{
    const int count = fs_end_of(solver->levels[solver->level_count - 1].slots);
    return solver->problem.shore == NULL
               ? FS_OK
               : LAUNCH(place_shore, fs_items(count), BLOCKS, OVERLAPS, SHORE, WHOLE_SHORE,
                        .count = count, .graded = fs_graded_slots(solver, 0).count,
                        .is_moved = is_moved);
}

#define MIRROR                                                                                     \
    FINEST, SHORE, PHI, .count = count, .blocks = solver->grid.blocks,                             \
                        .images = solver->shore.images

fs_status fs_mirror_level_set(fs_solver *solver, bool is_raw, bool is_traced, fs_error *error)
{
    const int count = solver->levels->slots.count;
    return solver->problem.shore == NULL
               ? FS_OK
               : LAUNCH(mirror_level_set, fs_items(count), MIRROR, .is_raw = is_raw,
                        .is_traced = is_traced, .slots = solver->band.slots);
}

fs_status fs_mirror_field(fs_solver *solver, const fs_device_field *field, bool is_start,
                          fs_error *error)
{
    const int count = solver->levels->slots.count;
    return solver->problem.shore == NULL
               ? FS_OK
               : LAUNCH(mirror_field, fs_items(count), MIRROR, STATE(field),
                        .field = field->equation, .is_start = is_start, .faces = field->faces);
}

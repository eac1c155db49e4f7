#include "solver/transfer/strip.h"

#include <stdlib.h>

fs_status fs_strip_open(fs_strip *strip, int j, bool reads, fs_error *error)
{
    const fs_solver *solver = strip->solver;
    const fs_mesh *grid = &solver->levels[strip->depth].grid;
    const size_t across = (size_t)grid->x.blocks;
    if (strip->directory != NULL && strip->row == j / FS_BLOCK) {
        return FS_OK;
    }
    fs_strip_free(strip);
    strip->row = j / FS_BLOCK;
    strip->directory = calloc(across, sizeof *strip->directory);
    if (strip->directory == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    FS_TRY(fs_device_read(solver->device, solver->grid.directory.memory,
                          (size_t)cell_at(grid, 0, j) * sizeof(int), across * sizeof(int),
                          strip->directory, error));
    strip->slots = (fs_slots){FS_FIRST_SLOT, 0};
    for (size_t k = across; k-- > 0;) {
        if (strip->directory[k] >= FS_FIRST_SLOT) {
            strip->slots = (fs_slots){strip->directory[k], strip->slots.count + 1};
        }
    }
    strip->values = calloc((size_t)strip->slots.count * FS_BLOCK_NODES + 1, sizeof *strip->values);
    if (strip->values == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    return reads ? fs_solver_read_blocks(solver, strip->array, strip->slots.first - FS_FIRST_SLOT,
                                         strip->slots.count, strip->values, error)
                 : FS_OK;
}

double *fs_strip_row(const fs_strip *strip, int i, int j)
{
    const int slot = strip->directory[i / FS_BLOCK];
    return slot < FS_FIRST_SLOT ? NULL
                                : strip->values + ((size_t)(slot - strip->slots.first) * FS_BLOCK +
                                                   (size_t)j % FS_BLOCK) *
                                                      FS_BLOCK;
}

fs_status fs_strip_store(fs_solver *solver, fs_strip *strip, fs_error *error)
{
    return fs_solver_write_blocks(solver, strip->array, strip->slots.first - FS_FIRST_SLOT,
                                  strip->slots.count, strip->values, error);
}

void fs_strip_free(fs_strip *strip)
{
    free(strip->directory);
    free(strip->values);
    strip->directory = NULL;
    strip->values = NULL;
}

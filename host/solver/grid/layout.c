/* The first grid: from the marks of a start, or from a saved layout. */
#include "solver/internal.h"

#include <stdlib.h>
#include <string.h>

/* The level set of the two slots that store nothing. */
static fs_status write_far_field(fs_solver *solver, fs_error *error)
{
    double phi[FS_FIRST_SLOT * FS_BLOCK_NODES];
    for (size_t k = 0; k < FS_LENGTH(phi); ++k) {
        phi[k] = k / FS_BLOCK_NODES == FS_INSIDE ? -FS_BAND : FS_BAND;
    }
    return fs_device_write_reals(solver->device, solver->band.phi, 0, FS_LENGTH(phi), phi, error);
}

static fs_status adopt_first(fs_solver *solver, fs_error *error)
{
    FS_TRY(fs_grid_read_counts(solver, error));
    FS_TRY(fs_solver_reserve(solver, error));
    FS_TRY(fs_grid_adopt(solver, true, error));
    return write_far_field(solver, error);
}

/* A choice leaves the levels that it does not sort as they are, in both buffers. */
static fs_status store_all(fs_solver *solver, fs_error *error)
{
    const size_t cells = (size_t)solver->directory_size;
    fs_content *all = malloc(cells);
    if (all == NULL) {
        return FS_OUT_OF_MEMORY(error);
    }
    memset(all, FS_STORED | FS_NEAR_FRONT | FS_HOLDS_BOTH, cells);
    fs_status status =
        fs_device_write(solver->device, solver->grid.choices.memory, 0, cells, all, error);
    if (status == FS_OK) {
        status = fs_device_write(solver->device, solver->grid.present_choices.memory, 0, cells, all,
                                 error);
    }
    free(all);
    return status;
}

fs_status fs_grid_from_marks(fs_solver *solver, const fs_block_marks *marks, fs_error *error)
{
    FS_TRY(store_all(solver, error));
    FS_TRY(fs_device_write(solver->device, solver->grid.marks.memory, 0,
                           (size_t)solver->directory_size * sizeof *marks, marks, error));
    FS_TRY(fs_grid_choose_from_marks(solver, true, 0, error));
    return adopt_first(solver, error);
}

size_t fs_solver_layout_size(const fs_solver *solver)
{
    return (size_t)solver->directory_size;
}

fs_status fs_solver_read_layout(const fs_solver *solver, unsigned char *layout, fs_error *error)
{
    return fs_device_read(solver->device, solver->grid.present_choices.memory, 0,
                          (size_t)solver->directory_size, layout, error);
}

/* Each stored block lies over another, up to the levels that are whole. */
bool fs_solver_is_layout(const fs_solver *solver, const unsigned char *layout, size_t size)
{
    bool is_sound = size == (size_t)solver->directory_size;
    for (int depth = 0; is_sound && depth < solver->level_count; ++depth) {
        const fs_mesh *grid = &solver->levels[depth].grid;
        for (int k = 0; is_sound && k < grid->x.blocks * grid->y.blocks; ++k) {
            const int choice = layout[grid->first_cell + k];
            if (choice > FS_STORED && depth < solver->top) {
                const fs_mesh *above = &solver->levels[depth + 1].grid;
                is_sound = layout[above->first_cell + k / grid->x.blocks / 2 * above->x.blocks +
                                  k % grid->x.blocks / 2] > FS_STORED;
            } else if (choice <= FS_STORED) {
                is_sound = depth < solver->top &&
                           (choice == FS_HOLDS_INSIDE || choice == FS_HOLDS_OUTSIDE);
            }
            is_sound = is_sound && choice <= (FS_STORED | FS_NEAR_FRONT | FS_HOLDS_BOTH);
        }
    }
    return is_sound;
}

fs_status fs_solver_lay_out(fs_solver *solver, const unsigned char *layout, fs_error *error)
{
    FS_TRY(store_all(solver, error));
    if (layout != NULL) {
        FS_TRY(fs_device_write(solver->device, solver->grid.choices.memory, 0,
                               (size_t)solver->directory_size, layout, error));
    }
    FS_TRY(fs_grid_count(solver, error));
    return adopt_first(solver, error);
}

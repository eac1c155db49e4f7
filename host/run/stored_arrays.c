#include "run/stored_arrays.h"

#include "base/backlog.h"
#include "solver/device.h"

#include <stdlib.h>

enum { BLOCKS_AT_ONCE = 512, NODES_AT_ONCE = BLOCKS_AT_ONCE * FS_BLOCK_NODES };

/* Version 1 held the density a step earlier, or at t = 0 the one that the first step starts from.
 * `values` has room for twice the rows. */
static fs_status change_from_older_density(const fs_solver *solver, int first, int rows, size_t nx,
                                           double *values, fs_error *error)
{
    const size_t count = (size_t)rows * nx;
    const double sense = fs_solver_current(solver)->steps == 0 ? -1 : 1;
    FS_TRY(fs_solver_read(solver, fs_values_of(0), first, rows, values + count, error));
    for (size_t k = 0; k < count; ++k) {
        values[k] = sense * (values[count + k] - values[k]); /* its capacity is 1 */
    }
    return FS_OK;
}

/* Up to version 3 an array was whole rows of a uniform grid. */
static fs_status read_rows(fs_archive *archive, fs_simulation *simulation, fs_array array,
                           double *values, fs_error *error)
{
    const fs_grid *grid = &simulation->plan.problem.grid;
    const size_t nx = (size_t)fs_grid_nx(grid);
    if (array.kind == FS_ARRAY_SECOND_CHANGE && archive->version == 1) {
        return FS_OK;
    }
    for (int first = 0, rows = 0; first < fs_grid_ny(grid) && !archive->damaged; first += rows) {
        rows = fs_solver_block_rows(grid, first);
        for (size_t row = 0; row < (size_t)rows; ++row) {
            fs_archive_row(archive, values + row * nx, nx,
                           fs_array_is_single(array) && archive->version >= 2);
        }
        if (array.kind == FS_ARRAY_CHANGE && archive->version == 1) {
            FS_TRY(change_from_older_density(simulation->solver, first, rows, nx, values, error));
        }
        FS_TRY(fs_solver_write(simulation->solver, array, first, rows, values, error));
    }
    return FS_OK;
}

typedef struct {
    fs_chore chore;
    fs_archive *archive;
    double *values;
    int count;
    bool is_single, starts_storing;
} block_batch;

static fs_status transfer_batch(fs_chore *chore, fs_error *error)
{
    (void)error; /* the archive keeps its failures */
    const block_batch *batch = (block_batch *)chore;
    for (size_t block = 0; block < (size_t)batch->count; ++block) {
        fs_archive_row(batch->archive, batch->values + block * FS_BLOCK_NODES, FS_BLOCK_NODES,
                       batch->is_single);
    }
    if (batch->starts_storing) {
        fs_start_storing(batch->archive->stream);
    }
    return FS_OK;
}

static fs_status read_blocks(block_batch batch, fs_solver *solver, fs_array array, fs_error *error)
{
    const int blocks = fs_solver_stored_blocks(solver, array);
    for (int first = 0; first < blocks && !batch.archive->damaged; first += BLOCKS_AT_ONCE) {
        batch.count = (int)fmin(blocks - first, BLOCKS_AT_ONCE);
        FS_TRY(transfer_batch(&batch.chore, error));
        FS_TRY(fs_solver_write_blocks(solver, array, first, batch.count, batch.values, error));
    }
    return FS_OK;
}

/* Another thread writes one batch while this one fetches the next. */
static fs_status write_blocks(block_batch batch, const fs_simulation *simulation, fs_array array,
                              fs_error *error)
{
    const int blocks = fs_solver_stored_blocks(simulation->solver, array);
    const bool has_help = blocks > BLOCKS_AT_ONCE && fs_pool_threads(simulation->device->pool) > 1;
    double *const halves[] = {batch.values, batch.values + (has_help ? NODES_AT_ONCE : 0)};
    fs_backlog *backlog = NULL;
    fs_status status = fs_backlog_create(has_help, &backlog, error);
    for (int first = 0, half = 0; status == FS_OK && first < blocks;
         first += BLOCKS_AT_ONCE, half = 1 - half) {
        const int count = (int)fmin(blocks - first, BLOCKS_AT_ONCE);
        status =
            fs_solver_read_blocks(simulation->solver, array, first, count, halves[half], error);
        fs_backlog_wait(backlog, NULL);
        batch.values = halves[half];
        batch.count = status == FS_OK ? count : 0;
        batch.starts_storing = half == 1 && fs_is_worth_syncing(simulation);
        fs_backlog_hold(backlog, &batch.chore);
        fs_backlog_start(backlog, NULL);
    }
    fs_backlog_free(backlog);
    return status;
}

fs_status fs_transfer_array(fs_archive *archive, fs_simulation *simulation, fs_array array,
                            fs_error *error)
{
    const size_t nodes =
        archive->version < 4
            ? fs_solver_block_nodes(&simulation->plan.problem.grid)
            : (size_t)fmin(fs_solver_stored_blocks(simulation->solver, array) + 1, BLOCKS_AT_ONCE) *
                  FS_BLOCK_NODES;
    double *values = calloc(2 * nodes, sizeof *values);
    const block_batch batch = {.chore.run = transfer_batch,
                               .archive = archive,
                               .values = values,
                               .is_single = fs_array_is_single(array)};
    const fs_status status =
        values == NULL                   ? FS_OUT_OF_MEMORY(error)
        : archive->version < 4           ? read_rows(archive, simulation, array, values, error)
        : fs_archive_is_reading(archive) ? read_blocks(batch, simulation->solver, array, error)
                                         : write_blocks(batch, simulation, array, error);
    free(values);
    return status;
}

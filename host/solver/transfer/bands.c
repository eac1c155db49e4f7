#include "solver/transfer/bands.h"

#include "base/backlog.h"

#include <stdlib.h>

typedef struct {
    fs_chore chore;
    fs_row_band band;
    fs_band_task *task;
    void *context;
} band_chore;

static fs_status do_band(fs_chore *chore, fs_error *error)
{
    band_chore *job = (band_chore *)chore;
    const fs_row_source *source = job->band.source;
    fs_status status =
        source->open == NULL ? FS_OK : source->open(source->context, &job->band.cursor, error);
    status = status == FS_OK ? job->task(job->context, &job->band, error) : status;
    if (source->close != NULL) {
        source->close(job->band.cursor);
    }
    return status;
}

fs_status fs_for_each_band(const fs_solver *solver, const fs_row_source *source, int first_row,
                           int end_row, fs_band_task *task, void *context, fs_error *error)
{
    const int count = fs_divide_up(end_row - first_row, FS_BAND_ROWS);
    const int threads = fs_pool_threads(solver->device->pool);
    band_chore *chores = calloc((size_t)count, sizeof *chores);
    fs_backlog *backlog = NULL;
    fs_status status =
        chores == NULL ? FS_OUT_OF_MEMORY(error)
                       : fs_backlog_create(threads > 1 && count > 1 ? threads : 0, &backlog, error);
    for (int k = 0; status == FS_OK && k < count; ++k) {
        const int first = first_row + k * FS_BAND_ROWS;
        const fs_row_band band = {source, source->open == NULL ? source->context : NULL, first,
                                  (int)fmin(first + FS_BAND_ROWS, end_row)};
        chores[k] = (band_chore){{.run = do_band}, band, task, context};
        fs_backlog_hold(backlog, &chores[k].chore);
        if (fs_backlog_start(backlog, NULL) != FS_OK) {
            break;
        }
        status = source->may_go_on == NULL ? FS_OK : source->may_go_on(source->context, error);
    }
    status = status == FS_OK ? fs_backlog_wait(backlog, error) : status;
    fs_backlog_free(backlog);
    free(chores);
    return status;
}

#include "solver/transfer/bands.h"

#include "base/backlog.h"

#include <stdlib.h>

typedef struct {
    fs_chore chore;
    fs_row_band band;
    fs_band_task *task;
    void *context;
    fs_status status;
    fs_error error;
} band_chore;

static fs_status do_band(fs_chore *chore, fs_error *error)
{
    (void)error;
    band_chore *own = (band_chore *)chore;
    const fs_row_source *source = own->band.source;
    own->band.cursor = source->open == NULL ? source->context : NULL;
    own->status = source->open == NULL
                      ? FS_OK
                      : source->open(source->context, &own->band.cursor, &own->error);
    own->status =
        own->status == FS_OK ? own->task(own->context, &own->band, &own->error) : own->status;
    if (source->close != NULL) {
        source->close(own->band.cursor);
    }
    return own->status;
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
    int started = 0;
    for (bool is_sound = true; status == FS_OK && is_sound && started < count; ++started) {
        const int first = first_row + started * FS_BAND_ROWS;
        const int end = end_row - first < FS_BAND_ROWS ? end_row : first + FS_BAND_ROWS;
        chores[started] = (band_chore){.chore.run = do_band,
                                       .band = {source, NULL, first, end},
                                       .task = task,
                                       .context = context};
        fs_backlog_hold(backlog, &chores[started].chore);
        is_sound = fs_backlog_start(backlog, NULL) == FS_OK;
        status = source->may_go_on == NULL ? FS_OK : source->may_go_on(source->context, error);
    }
    fs_backlog_free(backlog);
    for (int k = 0; status == FS_OK && k < started; ++k) {
        status = chores[k].status;
        if (status != FS_OK && error != NULL) {
            *error = chores[k].error;
        }
    }
    free(chores);
    return status;
}

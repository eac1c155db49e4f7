#include "output/desk.h"

#include <math.h>
#include <string.h>

/* With one thread, the caller does the chores, unless it has a GPU to keep busy. */
fs_status fs_desk_open(fs_desk *desk, fs_device *device, fs_error *error)
{
    const int most_threads = 8;
    const int threads = fs_pool_threads(device->pool);
    const bool is_alone = threads == 1 && strcmp(device->backend.type, "cpu") == 0;
    *desk = (fs_desk){.device = device, .threads = is_alone ? 0 : (int)fmin(threads, most_threads)};
    return fs_backlog_create(desk->threads, &desk->backlog, error);
}

static void forget_front(fs_desk *desk)
{
    fs_snapshot_release(desk->front);
    desk->front = NULL;
}

fs_status fs_desk_front(fs_desk *desk, const fs_solver *solver, fs_snapshot **front,
                        fs_error *error)
{
    const long steps = fs_solver_current(solver)->steps;
    if (desk->front == NULL || desk->front_steps != steps) {
        forget_front(desk);
        FS_TRY(fs_snapshot_take(solver, front, error));
        desk->front = *front;
        desk->front_steps = steps;
    }
    *front = fs_snapshot_share(desk->front);
    return FS_OK;
}

fs_status fs_desk_leave(fs_desk *desk, fs_chore *chore, fs_status status)
{
    if (status != FS_OK) {
        fs_device_await(desk->device, status, NULL);
        chore->release(chore);
        return status;
    }
    fs_backlog_hold(desk->backlog, chore);
    desk->waits = desk->device->waits;
    return FS_OK;
}

static bool awaits_data(const fs_desk *desk)
{
    return fs_backlog_holds_any(desk->backlog) && desk->device->waits == desk->waits;
}

fs_status fs_desk_attend(fs_desk *desk, fs_error *error)
{
    return awaits_data(desk) || fs_backlog_start(desk->backlog, error) == FS_OK ? FS_OK : FS_FAILED;
}

fs_status fs_desk_hurry(fs_desk *desk, fs_error *error)
{
    FS_TRY(awaits_data(desk) ? fs_device_finish(desk->device, error) : FS_OK);
    return fs_desk_attend(desk, error);
}

fs_status fs_desk_clear(fs_desk *desk, fs_error *error)
{
    const fs_status status = fs_desk_hurry(desk, error);
    /* Of several failures, the earliest is known only now. */
    return fs_backlog_wait(desk->backlog, error) != FS_OK ? FS_FAILED : status;
}

void fs_desk_close(fs_desk *desk)
{
    if (desk->backlog != NULL && awaits_data(desk)) {
        fs_device_finish(desk->device, NULL);
    }
    fs_backlog_free(desk->backlog);
    desk->backlog = NULL;
    forget_front(desk);
}

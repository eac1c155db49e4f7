#include "output/snapshot.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct fs_snapshot {
    atomic_int owners;
    pthread_mutex_t lock; /* round tracing */
    fs_front_copy copy;   /* its vertices go once it is traced */
    fs_front front;
};

fs_status fs_snapshot_of(fs_front front, fs_snapshot **made, fs_error *error)
{
    fs_snapshot *snapshot = *made = calloc(1, sizeof *snapshot);
    if (snapshot == NULL) {
        free(front.points);
        return FS_OUT_OF_MEMORY(error);
    }
    atomic_init(&snapshot->owners, 1);
    pthread_mutex_init(&snapshot->lock, NULL);
    snapshot->front = front;
    return FS_OK;
}

fs_status fs_snapshot_take(const fs_solver *solver, fs_snapshot **taken, fs_error *error)
{
    FS_TRY(fs_snapshot_of((fs_front){NULL, 0}, taken, error));
    return fs_solver_copy_front(solver, &(*taken)->copy, error);
}

fs_snapshot *fs_snapshot_share(fs_snapshot *snapshot)
{
    atomic_fetch_add(&snapshot->owners, 1);
    return snapshot;
}

void fs_snapshot_release(fs_snapshot *snapshot)
{
    if (snapshot != NULL && atomic_fetch_sub(&snapshot->owners, 1) == 1) {
        pthread_mutex_destroy(&snapshot->lock);
        free(snapshot->copy.vertices);
        free(snapshot->front.points);
        free(snapshot);
    }
}

fs_status fs_snapshot_trace(fs_snapshot *snapshot, fs_error *error)
{
    pthread_mutex_lock(&snapshot->lock);
    const fs_status status = snapshot->copy.vertices == NULL
                                 ? FS_OK
                                 : fs_front_copy_trace(&snapshot->copy, &snapshot->front, error);
    if (status == FS_OK) {
        free(snapshot->copy.vertices);
        snapshot->copy.vertices = NULL;
    }
    pthread_mutex_unlock(&snapshot->lock);
    return status;
}

const fs_front *fs_snapshot_front(const fs_snapshot *snapshot)
{
    return &snapshot->front;
}

double fs_snapshot_bytes(const fs_snapshot *snapshot)
{
    return (double)snapshot->copy.count * sizeof(fs_front_point);
}

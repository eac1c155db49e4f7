/* Where a run leaves its files to other threads. A chore's data come from the device along with the
 * next step's record, so they cost no wait of their own. */
#ifndef FS_OUTPUT_DESK_H
#define FS_OUTPUT_DESK_H

#include "base/backlog.h"
#include "output/snapshot.h"
#include "solver/device.h"

typedef struct {
    fs_device *device;
    fs_backlog *backlog;
    int threads;
    long waits;         /* the device's, when a chore was last left */
    fs_snapshot *front; /* the last that was asked for */
    long front_steps;   /* of the run, at that time */
} fs_desk;

fs_status fs_desk_open(fs_desk *desk, fs_device *device, fs_error *error);
/* The present front, for a chore. Release it whatever the status. */
fs_status fs_desk_front(fs_desk *desk, const fs_solver *solver, fs_snapshot **front,
                        fs_error *error);
/* Takes a chore, once its reads have been asked for. If that failed it frees the chore, and passes
 * the status on. */
fs_status fs_desk_leave(fs_desk *desk, fs_chore *chore, fs_status status);
/* Starts those whose data have come. Fails if any chore has. */
fs_status fs_desk_attend(fs_desk *desk, fs_error *error);
/* Waits for all their data, and starts every chore. */
fs_status fs_desk_hurry(fs_desk *desk, fs_error *error);
/* The same, and waits until all are done. */
fs_status fs_desk_clear(fs_desk *desk, fs_error *error);
void fs_desk_close(fs_desk *desk);

#endif

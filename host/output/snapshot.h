/* The front at one time. All who draw, write or keep it share one read of the device. */
#ifndef FS_OUTPUT_SNAPSHOT_H
#define FS_OUTPUT_SNAPSHOT_H

#include "solver/solver.h"

typedef struct fs_snapshot fs_snapshot;

/* Reads as fs_device_read_later does. Release it whatever the status. */
fs_status fs_snapshot_take(const fs_solver *solver, fs_snapshot **taken, fs_error *error);
/* Takes the front's points, even if it fails. */
fs_status fs_snapshot_of(fs_front front, fs_snapshot **made, fs_error *error);
fs_snapshot *fs_snapshot_share(fs_snapshot *snapshot);
void fs_snapshot_release(fs_snapshot *snapshot);

/* On any thread, once the data have come. The first to ask does the work. */
fs_status fs_snapshot_trace(fs_snapshot *snapshot, fs_error *error);
/* Empty until it is traced. */
const fs_front *fs_snapshot_front(const fs_snapshot *snapshot);
double fs_snapshot_bytes(const fs_snapshot *snapshot);

#endif

/* All that a run needs to go on, and the file that holds it. */
#ifndef FS_RUN_CHECKPOINT_H
#define FS_RUN_CHECKPOINT_H

#include "io/files.h"
#include "output/history.h"
#include "output/timeline.h"
#include "run/simulation.h"

typedef struct {
    fs_simulation *simulation;
    fs_history history;
    fs_timeline timeline;
} fs_run_state;

void fs_run_state_free(fs_run_state *run);

fs_status fs_checkpoint_write(fs_run_state *run, fs_desk *desk, const char *folder,
                              fs_error *error);
/* Rebuilds a run in memory. `series` points into `content`. */
fs_status fs_checkpoint_read(const fs_bytes *content, const char *path, const fs_case *changes,
                             fs_device *device, fs_run_state *run, fs_bytes *series,
                             fs_error *error);
/* The back end and the precision that wrote a folder's checkpoint. It reads only the head. */
fs_status fs_checkpoint_device(const char *folder, fs_backend *backend, fs_precision *precision,
                               fs_error *error);

#endif

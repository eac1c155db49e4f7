/* A writer makes some of a run's files. It owns its state, and only looks at the run. */
#ifndef FS_OUTPUT_WRITER_H
#define FS_OUTPUT_WRITER_H

#include "base/json.h"
#include "io/files.h"
#include "output/history.h"
#include "output/timeline.h"

typedef struct {
    const char *folder;
    const fs_plan *plan;
    const fs_device *device;
    const fs_solver *solver;
    const fs_solver_state *now;
    const fs_timeline *timeline; /* in FS_ON_FRAME, the present frame is its last */
    const fs_history *history;
    fs_desk
        *desk; /* which is cleared before a checkpoint is kept, and before the writers conclude */
    const fs_bytes *earlier_series; /* in FS_ON_BEGIN, of a resumed run; else NULL */
    const double *row;              /* the last of the series */
} fs_view;

typedef enum {
    FS_ON_BEGIN, /* of a run, or of its resumption */
    FS_ON_STATE, /* the first, and after each step */
    FS_ON_FRAME,
    FS_ON_END, /* reached, so neither interrupted nor failed */
    FS_EVENTS
} fs_event;

/* Any member but `files` may be left out. The state starts as zeros. */
typedef struct {
    const char *const *files; /* as patterns for io/results.h */
    size_t state_size;
    fs_status (*on[FS_EVENTS])(void *state, const fs_view *view, fs_error *error);
    /* However the run stopped: draws the plots, and adds what it measured to `findings`. The
     * writers do this side by side, and leave the device alone. */
    fs_status (*conclude)(const fs_view *view, cJSON *findings, fs_error *error);
    void (*release)(void *state);
} fs_writer;

extern const fs_writer fs_series_writer, fs_case_writer, fs_input_writer, fs_frame_writer,
    fs_front_writer, fs_array_writer, fs_spectrum_writer, fs_lobe_writer, fs_film_writer;

#endif

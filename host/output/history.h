/* The front at earlier times. */
#ifndef FS_OUTPUT_HISTORY_H
#define FS_OUTPUT_HISTORY_H

#include "case/plan.h"
#include "output/desk.h"

typedef struct {
    double t;
    fs_snapshot *snapshot;
} fs_past_front;

enum { FS_HISTORY_INTERVALS = 50 }; /* for a spectrum; a plot needs fewer */

/* The first front in each interval of time. The interval doubles as the run goes on. */
typedef struct {
    double interval;
    size_t count;
    fs_past_front fronts[FS_HISTORY_INTERVALS + 3];
} fs_history;

/* Keeps the present front if it is due. The last front is always kept.
 * All are traced once the desk is clear. */
fs_status fs_history_note(fs_history *history, const fs_plan *plan, const fs_solver *solver,
                          fs_desk *desk, bool is_last, fs_error *error);
/* Whether a front is one of the few that a plot shows. */
bool fs_history_shows(const fs_history *history, size_t index);
void fs_history_free(fs_history *history);

#endif

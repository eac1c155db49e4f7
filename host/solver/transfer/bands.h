/* The first state's rows, shared among the host's threads in bands. */
#ifndef FS_BANDS_H
#define FS_BANDS_H

#include "solver/internal.h"

enum { FS_BAND_ROWS = 4 * FS_BLOCK };

/* One thread's way to the rows. */
typedef struct {
    const fs_row_source *source;
    void *cursor;
    int first, end; /* of the band */
} fs_row_band;

typedef fs_status fs_band_task(void *context, const fs_row_band *band, fs_error *error);

/* From a multiple of FS_BAND_ROWS. Of several failures, that of the lowest band is given. */
fs_status fs_for_each_band(const fs_solver *solver, const fs_row_source *source, int first_row,
                           int end_row, fs_band_task *task, void *context, fs_error *error);

#endif

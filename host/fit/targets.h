/* The observations, read and ready to be compared with runs. */
#ifndef FS_FIT_TARGETS_H
#define FS_FIT_TARGETS_H

#include "fit/data.h"
#include "fit/patches.h"

typedef struct {
    const fs_datum *datum;
    fs_patches patches;  /* of an image */
    size_t first, count; /* its residuals */
} fs_target;

typedef struct {
    fs_grid grid;
    fs_datum *data;   /* in the case's units; their texts and arrays are borrowed */
    fs_target *items; /* in order of time */
    size_t count;
    size_t residual_count;
    double sizes[FS_DATA_KINDS];  /* the root mean square of each kind's values; a cell for masks */
    double counts[FS_DATA_KINDS]; /* of residuals */
} fs_targets;

/* The keys that say how the case's masks are read. They also hold for the data's. */
extern const fs_key fs_mask_keys[4];

/* `settings` is the case that was planned. Free the targets whatever the status. */
fs_status fs_targets_read(const fs_data *data, const fs_case *settings, const fs_plan *plan,
                          fs_targets *targets, fs_warnings *warnings, fs_error *error);
/* Numbers the residuals, and finds the sizes and counts. */
void fs_targets_measure(fs_targets *targets);
void fs_targets_free(fs_targets *targets);

/* Fills the target's residuals, simulated less observed. `corners` is room for a lattice. */
fs_status fs_target_compare(const fs_targets *targets, const fs_target *target,
                            fs_simulation *simulation, double *corners, double *residuals,
                            fs_error *error);

#endif

/* The observations, read and ready to be compared with runs. */
#ifndef FS_FIT_TARGETS_H
#define FS_FIT_TARGETS_H

#include "fit/patches.h"
#include "observations/data.h"

/* A value, an image or a profile, of one experiment at one time. */
typedef struct {
    const fs_datum *datum; /* the first of a profile's */
    int experiment;
    fs_patches patches;  /* a value has none */
    size_t first, count; /* its residuals */
} fs_target;

/* What one run serves: the rows that have one case and one set of conditions, and where keys are an
 * experiment's own, one experiment. */
typedef struct {
    fs_case *settings;
    const char *path; /* of that case; "" for the main one */
    int experiment;   /* whose own keys it takes */
    fs_grid grid;
    double start;       /* of its clock */
    fs_target *targets; /* in order of time */
    size_t count;
} fs_setup;

typedef struct {
    char text[FS_LONGEST_EXPERIMENT + 1];
} fs_experiment;

/* Their order follows from the data, and not from that of the rows. */
typedef struct {
    fs_datum *data; /* in the cases' units; their texts and arrays are borrowed */
    fs_experiment *experiments;
    int experiment_count;
    fs_setup *setups;
    size_t setup_count;
    fs_target *items; /* setup after setup */
    size_t count;
    size_t residual_count;
    fs_columns columns;           /* of the main case */
    double sizes[FS_DATA_KINDS];  /* the root mean square of each kind's values; a cell for masks */
    double counts[FS_DATA_KINDS]; /* of residuals */
    /* Where measured densities are far above uf at their front, the most; else 0. */
    double front_density, uf;
} fs_targets;

/* The keys that say how the case's masks are read. They also hold for the data's. */
extern const fs_key fs_mask_keys[4];

/* Reads the `count` data of a setup, and adds its targets. */
fs_status fs_targets_read(fs_targets *targets, fs_setup *setup, const fs_plan *plan, fs_datum *data,
                          size_t count, fs_warnings *warnings, fs_error *error);
/* Numbers the residuals, and finds the sizes and counts. */
void fs_targets_measure(fs_targets *targets);
void fs_targets_free(fs_targets *targets);

#endif

/* The numbers of a run's summary, from a run that writes no files. */
#ifndef FS_STUDY_MEASURE_H
#define FS_STUDY_MEASURE_H

#include "case/plan.h"

typedef enum {
    FS_AREA,
    FS_MASS,
    FS_SPEED,
    FS_GROWTH_RATE,
    FS_RADIUS,
    FS_LOBE_AMPLITUDE,
    FS_OUTSIDE_MASS,
    FS_END_TIME,
    FS_FIRST_COLUMN, /* the case's own columns follow */
    FS_QUANTITIES = FS_FIRST_COLUMN + FS_MOST_COLUMNS - FS_SERIES_COLUMNS
} fs_quantity;

static inline int fs_quantity_count(const fs_plan *plan)
{
    return FS_FIRST_COLUMN + plan->columns.count - FS_SERIES_COLUMNS;
}

const char *fs_quantity_name(const fs_plan *plan, fs_quantity quantity);
/* Whether converge takes it when none is asked for. */
bool fs_is_usual_quantity(const fs_plan *plan, fs_quantity quantity);

bool fs_has_quantity(const fs_plan *plan, fs_quantity quantity);

typedef struct {
    double spacing, smoothing;
    double values[FS_QUANTITIES]; /* NaN where there is none */
    fs_warnings warnings;
} fs_measurement;

/* Takes what the plan holds. An interruption is a failure. */
fs_status fs_measure(fs_plan *plan, fs_device *device, fs_monitor monitor, void *context,
                     fs_measurement *result, fs_error *error);

#endif

/* A base case with some keys varied. Runs are numbered with the first key varying slowest. */
#ifndef FS_SWEEP_PLAN_H
#define FS_SWEEP_PLAN_H

#include "base/json.h"
#include "case/plan.h"
#include "io/files.h"
#include "io/list.h"

typedef struct {
    char name[64]; /* SECTION.KEY */
    fs_key key;    /* FS_KEYS for a constant */
    fs_list values;
    size_t stride; /* runs from one value to the next */
} fs_varied;

typedef struct {
    const fs_case *base;
    fs_varied axes[FS_KEYS];
    size_t axis_count;
    size_t runs;
    const char *folder;
} fs_sweep_plan;

/* Each of `varied` is SECTION.KEY=LIST. Free the sweep whatever the status. */
fs_status fs_sweep_parse(const fs_case *base, const char *const *varied, size_t count,
                         const char *folder, fs_sweep_plan *sweep, fs_error *error);
void fs_sweep_free(fs_sweep_plan *sweep);
const char *fs_varied_value(const fs_varied *axis, size_t run);
/* NaN if the value is not a number. */
double fs_varied_number(const fs_varied *axis, size_t run);
/* The key without its section. */
const char *fs_varied_name(const fs_varied *axis);
/* The name of a run's folder, which depends only on its values. */
fs_path fs_sweep_run_name(const fs_sweep_plan *sweep, size_t run);
/* Free the plan whatever the status. */
fs_status fs_sweep_run_plan(const fs_sweep_plan *sweep, size_t run, fs_plan *plan, fs_error *error);

/* Free the case whatever the status. */
fs_status fs_sweep_run_case(const fs_sweep_plan *sweep, size_t run, fs_case **settings,
                            fs_error *error);

#endif

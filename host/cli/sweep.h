/* A base case with some keys varied. Runs are numbered with the first key varying slowest. */
#ifndef FS_SWEEP_H
#define FS_SWEEP_H

#include "case/plan.h"
#include "cli/cli.h"
#include "io/formula.h"

typedef struct {
    fs_key key;
    fs_list values;
    size_t stride; /* runs from one value to the next */
} cli_axis;

typedef struct {
    fs_case *base;
    cli_axis axes[FS_KEYS];
    size_t axis_count;
    size_t runs;
    const char *folder;
} cli_sweep_plan;

/* sweep_plan.c. Free the sweep whatever the status. */
fs_status cli_sweep_parse(const cli_arguments *arguments, cli_sweep_plan *sweep, fs_error *error);
void cli_sweep_free(cli_sweep_plan *sweep);
const char *cli_axis_value(const cli_axis *axis, size_t run);
/* NaN if the value is not a number. */
double cli_axis_number(const cli_axis *axis, size_t run);
/* The key without its section. */
const char *cli_axis_name(const cli_axis *axis);
/* The name of a run's folder, which depends only on its values. */
fs_path cli_sweep_run_name(const cli_sweep_plan *sweep, size_t run);
/* Free the case and the plan whatever the status. */
fs_status cli_sweep_run_plan(const cli_sweep_plan *sweep, size_t run, fs_case **settings,
                             fs_plan *plan, fs_error *error);

/* sweep_plot.c. `rows` has a member for each run. */
fs_status cli_sweep_plot(const cli_sweep_plan *sweep, const cJSON *const *rows, fs_error *error);

#endif

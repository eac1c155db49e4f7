/* The command line: options, progress and output, and one function a command. */
#ifndef FS_CLI_H
#define FS_CLI_H

#include "case/plan.h"
#include "io/results.h"
#include "io/table.h"
#include "run/workload.h"

typedef enum {
    OPTION_SET,
    OPTION_VARY,
    OPTION_KAPPA,
    OPTION_UF,
    OPTION_GAMMA,
    OPTION_Q,
    OPTION_SIZES,
    OPTION_TOLERANCE,
    OPTION_QUANTITY,
    OPTION_DATA,
    OPTION_FREE,
    OPTION_EACH,
    OPTION_CHECK,
    OPTION_BACKEND,
    OPTION_DEVICE,
    OPTION_PRECISION,
    OPTION_THREADS,
    OPTION_OUT,
    OPTION_FORCE,
    OPTION_JSON,
    OPTION_HELP,
    OPTIONS
} cli_option;

#define TAKES(option) (1U << OPTION_##option)

typedef struct {
    cli_option option;
    const char *value;
} cli_argument;

typedef struct {
    const char *operand;         /* the case file or the folder; may be NULL */
    const char *values[OPTIONS]; /* the last of each option; "" for a flag; NULL if absent */
    cli_argument *all;           /* in order, for those that repeat */
    size_t count;
} cli_arguments;

typedef struct {
    const char *name, *usage, *job, *example;
    unsigned options;
    bool takes_operand;
    fs_status (*run)(const cli_arguments *arguments, fs_error *error);
} cli_command;

fs_status cli_run(const cli_arguments *arguments, fs_error *error);
fs_status cli_resume(const cli_arguments *arguments, fs_error *error);
fs_status cli_compare(const cli_arguments *arguments, fs_error *error);
fs_status cli_converge(const cli_arguments *arguments, fs_error *error);
fs_status cli_fit(const cli_arguments *arguments, fs_error *error);
fs_status cli_sweep(const cli_arguments *arguments, fs_error *error);
fs_status cli_wave(const cli_arguments *arguments, fs_error *error);
fs_status cli_dispersion(const cli_arguments *arguments, fs_error *error);
fs_status cli_bench(const cli_arguments *arguments, fs_error *error);
fs_status cli_devices(const cli_arguments *arguments, fs_error *error);

/* options.c. Free arguments->all whatever the status. */
fs_status cli_parse(const cli_command *command, int count, char **words, cli_arguments *arguments,
                    fs_error *error);
/* The values of an option that repeats. There is room for more than any command accepts. */
typedef struct {
    const char *texts[2 * FS_KEYS];
    size_t count;
} cli_values;
cli_values cli_values_of(const cli_arguments *arguments, cli_option option);
void cli_print_help(const cli_command *command);
fs_status cli_require(const cli_arguments *arguments, cli_option option, fs_error *error);
/* Puts the option's name before a failure's message, and passes the status on. */
fs_status cli_blame(cli_option option, fs_status status, fs_error *error);

/* setup.c */
/* Prints what a device is waiting for. */
extern const fs_audience cli_audience;

/* Overrides `choice` with the options that were given. */
fs_status cli_choose_device(const cli_arguments *arguments, fs_device_request *choice,
                            fs_error *error);
/* Opens the device, and says which it is. */
fs_status cli_open_device(const fs_device_request *choice, fs_device **device, fs_error *error);
/* The case file, if `path` is not NULL, then each --set. Free the case whatever the status. */
fs_status cli_load_case(const cli_arguments *arguments, const char *path, fs_case **settings,
                        fs_error *error);
/* The same for a case that is complete, which is checked before any device is opened. */
fs_status cli_load_plan(const cli_arguments *arguments, fs_plan *plan, fs_error *error);

/* output.c */
void cli_print(const cli_arguments *arguments, const cJSON *result);
/* Prints JSON text from the library, if there is any, and frees it. */
void cli_print_text(const cli_arguments *arguments, char *json);
/* The same for a result that needs a table of its own. */
void cli_print_nested(const cli_arguments *arguments, char *json,
                      void (*print_table)(const cJSON *result));
/* With --out: claims the folder until the command ends. It refuses one that has these files, unless
 * --force is given. */
fs_status cli_claim_folder(const cli_arguments *arguments, const char *const *files,
                           fs_error *error);
void cli_release_folder(void);

/* progress.c */
typedef struct {
    bool has_bar;
    bool bar_shown;
    bool hides_time; /* where t is only a share of the work */
    double started, drawn, first_t;
    double start; /* of the clock that the bar shows */
} cli_progress;

/* From here on SIGINT and SIGTERM ask the run to stop. */
cli_progress cli_progress_begin(void);
bool cli_progress_monitor(void *progress, double t, double end, const char *warning);
void cli_progress_end(cli_progress *progress);
/* What a line on stderr starts with, to take the place of a bar that may be there. */
const char *cli_line_start(void);
/* The signal that was caught, or 0. */
int cli_caught_signal(void);

#endif

/* libfstefan: the two-dimensional Fisher-Stefan model on OpenCL or the CPU.
 *
 * The library never prints or exits, and ignores the process's locale. Its only globals are its
 * font, a lock round the search for OpenCL devices, and the process that searched: a forked child
 * cannot use them. Objects may move between threads, but a device and its simulations serve one
 * thread at a time. Every `error` may be NULL; every free or close function accepts NULL. */
#ifndef FSTEFAN_H
#define FSTEFAN_H

#include <stdbool.h>
#include <stddef.h>

#if defined(__GNUC__)
#define FS_API __attribute__((visibility("default")))
#else
#define FS_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef enum fs_status {
    FS_OK = 0,
    FS_FAILED = 1,     /* the device, the disk or the computation failed */
    FS_BAD_INPUT = 2,  /* the request was refused, and nothing was written */
    FS_NO_SOLUTION = 3 /* theory only: what was asked for does not exist */
} fs_status;

/* Says why, whenever a function returns anything but FS_OK. */
typedef struct fs_error {
    char message[4096];
} fs_error;

FS_API const char *fs_version(void);

/* Frees JSON text that the library returned. */
FS_API void fs_text_free(char *text);

/* ---- Cases: the keys of a case file ---- */

typedef struct fs_case fs_case;

FS_API fs_status fs_case_create(fs_case **created, fs_error *error);
/* Sets the keys that the file has, over any set before. */
FS_API fs_status fs_case_read(fs_case *settings, const char *path, fs_error *error);
/* Sets one key, such as "model.kappa". Keys are checked against each other when the case runs.
 * Set a constant, a map or a field, such as "constants.m", "maps.soil" or "fields.c", before the
 * keys that use it; it may change later. */
FS_API fs_status fs_case_set(fs_case *settings, const char *key, const char *value,
                             fs_error *error);
/* Gives "initial.file", a density or a map a copy of the bytes of a .npy file, in place of a path.
 */
FS_API fs_status fs_case_set_array(fs_case *settings, const char *key, const void *npy, size_t size,
                                   fs_error *error);
FS_API void fs_case_free(fs_case *settings);

/* ---- Devices: where simulations run, with their compiled kernels ---- */

typedef struct fs_device fs_device;
typedef enum fs_backend { FS_BACKEND_AUTO, FS_BACKEND_OPENCL, FS_BACKEND_CPU } fs_backend;
typedef enum fs_precision {
    FS_PRECISION_AUTO, /* double where the device has it */
    FS_PRECISION_DOUBLE,
    FS_PRECISION_SINGLE
} fs_precision;

/* The OpenCL devices, as a JSON list. */
FS_API fs_status fs_device_list(char **json, fs_error *error);
/* `name` is an OpenCL device's index or part of its name, or NULL for the best one. `threads` is
 * the most CPU cores to use, or 0 for all. The first time that a device and driver are used, they
 * compile the kernels and must pass a check against the CPU path; the user's cache keeps both.
 * Without a name, FS_BACKEND_AUTO takes a GPU that passes, and else the CPU path. */
FS_API fs_status fs_device_open(fs_backend backend, const char *name, fs_precision precision,
                                int threads, fs_device **opened, fs_error *error);
/* Told of a long wait before it begins, as for compiling. Any thread may call it. */
typedef void (*fs_notifier)(void *context, const char *note);
/* The same for about that many runs of a case, which may be NULL. Only the kernels that the case
 * needs are compiled, and FS_BACKEND_AUTO leaves a small job to the CPU path where a GPU would be
 * slower, with any compiling, or would lose doubles. `notifier` may be NULL, and serves until the
 * device closes. */
FS_API fs_status fs_device_open_for(const fs_case *settings, double runs, fs_backend backend,
                                    const char *name, fs_precision precision, int threads,
                                    fs_notifier notifier, void *context, fs_device **opened,
                                    fs_error *error);
/* The device's "backend", "name", "type" or "precision"; the "reason" for FS_BACKEND_AUTO's choice
 * or a "notice" for its user, which may be empty; NULL for any other word. */
FS_API const char *fs_device_property(const fs_device *device, const char *property);
/* Free the device's simulations first. */
FS_API void fs_device_close(fs_device *device);

/* ---- Simulations in memory ---- */

typedef struct fs_simulation fs_simulation;

/* Checks the case and sets it up at time.start. The case may be freed afterwards. */
FS_API fs_status fs_simulation_create(const fs_case *settings, fs_device *device,
                                      fs_simulation **created, fs_error *error);
/* Steps to time t exactly, or until the population is extinct or fills the domain. It fails
 * if the steps stay too short to get there. */
FS_API fs_status fs_simulation_advance(fs_simulation *simulation, double t, fs_error *error);
/* Takes the next one of those steps, if any is left. Here t may be infinite. */
FS_API fs_status fs_simulation_step(fs_simulation *simulation, double t, fs_error *error);
/* "running", "extinct", "filled" or "failed". */
FS_API const char *fs_simulation_outcome(const fs_simulation *simulation);
/* A column of series.csv, or "steps", "nx", "ny", "spacing" or "x_offset". NaN where the column is
 * empty. */
FS_API fs_status fs_simulation_value(const fs_simulation *simulation, const char *name,
                                     double *value, fs_error *error);
/* The name of a column of series.csv, by index; NULL after the last. */
FS_API const char *fs_simulation_column(const fs_simulation *simulation, size_t index);
/* Copies "phi", or the field of that name, into `count` = ny * nx values, row 0 at y = 0. */
FS_API fs_status fs_simulation_field(fs_simulation *simulation, const char *name, double *values,
                                     size_t count, fs_error *error);
/* The front has *count points. Copies up to `capacity` of them as rows of curve, x and y. */
FS_API fs_status fs_simulation_front(fs_simulation *simulation, double *rows, size_t capacity,
                                     size_t *count, fs_error *error);
/* The warnings so far, by index; NULL after the last. */
FS_API const char *fs_simulation_warning(const fs_simulation *simulation, size_t index);
FS_API void fs_simulation_free(fs_simulation *simulation);

/* ---- Whole runs, with their files ---- */

/* Called after each step, and with each new warning (else NULL). Return false to interrupt the run,
 * which then writes a checkpoint and ends with FS_OK and the outcome "interrupted". A long start
 * calls it too, with t = 0; to stop there fails the run, and writes nothing. Both times count from
 * time.start. */
typedef bool (*fs_monitor)(void *context, double t, double end, const char *warning);

/* Runs a case and writes its results to `folder`; results already there need `overwrite`.
 * `monitor` and `summary` may be NULL. *summary is the text of summary.json, or NULL if none was
 * written. */
FS_API fs_status fs_run(const fs_case *settings, fs_device *device, const char *folder,
                        bool overwrite, fs_monitor monitor, void *context, char **summary,
                        fs_error *error);
/* Goes on from the folder's checkpoint. `changes` may be NULL, or set time.end and
 * output.checkpoint_seconds. */
FS_API fs_status fs_resume(const char *folder, const fs_case *changes, fs_device *device,
                           fs_monitor monitor, void *context, char **summary, fs_error *error);
/* Runs a case on an OpenCL device and on the CPU path, in the device's precision, and reports the
 * largest differences and both times as JSON. Interrupting it is a failure. */
FS_API fs_status fs_compare(const fs_case *settings, fs_device *device, fs_monitor monitor,
                            void *context, char **json, fs_error *error);

/* Runs a case at three spacings, and reports numbers of its summary with their errors. With no
 * `quantities` it takes the usual ones. A relative `tolerance` above 0 halves the spacing until
 * they meet it; where that fails, *json still has the best result. */
FS_API fs_status fs_converge(const fs_case *settings, const char *const *quantities, size_t count,
                             double tolerance, fs_device *device, fs_monitor monitor, void *context,
                             char **json, fs_error *error);
/* Runs every combination of `varied`, each "SECTION.KEY=LIST", in folders within `folder`. *json
 * has a row for each run, also when some failed and the status says so. Small runs go side by side.
 * The monitor is called by the calling thread alone. */
FS_API fs_status fs_sweep(const fs_case *settings, const char *const *varied, size_t count,
                          fs_device *device, const char *folder, bool overwrite, fs_monitor monitor,
                          void *context, char **json, fs_error *error);
/* Times the standard case, with any `changes`, at `sizes` cells along a side. One of the devices
 * may be NULL. It fails if their answers differ. After any failure *json has the sizes that were
 * done, or is NULL. */
FS_API fs_status fs_bench(const fs_case *changes, const int *sizes, size_t count, fs_device *cpu,
                          fs_device *opencl, fs_monitor monitor, void *context, char **json,
                          fs_error *error);

/* ---- Fitting a case to observations ---- */

typedef struct fs_data fs_data;

FS_API fs_status fs_data_create(fs_data **created, fs_error *error);
/* Adds the rows of a CSV file. */
FS_API fs_status fs_data_read(fs_data *data, const char *path, fs_error *error);
/* The same from text, in which the cell "@k" stands for the .npy file of sizes[k] bytes at npys[k].
 * There are `count` of those, and they are copied. */
FS_API fs_status fs_data_read_text(fs_data *data, const char *csv, const void *const *npys,
                                   const size_t *sizes, size_t count, fs_error *error);
/* Adds one cell of such a table: a number for "radius" or a column of the case's series, or a path
 * for "file" or "density". */
FS_API fs_status fs_data_add(fs_data *data, double t, const char *column, const char *value,
                             fs_error *error);
/* Adds a "file" or a "density" from a copy of the bytes of a .npy file. */
FS_API fs_status fs_data_add_array(fs_data *data, double t, const char *column, const void *npy,
                                   size_t size, fs_error *error);
FS_API void fs_data_free(fs_data *data);

/* Fits the `keys`, each "SECTION.KEY" or "SECTION.KEY=LOW:HIGH", from the case's values. With
 * "SECTION.KEY[*]" each experiment has its own value, and with no keys the case is only scored. The
 * monitor is called by the calling thread alone. `folder` may be NULL. The monitor's t / end is the
 * share of the work that is done. Once a run has finished, interrupting the fit gives FS_OK and the
 * best values so far. */
FS_API fs_status fs_fit(const fs_case *settings, const fs_data *data, const char *const *keys,
                        size_t count, fs_device *device, const char *folder, bool overwrite,
                        fs_monitor monitor, void *context, char **json, fs_error *error);

/* ---- Linear theory of the planar front ---- */

/* For a case's model, in its units: what `fstefan wave` and `fstefan dispersion` print for it.
 * Where no wave exists the status is FS_NO_SOLUTION, and *json has nulls. */
FS_API fs_status fs_case_wave(const fs_case *settings, char **json, fs_error *error);
FS_API fs_status fs_case_dispersion(const fs_case *settings, const double *q, size_t count,
                                    char **json, fs_error *error);

/* The rest are for the paper's model, with diffusivity = growth = capacity = 1. */

FS_API fs_status fs_wave_speed(double kappa, double uf, double *speed, fs_error *error);
/* The rate omega at which a ripple of wave number q grows. */
FS_API fs_status fs_wave_growth_rate(double kappa, double uf, double gamma, double q, double *omega,
                                     fs_error *error);
/* The wave u0 and the ripple u1 at `count` distances xi <= 0 from the front. `u1` may be NULL. */
FS_API fs_status fs_wave_profiles(double kappa, double uf, double gamma, double q, const double *xi,
                                  size_t count, double *u0, double *u1, fs_error *error);
/* The fastest-growing wave number, its rate, and the wave number above which ripples decay. */
FS_API fs_status fs_wave_selection(double kappa, double uf, double gamma, double *q_max,
                                   double *omega_max, double *q_cutoff, fs_error *error);

#ifdef __cplusplus
}
#endif

#endif

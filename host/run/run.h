/* A simulation with its folder of results. */
#ifndef FS_RUN_H
#define FS_RUN_H

#include "case/simulation.h"
#include "io/table.h"

typedef struct {
    double t;
    fs_front front;
} fs_past_front;

enum { FS_HISTORY_INTERVALS = 50 };

/* The first front in each interval of time. The interval doubles as the run goes on. */
typedef struct {
    double interval;
    size_t count;
    fs_past_front fronts[FS_HISTORY_INTERVALS + 3];
} fs_history;

/* Frames fall every span / intervals, which stays the same when a run is extended. */
typedef struct {
    double span;
    long intervals;
    double low, high; /* of the colour scale */
    double *times;    /* of the frames written */
    size_t count, capacity;
} fs_film;

typedef struct {
    fs_simulation *simulation;
    const char *folder;
    int series_file;
    fs_history history;
    fs_film film;
} fs_run_state;

/* The files of a run, as patterns for io/results.h. */
const char *const *fs_run_files(void);
void fs_run_state_free(fs_run_state *run);

static inline const fs_solver_state *fs_run_now(const fs_run_state *run)
{
    return fs_solver_current(run->simulation->solver);
}

/* The model's parameters, for the head of a picture. */
void fs_model_title(const fs_model *model, char *title, size_t size);

/* series.c. `rows` are those of an earlier part of the run, with their header, or NULL. */
fs_status fs_series_begin(fs_run_state *run, const unsigned char *rows, size_t size,
                          fs_error *error);
fs_status fs_series_append(fs_run_state *run, fs_error *error);

typedef struct {
    double speed, growth_rate;
} fs_wave_fit;

/* Fits the series, and plots it. */
fs_status fs_series_analyse(const fs_run_state *run, fs_wave_fit *fit, fs_error *error);

/* history.c. The last front of a run is always kept. */
fs_status fs_history_note(fs_run_state *run, bool is_last, fs_error *error);
fs_status fs_history_plot(const fs_run_state *run, fs_error *error);
/* Whether a front is one of the few that a plot shows. */
bool fs_history_shows(const fs_history *history, size_t index);

/* spectrum.c */
fs_status fs_spectrum_write(const fs_run_state *run, double *dominant_wavenumber, fs_error *error);

/* film.c */
fs_status fs_film_begin(fs_run_state *run, fs_error *error);
/* The time of the next frame, or the end. */
double fs_film_next_time(const fs_run_state *run);
/* Writes the present state as the next frame, unless it is the last one written. */
fs_status fs_film_shoot(fs_run_state *run, fs_error *error);

/* arrays.c. `label` ends the files' names. */
fs_status fs_arrays_write(const fs_run_state *run, const char *label, fs_error *error);
fs_status fs_arrays_write_index(const fs_run_state *run, bool with_final, fs_error *error);

/* summary.c. Writes the plots and summary.json; `failure` is the reason, if the run failed. */
fs_status fs_summary_write(fs_run_state *run, const char *outcome, const char *failure, char **text,
                           fs_error *error);
void fs_json_add_device(cJSON *object, const fs_device *device);

/* checkpoint.c */
fs_status fs_checkpoint_write(fs_run_state *run, fs_error *error);
/* Rebuilds a run in memory. `series` points into `content`. */
fs_status fs_checkpoint_read(const fs_bytes *content, const fs_case *changes, fs_device *device,
                             fs_run_state *run, fs_bytes *series, fs_error *error);
/* The back end and the precision that wrote a folder's checkpoint. */
fs_status fs_checkpoint_device(const char *folder, fs_backend *backend, fs_precision *precision,
                               fs_error *error);

/* compare.c. Runs every kernel of a step once, since a driver may compile each at its first launch.
 */
fs_status fs_warm_up(fs_device *device, fs_error *error);
fs_status fs_largest_difference(fs_simulation *a, fs_simulation *b, fs_field field,
                                double *difference, fs_error *error);

#endif
